# From one vector to the period of each event.

#' @param values A vector.
#' @param name String: its column.
#' @param style A list of the `order` and the `tz`.
#' @noRd
periods_of <- function(values, name, style) {
  if (!inherits(values, "POSIXlt") && (!is.atomic(values) || !is.null(dim(values)))) {
    abort("time", "`", name, "` must be dates or numbers, not ", describe_value(values), ".")
  }
  if (inherits(values, "difftime")) {
    values <- as.numeric(values, units = "days")
  }
  periods <- if (inherits(values, "Date")) {
    data.frame(start = .Date(floor(as.double(values))), end = .Date(floor(as.double(values))))
  } else if (inherits(values, "POSIXt")) {
    periods_from_instants(as.POSIXct(values))
  } else if (is.object(values) || !is.numeric(values)) {
    parse_periods(as.character(values), name, style)
  } else if (are_dates_in_digits(values, name)) {
    parse_periods(sprintf("%.15g", values), name, style)
  } else {
    data.frame(start = as.double(values), end = as.double(values))
  }
  periods[!is.finite(periods$start), ] <- NA
  periods
}

# Most of them decide, so that a mistyped one is refused with the dates, and does not turn all into
# numbers. Without a telling name, only a number like 20190325 is surely a date.
are_dates_in_digits <- function(values, name) {
  known <- values[is.finite(values)]
  are_most <- function(is_like) isTRUE(mean(is_like) > 0.5)
  is_like_day <- known %/% 1e6 %in% 19:20 & known %% 100 %in% 0:31 & known %/% 100 %% 100 <= 12
  isTRUE(mean(is_like_day) > 0.9) ||
    switch(regmatches(tolower(name), regexpr("date|month|year|$", tolower(name))),
      date = are_most(known >= 1e4), month = are_most(known >= 1e5),
      year = are_most(known >= 1000) && all(known %% 1 == 0), FALSE
    )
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
  is_one <- function(values) length(days) >= 4 && all(values == values[1])
  is_monthly <- is_one(parts$mday) || is_one(as.POSIXlt(days + 1)$mday)
  is_weekly <- is_one(parts$wday) && nrow(periods) >= max(2 * length(days), 20)
  if (!is_monthly && !is_weekly) {
    return(periods)
  }
  step <- if (!is_monthly) "week" else if (is_one(parts$mon)) "year" else "month"
  inform(
    "dates", "Every date in `", name, "` is on one day of the ", step, ", and so stands for a ",
    "whole ", step, ". If they are true days, give `as.numeric()` of them."
  )
  whole <- if (is_monthly) {
    calendar_periods(parts$year + 1900, (parts$mon + 1) * (step == "month"), 0)
  } else {
    list(start = days, end = days + 6)
  }
  list2DF(lapply(whole, `[`, match(periods$start, days)))
}

#' @param year,month,day Numeric vectors. A month or a day of 0 is unknown.
#' @return A data frame of the first and the last days; `NA` where there is no such date.
#' @noRd
calendar_periods <- function(year, month, day) {
  first_of <- function(months) as.Date(paste(months %/% 12, months %% 12 + 1, 1), "%Y %m %d")
  month <- rep_len(month, length(year))
  day <- ifelse(month == 0, 0, day)
  months <- ifelse(year >= 1000 & year < 3000 & month <= 12, 12 * year + pmax(month - 1, 0), NA)
  start <- first_of(months) + pmax(day - 1, 0)
  end <- first_of(months + ifelse(month == 0, 12, 1)) - 1
  start[which(start > end)] <- NA
  is_day <- which(day > 0)
  end[is_day] <- start[is_day]
  data.frame(start, end)
}
