# The periods into which a field's dates are cut.
#
# A calendar is a list: the `breaks`, in days since 1970 if it `is_dated` and else in the user's
# numbers; their `step`, if that is a unit of the calendar; and the share of each period that was
# `observed`.

months_in_step <- c(month = 1, quarter = 3, year = 12)
days_per_year <- 365.25
most_periods <- 120

#' Dates as plain numbers, each from its first instant to its last
#'
#' @param dates The result of `event_dates()`.
#' @return A list of each `start` and `end`, and whether it `is_dated`. Times of day are local.
#' @noRd
on_time_line <- function(dates) {
  ends <- lapply(dates[c("start", "end")], function(x) {
    if (!inherits(x, "POSIXct")) {
      return(as.double(x))
    }
    clock <- as.POSIXlt(x)
    as.double(as.Date(clock)) + (3600 * clock$hour + 60 * clock$min + clock$sec) / seconds_per_day
  })
  is_whole <- !inherits(dates$start, "POSIXct") && all(unlist(ends) %% 1 == 0, na.rm = TRUE)
  list(start = ends$start, end = ends$end + is_whole, is_dated = !is.numeric(dates$start))
}

# The dates that are at least as sharp as most say what was observed, so vaguer ones are cut to
# that.
within_sharp_dates <- function(times) {
  widths <- times$end - times$start
  # Months and years differ a little in length.
  is_sharp <- widths <= 1.15 * stats::median(widths, na.rm = TRUE)
  ends <- range(times$start[is_sharp], times$end[is_sharp], na.rm = TRUE)
  is_cut <- which(times$end > ends[1] & times$start < ends[2])
  times$start[is_cut] <- pmax(times$start[is_cut], ends[1])
  times$end[is_cut] <- pmin(times$end[is_cut], ends[2])
  times
}

#' @param times The result of `on_time_line()`, for all that was observed.
#' @param period What the user gave.
#' @noRd
new_calendar <- function(times, period) {
  is_step <- is.character(period) && length(period) == 1
  step <- if (is_step) check_choice(period, "period", c("day", "week", names(months_in_step)))
  if (!times$is_dated && (is_step || !is.numeric(period))) {
    abort("period", "`time` is plain numbers, so `period` must be a width or breaks in that unit.")
  }
  breaks <- if (is_step) calendar_breaks(times, step) else if (length(period) == 1) {
    even_breaks(times, period)
  } else {
    given_breaks(times, period)
  }
  check_period_count(length(breaks) - 1, NULL)
  observed <- rep(1, length(breaks) - 1)
  list(
    breaks = breaks, is_dated = times$is_dated, step = step,
    observed = if (length(period) == 1) observed_shares(times, breaks) else observed
  )
}

# `days` is the width of a period, or `NULL`.
check_period_count <- function(count, days) {
  if (count < 2 || count > most_periods) {
    abort(
      "period", "The dates fall in ", count_of(count, "period"),
      if (!is.null(days)) paste0(" of ", format_number(days), if (days == 1) " day" else " days"),
      ", and a fit takes from 2 to ", most_periods, ". Give a ",
      if (count < 2) "shorter `period`." else
        "longer `period`, such as \"year\", or leave out the earliest events."
    )
  }
}

# Dates that are all whole weeks, months, quarters or years need no `period`, nor do whole numbers.
period_of_dates <- function(times) {
  widths <- range(times$end - times$start, na.rm = TRUE)
  steps <- list(week = c(7, 7), month = c(28, 31), quarter = c(90, 92), year = c(365, 366))
  fits <- vapply(steps, function(ends) widths[1] >= ends[1] && widths[2] <= ends[2], TRUE)
  if (times$is_dated && any(fits)) {
    return(names(which(fits)))
  }
  if (times$is_dated || any(widths != 1)) {
    abort("period", "Say how long a period is, as in `period = \"month\"` or `period = 14`.")
  }
  1
}

calendar_breaks <- function(times, step) {
  first <- .Date(floor(min(times$start, na.rm = TRUE)))
  if (step == "day") {
    return(even_breaks(times, 1))
  }
  if (step == "week") {
    are_weeks <- all(times$end - times$start == 7, na.rm = TRUE)
    return(even_breaks(times, 7, as.double(if (are_weeks) first else as.Date(cut(first, step)))))
  }
  first <- as.Date(cut(first, step))
  last <- max(last_instants(times), na.rm = TRUE)
  breaks <- as.double(seq(first, .Date(last + 370), paste(months_in_step[step], "months")))
  breaks[seq_len(findInterval(last, breaks) + 1)]
}

# An end is not part of its own date.
last_instants <- function(times) {
  times$end - 1e-6 * (times$end - times$start)
}

