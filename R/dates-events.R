#' When each event happened
#'
#' Reads dates as people store them, and keeps a vague date as the period that it stands for.
#' [near_repeat()] and [fit_spacetime()] call it on their `time`. Call it yourself to see what they
#' will use, or to settle an ambiguous spelling.
#'
#' @section Columns:
#' Unless you name the `columns`, the first of these that a table has is the starting point:
#' * `date_start` and `date_end`, as in UCDP GED, or `start_date` and `end_date`. Naming the first
#'   brings the second with it.
#' * `iyear`, `imonth` and `iday`, as in the GTD. A 0 is unknown.
#' * `event_date`, `datetime` or `date`.
#' * `year`, `month` and `day`; or `month` alone, as in police.uk's "2019-08".
#' * Another column of dates, with a message. A name like `incident_date` is preferred to one like
#'   `report_date`. One like `birth_date` or `last_update` is the last resort.
#' * `year` with `week` or `quarter`, or alone; `time`; or `start` and `end`.
#'
#' If another column is more precise and agrees with that one, it is used instead, and a column with
#' the time of day is added to it. If a more precise column cannot be used, a warning or an error
#' says why. The dates are then checked against the table's year, month and day, which also settle
#' an ambiguous spelling and stand in for blank dates. Columns that you name are not checked.
#'
#' Three codes widen a date to a period. ACLED's `time_precision` gives its week or month. The GTD's
#' `approxdate` gives the range that it spells out. GED's `date_prec` gives the longest period that
#' the code allows, where `date_end` is missing.
#'
#' @section Spellings:
#' Text may be like "2019-03-25", "25/03/2019", "3/25/19", "25 March 2019", "Mar 25th, 2019",
#' "20190325", "2019-W13", "2019-03", "2019 Q1" or "2019", or be an Excel serial such as "43549".
#' Months are in English. A time of day may follow, with a zone such as "Z", "+01:00", "CET" or
#' "Europe/Paris". Weeks are ISO weeks, from Monday, unless the column's name has "epi", "MMWR" or
#' "CDC" in it, which start on Sunday.
#'
#' One order of day, month and year must fit the whole column; if two do, the error asks for
#' `order`. A year of two digits is the latest that is not in the future, and may come first. That
#' reading is only ruled out, with a message, if it would scatter the dates over many more years.
#'
#' Numbers are dates if they are like 20190325 or 201903, or if their column is named for a date, a
#' week, a month or a year. In a column named like `date` or `timestamp`, large numbers are seconds
#' or milliseconds since 1970. Other numbers are times in a unit of your own.
#'
#' Files often store a period as one of its days. So times that are all at midnight are days. Four
#' or more dates that all fall on one day of the month, or of the year, are taken for months or
#' years, with a message; and many events on one day of the week for the weeks that start there.
#'
#' @param x A point pattern whose marks have the dates, such as one from [read_events()]; a data
#'   frame; or a vector. With no other argument, a pattern from [set_snapping()] gives the dates
#'   that it carries.
#' @param columns Character vector: one column; a start and an end; a date and a time of day; a
#'   year and a week; or a year, a month and a day.
#' @param ... Must be empty.
#' @param order String: `"dmy"`, `"mdy"` or `"ymd"`.
#' @param tz String: the zone of times of day that name none. The computer's zone plays no part.
#' @return A data frame with the `start` and the `end` of each event's period. They are its first
#'   and last days, as `Date`; or date-times; or numbers. They are `NA` where the date is blank.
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
