#' Read the dates of events
#'
#' `event_dates()` finds the dates in a table of events, and reads them in most common formats. It
#' gives each event a start and an end, so a vague date such as "March 2019" stays a whole month and
#' is not mistaken for a day. [set_snapping()], [fit_field()], [near_repeat()] and [fit_spacetime()]
#' call it for you. Call it yourself to check which dates they will use, or to say how an ambiguous
#' date such as "03/04/2019" should be read. You can give the result to those functions as `time`.
#'
#' @section Which columns are used:
#' Unless you name the `columns`, the search starts with the first item in this list that the table
#' has.
#'
#' 1. `date_start` and `date_end`, as in UCDP GED, or `start_date` and `end_date`. If you name only
#'    the start column, the end column is used too.
#' 2. `iyear`, `imonth` and `iday`, as in the GTD. A month or a day of 0 means that it is unknown.
#' 3. `event_date`, `datetime` or `date`.
#' 4. `year`, `month` and `day`; or `month` alone, with values such as police.uk's "2019-08".
#' 5. Any other column of dates, with a message. A name like `incident_date` is preferred to a name
#'    like `report_date`. A name like `birth_date` or `last_update` is the last resort.
#' 6. `year`, alone or with `week` or `quarter`; `time`; or `start` and `end`.
#'
#' If another column has more precise dates that agree with the first choice, the more precise
#' column is used. If a separate column has the time of day, that time is added to the date. If a
#' more precise column exists but cannot be used, a warning or an error says why.
#'
#' The dates are then checked against any columns of the year, month and day. Those columns also
#' decide how an ambiguous date is read, and fill in dates that are blank. This check is skipped if
#' you named the `columns`.
#'
#' Three datasets have a column that says how vague a date is. That column widens the date to a
#' period.
#'
#' * ACLED's `time_precision` widens the date to its week or its month.
#' * The GTD's `approxdate` gives a range of dates in words, and that range is used.
#' * GED's `date_prec` is used where `date_end` is missing. It gives the longest period that the
#'   code allows.
#'
#' @section Formats:
#' **Text.** Dates may look like "2019-03-25", "25/03/2019", "3/25/19", "25 March 2019", "Mar 25th,
#' 2019", "20190325", "2019-W13", "2019-03", "2019 Q1" or "2019". An Excel serial number such as
#' "43549" is also read. The names of months must be in English. A time of day may follow the date,
#' with a time zone such as "Z", "+01:00", "CET" or "Europe/Paris".
#'
#' **Weeks.** Weeks are ISO weeks, which start on Monday. If the name of the column contains "epi",
#' "MMWR" or "CDC", they are epidemiological weeks, which start on Sunday.
#'
#' **The order of day, month and year.** One order must fit the whole column. If two orders fit, an
#' error asks you to give `order`. A two-digit year is read as the latest such year that is not in
#' the future. A two-digit year may also come first, as in "19/03/25". This counts as a possible
#' order, unless it would spread the dates over many more years than another order does. A message
#' then says so.
#'
#' **Numbers.** Numbers are read as dates if they look like 20190325 or 201903, or if the name of
#' their column refers to a date, a week, a month or a year. In a column with a name like `date` or
#' `timestamp`, large numbers are read as seconds or milliseconds since 1970. Any other numbers are
#' kept as they are, as times in a unit of your own.
#'
#' **Periods that are stored as one day.** Files often store a month as its first day, or a day as
#' its midnight. Three rules undo this.
#'
#' * If all the times are at midnight, they are read as whole days.
#' * If there are four or more dates and all fall on the same day of the month, they are read as
#'   months. If all fall on the same day of the year, they are read as years. A message says so.
#' * If there are many events and all fall on the same day of the week, each date is read as the
#'   week that starts on that day. If the column has a name like `week_ending`, the week ends on
#'   that day.
#'
#' @param x A point pattern (`ppp`) with dates among its columns, such as the result of
#'   [read_events()]; a data frame; or a vector of dates. If `x` is from [set_snapping()] and you
#'   give no other argument, the result is the dates that are stored with `x`.
#' @param columns Character vector: the names of the columns to use. Give one column of dates; a
#'   start and an end; a date and a time of day; a year and a week; or a year, a month and a day.
#' @param ... Must be empty.
#' @param order String: the order of day, month and year in the dates, as `"dmy"`, `"mdy"` or
#'   `"ymd"`. By default it is worked out from the dates.
#' @param tz String: the time zone to assume for times of day that do not state one. The computer's
#'   own time zone is never used.
#' @return A data frame with a row for each event. Its columns `start` and `end` give the period in
#'   which the event happened. For dates, they are the first and the last day of the period, of
#'   class `Date`, and are equal if the day is known. They are date-times if the data have times of
#'   day, and numbers if the times are plain numbers. Both are `NA` if the date is blank.
#' @examples
#' event_dates(c("25/03/2019", "01/04/2019"))
#' event_dates(c("03/04/2019", "01/04/2019"), order = "mdy")
#' event_dates(data.frame(iyear = 1994, imonth = c(7, 7, 0), iday = c(18, 0, 0)))
#' @export
event_dates <- function(x, columns = NULL, ..., order = NULL, tz = "UTC") {
  check_dots_empty(...)
  check_given("x")
  stored <- if (is.null(columns) && is.null(order) && missing(tz) && !is_outdated(x)) {
    carried(x)$dates$periods
  }
  if (is.null(stored)) read_dates(x, columns, order, tz) else stored
}

