# From one vector to the period of each event.

date_classes <- c("Date", "POSIXt", "yearmon", "yearqtr")
seconds_per_day <- 86400

#' @param values A vector.
#' @param name String: its column.
#' @param style A list of the `order` and the `tz`.
#' @noRd
periods_of <- function(values, name, style) {
  if (!inherits(values, "POSIXlt") && (!is.atomic(values) || !is.null(dim(values)))) {
    abort("time", "`", name, "` must be dates or numbers, not ", describe_value(values), ".")
  }
  periods <- periods_by_class(values, name, style)
  periods[!is.finite(periods$start), ] <- NA
  periods
}

periods_by_class <- function(values, name, style) {
  if (inherits(values, "difftime")) {
    periods_from_numbers(difftime_in(values, "days"), name, style)
  } else if (is.numeric(values) && !is.object(values)) {
    periods_from_numbers(values, name, style)
  } else if (inherits(values, "Date") || length(values) == 0) {
    data.frame(start = .Date(floor(as.double(values))), end = .Date(floor(as.double(values))))
  } else if (inherits(values, "POSIXt")) {
    periods_from_instants(as_zoned(values, name, style$tz))
  } else if (is_epoch_text(values)) {
    periods_from_numbers(as.numeric(as.character(values)), name, style, is_dates = TRUE)
  } else {
    parse_periods(as.character(values), name, style)
  }
}

# The class of readr's times of day warns of any change of unit.
difftime_in <- function(times, unit) {
  as.numeric(.difftime(as.double(unclass(times)), units(times)), units = unit)
}

periods_from_instants <- function(instants) {
  clock <- as.POSIXlt(instants)
  of_day <- unique(stats::na.omit(3600 * clock$hour + 60 * clock$min + clock$sec))
  if (all(of_day == 0) || length(of_day) == 1 && length(unique(instants)) >= 10) {
    instants <- as.Date(clock)
  }
  data.frame(start = instants, end = instants)
}

# A day runs from midnight to midnight in the zone `tz`.
as_instants <- function(periods, tz = "UTC") {
  if (!inherits(periods$start, "Date")) {
    return(periods)
  }
  at <- function(days) in_zone(.POSIXct(seconds_per_day * as.double(days), "UTC"), tz)
  data.frame(start = at(periods$start), end = at(periods$end + 1))
}

widen_regular_days <- function(periods, name) {
  if (!inherits(periods$start, "Date") || any(periods$end > periods$start, na.rm = TRUE)) {
    return(periods)
  }
  days <- sort(unique(periods$start))
  parts <- as.POSIXlt(days)
  step <- regular_step(days, nrow(periods), name)
  if (is.null(step)) {
    return(periods)
  }
  inform(
    "dates", "Every date in `", name, "` is on one day of the ", step, ", and so stands for a ",
    "whole ", step, ". If they are true days, give `as.numeric()` of them."
  )
  whole <- if (step != "week") {
    calendar_periods(parts$year + 1900, (parts$mon + 1) * (step == "month"), 0)
  } else {
    first <- days - 6 * grepl("week.?end|end.*week", name, ignore.case = TRUE)
    list(start = first, end = first + 6)
  }
  list2DF(lapply(whole, `[`, match(periods$start, days)))
}

# The period of which all the distinct `days` of `n` events are the same day, or `NULL`.
regular_step <- function(days, n, name) {
  parts <- as.POSIXlt(days)
  is_one <- function(values, least = 4) length(days) >= least && all(values == values[1])
  is_named <- grepl("week", name, ignore.case = TRUE)
  if (is_one(parts$mday) || is_one(as.POSIXlt(days + 1)$mday)) {
    if (is_one(parts$mon)) "year" else "month"
  } else if (is_one(parts$wday, if (is_named) 1 else 4)) {
    if (is_named || n >= max(2 * length(days), 20)) "week"
  }
}

#' @param year,month,day Numeric vectors. A month or a day of 0 is unknown.
#' @return A data frame of the first and the last days; `NA` where there is no such date.
#' @noRd
calendar_periods <- function(year, month, day) {
  first_of <- function(months) {
    distinct <- unique(months)
    as.Date(sprintf("%g-%g-1", distinct %/% 12, distinct %% 12 + 1), "%F")[match(months, distinct)]
  }
  month <- rep_len(month, length(year))
  day <- (month != 0) * rep_len(day, length(year))
  months <- ifelse(year >= 1000 & year < 3000 & month <= 12, 12 * year + pmax(month - 1, 0), NA)
  start <- first_of(months) + pmax(day - 1, 0)
  end <- first_of(months + ifelse(month == 0, 12, 1)) - 1
  start[which(start > end)] <- NA
  is_day <- which(day > 0)
  end[is_day] <- start[is_day]
  data.frame(start, end)
}

#' @param year,count Numeric vectors: the year, and which of its periods is meant.
#' @param unit Character vector of "d", "w" and "q", for days, weeks and quarters.
#' @param from_sunday Logical: whether weeks start on Sunday, and not on Monday.
#' @return As for `calendar_periods()`.
#' @noRd
periods_within_years <- function(year, count, unit, from_sunday) {
  new_year <- function(year) {
    first <- calendar_periods(year, 1, 1)$start
    first + (unit == "w") * (3 - (as.POSIXlt(first + 3)$wday - !from_sunday) %% 7)
  }
  days <- ifelse(unit == "w", 7, 1)
  start <- new_year(year) + days * (count - 1)
  periods <- data.frame(start, end = start + days - 1)
  is_quarter <- unit == "q"
  periods$start[is_quarter] <- calendar_periods(year, 3 * count - 2, 0)$start[is_quarter]
  periods$end[is_quarter] <- calendar_periods(year, 3 * count, 0)$end[is_quarter]
  periods[which(count < 1 | periods$start >= new_year(year + 1)), ] <- NA
  periods
}
