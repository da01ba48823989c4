# From one vector to the period of each event.

#' @param values A vector.
#' @param name String: its column.
#' @param style A list of the `order` and the `tz`.
#' @param is_whole Logical: whether no other column gives the periods' ends.
#' @noRd
periods_of <- function(values, name, style, is_whole = TRUE) {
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
  } else if (is.numeric(values) && !is.object(values) && !are_dates_in_digits(values, name)) {
    data.frame(start = as.double(values), end = as.double(values))
  } else {
    parse_periods(as.character(values), name, style)
  }
  periods[!is.finite(periods$start), ] <- NA
  if (is_whole) widen_first_days(periods, name) else periods
}

# Without a telling name, only a number like 20190325 is surely a date.
are_dates_in_digits <- function(values, name) {
  known <- values[is.finite(values)]
  is_between <- function(low, high) length(known) > 0 && all(known >= low, known < high)
  if (is_between(1.9e7, 2.1e7)) {
    return(all(known %% 1 == 0, known %% 100 <= 31, known %/% 100 %% 100 <= 12))
  }
  switch(regmatches(tolower(name), regexpr("date|month|year|$", tolower(name))),
    date = is_between(1e4, 8e4), month = is_between(190001, 210001),
    year = is_between(1000, 3000) && all(known %% 1 == 0), FALSE
  )
}

periods_from_instants <- function(instants) {
  clock <- as.POSIXlt(instants)
  if (all(clock$hour + clock$min + clock$sec == 0, na.rm = TRUE)) {
    instants <- as.Date(clock)
  }
  data.frame(start = instants, end = instants)
}

as_instants <- function(periods) {
  if (!inherits(periods$start, "Date")) {
    return(periods)
  }
  at <- function(days) .POSIXct(seconds_per_day * as.double(days), "UTC")
  data.frame(start = at(periods$start), end = at(periods$end + 1))
}

widen_first_days <- function(periods, name) {
  if (!inherits(periods$start, "Date") || any(periods$end > periods$start, na.rm = TRUE)) {
    return(periods)
  }
  days <- unique(periods$start)
  parts <- as.POSIXlt(days)
  if (sum(!is.na(days)) < 4 || any(parts$mday > 1, na.rm = TRUE)) {
    return(periods)
  }
  is_yearly <- all(parts$mon == 0, na.rm = TRUE)
  step <- if (is_yearly) "year" else "month"
  inform(
    "dates", "Every date in `", name, "` is the first of a ", step, ", and so stands for its whole ",
    step, ". If they are true days, give `as.numeric()` of them."
  )
  whole <- calendar_periods(parts$year + 1900, if (is_yearly) 0 else parts$mon + 1, 0)
  list2DF(lapply(whole, `[`, match(periods$start, days)))
}

#' @param year,month,day Numeric vectors. A month or a day of 0 is unknown.
#' @return A data frame of the first and the last days; `NA` where there is no such date.
#' @noRd
calendar_periods <- function(year, month, day) {
  first_of <- function(months) as.Date(sprintf("%d-%d-1", months %/% 12, months %% 12 + 1), "%Y-%m-%d")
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