even_breaks <- function(times, width, first = NULL) {
  width <- if (inherits(width, "difftime")) difftime_in(width, "days") else width
  width <- check_positive(width, "period")
  if (is.null(first)) {
    first <- min(times$start, na.rm = TRUE)
    are_whole <- times$is_dated || any(times$end > times$start, na.rm = TRUE)
    first <- if (are_whole) floor(first) else width * floor(first / width)
  }
  count <- floor((max(last_instants(times), na.rm = TRUE) - first) / width) + 1
  check_period_count(count, if (times$is_dated) width)
  first + width * 0:count
}

given_breaks <- function(times, period) {
  breaks <- times_like(period, times$is_dated, "period")$start
  if (is.unsorted(breaks, strictly = TRUE)) {
    abort("period", "The breaks of `period` must increase.")
  }
  is_early <- times$end <= breaks[1] & times$start < breaks[1]
  outside <- sum(is_early | times$start >= max(breaks), na.rm = TRUE)
  if (outside > 0) {
    abort(
      "period", "The breaks of `period` leave out ", count_of(outside, "date"), ". A period ends ",
      "just before the next break. Widen them, or drop those events from `X`."
    )
  }
  breaks
}

# What the user gave as `arg`, on the time line. Among dates, a number is a year.
times_like <- function(values, is_dated, arg) {
  if (!is_dated && is.numeric(values) && all(is.finite(values))) {
    return(list(start = as.double(values), end = as.double(values)))
  }
  read <- function() {
    on_time_line(if (is.numeric(values)) calendar_periods(values * (values %% 1 == 0), 0, 0) else
      periods_of(values, arg, list(order = NULL, tz = "UTC")))
  }
  times <- if (is_dated) tryCatch(read(), spatmmc_error_time = function(cause) NULL)
  if (!isTRUE(times$is_dated) || anyNA(times$start)) {
    abort(
      arg, "`", arg, "` must be ", if (is_dated) "years, or dates such as \"2016-03-01\"" else
        "numbers, like the times of the events", ", not ", describe_value(values), "."
    )
  }
  times
}

# The first and the last period count as partly observed if the stretch of them that has no dates
# would have had this many, at the rate of the rest.
unlikely_gap <- 5

observed_shares <- function(times, breaks) {
  count <- length(breaks) - 1
  ends <- range(times$start, times$end, na.rm = TRUE)
  shares <- c(breaks[2] - ends[1], ends[2] - breaks[count]) / diff(breaks)[c(1, count)]
  dates <- colSums(cbind(times$start < breaks[2], times$end > breaks[count]), na.rm = TRUE)
  is_partial <- dates * (1 - shares) > unlikely_gap * shares & shares > 0
  replace(rep(1, count), c(1, count)[is_partial], shares[is_partial])
}

# The breaks of a calendar, and those of `ahead` more periods.
breaks_ahead <- function(calendar, ahead) {
  c(calendar$breaks, breaks_beyond(calendar$breaks, calendar$is_dated, ahead))
}

# Those of the periods that are `behind` its first.
breaks_behind <- function(calendar, behind) {
  rev(breaks_beyond(rev(calendar$breaks), calendar$is_dated, behind))
}

# They go on as the last two of the `breaks` do.
breaks_beyond <- function(breaks, is_dated, count) {
  last <- breaks[length(breaks)]
  dates <- if (is_dated && all(breaks %% 1 == 0)) as.POSIXlt(.Date(breaks))
  if (is.null(dates) || any(dates$mday != 1)) {
    return(last + seq_len(count) * utils::tail(diff(breaks), 1))
  }
  months <- utils::tail(diff(12 * dates$year + dates$mon), 1)
  as.double(seq(.Date(last), by = paste(months, "months"), length.out = count + 1))[-1]
}

period_labels <- function(calendar, ahead = 0) {
  starts <- utils::head(breaks_ahead(calendar, ahead), -1)
  if (!calendar$is_dated) {
    return(format_number(starts, 12))
  }
  instants <- .POSIXct(round(seconds_per_day * starts), "UTC")
  switch(c(calendar$step, "other")[1],
    year = format(instants, "%Y"),
    quarter = paste(format(instants, "%Y"), quarters(instants)),
    month = format(instants, "%Y-%m"),
    format(instants)
  )
}

# Times in periods since the first break, as the core takes them. A missing one may be any.
in_periods <- function(times, calendar) {
  count <- length(calendar$observed)
  ends <- lapply(times[c("start", "end")], function(x) {
    stats::approx(calendar$breaks, 0:count, x, rule = 2)$y
  })
  Map(function(x, limit) replace(x, is.na(x), limit), ends, c(0, count))
}
