#' When each event happened
#'
#' Reads dates as people store them, and keeps a vague date as the period that it stands for.
#' [near_repeat()] and [fit_spacetime()] call it on their `time`. Call it yourself to see what they
#' will use, or to settle an ambiguous spelling.
#'
#' @section Columns:
#' The first of these that a table has is used, in capitals or not:
#' * `date_start` and `date_end`, as in UCDP GED, or `start_date` and `end_date`. Naming the first
#'   brings the second with it.
#' * `iyear`, `imonth` and `iday`, as in the GTD. A 0 is unknown.
#' * `event_date`, `datetime` or `date`. ACLED's `time_precision` widens it to its week or month. A
#'   time of day in another column is not used, unless you `paste()` the two.
#' * `year`, `month` and `day`; `month`, as in police.uk's "2019-08".
#' * The only column of R's dates, or the only one with the word "date" in its name.
#' * `year` alone; `time`; or `start` and `end`.
#'
#' @section Spellings:
#' Text may be like "2019-03-25", "25/03/2019", "3/25/19", "25 March 2019", "Mar 25th, 2019",
#' "20190325", "2019-03" or "2019", or be an Excel serial such as "43549". Months are in English.
#' One order of day, month and year must fit the whole column; if two do, the error asks for
#' `order`. A year of two digits is the latest that is not in the future. A time of day may follow,
#' with a zone such as "Z", "+01:00", "CET" or "Europe/Paris".
#'
#' Numbers are dates if they are like 20190325, or if their column is named for a date, a month or
#' a year. Other numbers are times in a unit of your own.
#'
#' Files often store a period as one of its days. So times that are all at midnight are days. Four
#' or more dates that all fall on one day of the month, or of the year, are taken for months or
#' years, with a message; and many events on one day of the week for the weeks that start there.
#'
#' @param x A point pattern whose marks have the dates, such as one from [read_events()]; a data
#'   frame; or a vector.
#' @param columns Character vector: one column; a start and an end; or a year, a month and a day.
#' @param ... Must be empty.
#' @param order String: `"dmy"`, `"mdy"` or `"ymd"`.
#' @param tz String: the zone of times of day that name none.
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
  chosen <- if (is.null(columns)) find_date_columns(table) else match_date_columns(columns, table)
  if (length(chosen) == 0) {
    abort(
      "time", "It is not clear which of the columns ", list_names(names(table)), " has the dates. ",
      "Name it, or give the dates themselves, as `time`."
    )
  }
  if (isTRUE(attr(chosen, "is_guess"))) {
    inform("dates", "The dates are taken from `", names(table)[chosen], "`.")
  }
  periods_from_columns(table, chosen, style)
}

date_orders <- c("dmy", "mdy", "ymd")
date_classes <- c("Date", "POSIXt", "yearmon")
seconds_per_day <- 86400

check_zone <- function(tz) {
  if (!identical(tz, "UTC") && !check_string(tz, "tz") %in% OlsonNames()) {
    abort("tz", "`tz` must be among `OlsonNames()`, not ", describe_value(tz), ".")
  }
  tz
}

plain_name <- function(names) {
  gsub("[^a-z]", "", tolower(names))
}

date_column <- function(name, table) {
  matching_columns(name, names(table), plain_name)[1]
}

date_ranges <- list(c("date_start", "date_end"), c("start_date", "end_date"), c("start", "end"))

#' @param table Data frame.
#' @return Integer vector: the columns, or none.
#' @noRd
find_date_columns <- function(table) {
  first_of <- function(sets) {
    Find(Negate(anyNA), lapply(sets, vapply, date_column, 0L, table, USE.NAMES = FALSE))
  }
  only <- function(is_candidate) if (sum(is_candidate) == 1) which(is_candidate)
  parts <- c("year", "month", "day")
  is_named <- grepl("(^|[^A-Za-z])(date|DATE)|Date", names(table))
  Find(length, list(
    first_of(c(date_ranges[1:2], list(paste0("i", parts), "event_date", "datetime", "date"))),
    first_of(list(parts, parts[1:2])),
    Filter(function(k) any(grepl("[0-9]{4}", table[[k]])), first_of("month")),
    only(vapply(table, inherits, TRUE, date_classes, USE.NAMES = FALSE)),
    if (sum(is_named) == 1) structure(which(is_named), is_guess = TRUE),
    first_of(list("year", "month", "time", date_ranges[[3]]))
  ))
}