read_dates <- function(x, columns, order, tz) {
  style <- list(
    order = if (!is.null(order)) check_choice(order, "order", date_orders), tz = check_zone(tz)
  )
  table <- if (inherits(x, "ppp")) x$marks else x
  if (!is.data.frame(table)) {
    # spatstat drops the name of a pattern's only column, so any name means its marks.
    is_meant <- length(columns) == inherits(x, "ppp") || inherits(table, date_classes)
    if (is.null(table) || !is_meant) {
      abort("time", "There are no columns with dates. Give the dates themselves, as `time`.")
    }
    return(widen_regular_days(periods_of(table, "time", style), "time"))
  }
  table <- as.data.frame(table)
  dates <- if (is.null(columns)) best_dates(table, style) else named_dates(columns, table, style)
  periods <- widen_by_codes(dates$periods, table, dates$columns)
  if (length(dates$clock) == 0) {
    return(periods)
  }
  clock <- table[with_half_of_day(dates$clock, table)]
  tryCatch(add_clock_columns(periods, clock, style$tz), spatmmc_error_time = function(cause) {
    if (!is.null(columns)) {
      stop(cause)
    }
    warn(c("time", "coarse_dates"), "The dates are whole days. ", conditionMessage(cause))
    periods
  })
}

# The periods that a method's `time` stands for.
check_times <- function(time, X) {
  periods <- if (is.null(time) || names_dates(time, X)) {
    event_dates(X, time)
  } else {
    event_dates(time, if (is.data.frame(time) && ncol(time) <= 3) names(time))
  }
  if (nrow(periods) != X$n) {
    abort(
      "time", "`time` must have a date for each of the ", count_of(X$n, "event"), ", not ",
      format_count(nrow(periods)), ". Reading can leave rows out, so it is safer to name a column."
    )
  }
  periods
}

names_dates <- function(time, X) {
  is.character(time) && length(time) %in% 1:3 && length(time) != X$n
}

check_zone <- function(tz) {
  if (!identical(tz, "UTC") && !check_string(tz, "tz") %in% OlsonNames()) {
    abort("tz", "`tz` must be among `OlsonNames()`, not ", describe_value(tz), ".")
  }
  tz
}

#' @param columns What the user gave.
#' @param table Data frame.
#' @param style A list of the `order` and the `tz`.
#' @return A list: the `periods`, the numbers of their `columns`, and of those with the `clock`.
#' @noRd
named_dates <- function(columns, table, style) {
  is_text <- is.character(columns) && length(columns) %in% 1:3 && all(validEnc(columns))
  found <- if (is_text && !anyNA(columns)) date_columns_called(columns, table)
  if (is.null(found) || anyNA(found)) {
    abort(
      "time", "The columns of dates must be one to three names among ", list_names(names(table)),
      ", not ", describe_value(if (is.null(found)) columns else columns[is.na(found)][1]), "."
    )
  }
  clock <- Filter(function(k) is_clock(table[[k]], names(table)[k]), found)
  days <- setdiff(found, clock)
  if (length(days) == 0) {
    days <- found
    clock <- NULL
  }
  days <- if (length(days) == 1) with_partners(days, table) else days
  list(periods = periods_from_columns(table[days], style), columns = days, clock = clock)
}

# A vague date must not pass for its first day, nor a month or a week for that of any year.
with_partners <- function(column, table) {
  ranges <- lapply(date_ranges, date_columns_called, table)
  parts <- lapply(date_sources(table), `[[`, "columns")
  is_whole <- function(set) !anyNA(set) && column %in% set
  whole <- Find(is_whole, c(ranges, Filter(function(set) set[1] != column, parts)))
  if (is.null(whole)) column else whole
}