match_date_columns <- function(columns, table) {
  is_text <- is.character(columns) && length(columns) %in% 1:3 && all(validEnc(columns))
  found <- if (is_text && !anyNA(columns)) vapply(columns, date_column, 0L, table)
  if (is.null(found) || anyNA(found)) {
    abort(
      "time", "The columns of dates must be one to three names among ", list_names(names(table)),
      ", not ", describe_value(if (is.null(found)) columns else columns[is.na(found)][1]), "."
    )
  }
  unname(if (length(found) == 1) with_partner(found, table) else found)
}

# A vague date must not pass for its first day, nor a month for that of any year.
with_partner <- function(column, table) {
  sets <- lapply(c(date_ranges, list(c("year", "month"))), vapply, date_column, 0L, table)
  is_year <- column %in% date_column("year", table)
  whole <- Find(function(set) !anyNA(set) && column %in% set && !is_year, sets)
  if (is.null(whole)) column else whole
}

periods_from_columns <- function(table, chosen, style) {
  names <- names(table)[chosen]
  parts <- vapply(c("year", "month", "day"), function(part) grep(part, tolower(names))[1], 0L)
  parts <- parts[seq_along(chosen)]
  is_named <- length(chosen) > 1 && setequal(parts, seq_along(chosen))
  if (is_named || length(chosen) == 3) {
    return(periods_from_parts(table[if (is_named) chosen[parts] else chosen], style))
  }
  if (length(chosen) == 2) {
    return(periods_between(table[chosen], style))
  }
  periods <- widen_regular_days(periods_of(table[[chosen]], names, style), names)
  precision <- date_column("time_precision", table)
  if (is.na(precision)) periods else widen_by_code(periods, table[[precision]])
}

# One column that has a date in full is not split up.
periods_from_parts <- function(parts, style) {
  text <- lapply(parts, function(part) {
    replace(trim(as.character(part)), is_blank(trim(as.character(part))), "0")
  })
  if (any(grepl("[0-9]{4}", text[[2]]))) {
    return(periods_of(parts[[2]], names(parts)[2], style))
  }
  joined <- paste(text[[1]], text[[2]], if (length(text) == 3) text[[3]] else "0", sep = "-")
  parse_periods(replace(joined, text[[1]] == "0", NA), toString(names(parts)), list(order = "ymd"))
}

periods_between <- function(ends, style) {
  names <- names(ends)
  rows <- seq_len(nrow(ends))
  # One order of day and month must fit both.
  if (is.character(ends[[1]]) && is.character(ends[[2]])) {
    label <- paste(names, collapse = "` or `")
    both <- parse_periods(c(ends[[1]], ends[[2]]), label, style, c(rows, rows))
    first <- list2DF(lapply(both, `[`, rows))
    last <- list2DF(lapply(both, `[`, -rows))
  } else {
    first <- periods_of(ends[[1]], names[1], style)
    last <- periods_of(ends[[2]], names[2], style)
  }
  if (is.numeric(first$start) != is.numeric(last$end) && !all(is.na(last$end))) {
    abort("time", "`", names[1], "` and `", names[2], "` must both be dates, or both numbers.")
  }
  if (inherits(first$start, "POSIXct") || inherits(last$end, "POSIXct")) {
    first <- as_instants(first, style$tz)
    last <- as_instants(last, style$tz)
  }
  has_end <- !is.na(last$end)
  first$end[has_end] <- last$end[has_end]
  for (row in utils::head(which(first$end < first$start), 1)) {
    abort("time", "`", names[2], "` is before `", names[1], "` for event ", row, ". Correct it.")
  }
  first
}

# ACLED gives the middle of the week or the month.
widen_by_code <- function(periods, code) {
  if (!inherits(periods$start, "Date")) {
    return(periods)
  }
  code[periods$end > periods$start] <- NA
  is_week <- code %in% 2
  periods$start[is_week] <- periods$start[is_week] - 3
  periods$end[is_week] <- periods$end[is_week] + 3
  days <- as.POSIXlt(periods$start[code %in% 3])
  periods[code %in% 3, ] <- calendar_periods(days$year + 1900, days$mon + 1, 0)
  periods
}
