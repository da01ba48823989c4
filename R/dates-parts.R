# Dates that take several columns.

#' @param columns Data frame: one column; a start and an end; or a year and its parts.
#' @param style A list of the `order` and the `tz`.
#' @return As for `event_dates()`.
#' @noRd
periods_from_columns <- function(columns, style) {
  names <- names(columns)
  if (length(columns) == 1) {
    return(widen_regular_days(periods_of(columns[[1]], names, style), names))
  }
  roles <- date_name_meanings(names)$role
  if (setequal(roles, c("year", "day"))) {
    roles[roles == "day"] <- "yday"
  }
  for (parts in date_part_sets) {
    if (length(parts) == length(roles) && setequal(parts, roles)) {
      return(periods_from_parts(stats::setNames(columns[match(parts, roles)], parts), names, style))
    }
  }
  if (length(columns) == 2) {
    return(periods_between(columns, style))
  }
  periods_from_parts(stats::setNames(columns, c("year", "month", "day")), names, style)
}

date_part_sets <- list(
  c("year", "month", "day"), c("year", "yday"), c("year", "month"), c("year", "week"),
  c("year", "quarter")
)

#' @param parts Data frame, named as one of `date_part_sets`.
#' @param names Character vector: what the user calls those columns.
#' @param style A list of the `order` and the `tz`.
#' @noRd
periods_from_parts <- function(parts, names, style) {
  text <- lapply(parts, function(part) {
    distinct <- unique(part)
    text <- trim(as.character(distinct))
    replace(text, is_missing_text(text), "0")[match(part, distinct)]
  })
  # One column that has a date in full is not split up.
  if (any(grepl("[0-9]{4}", unique(text[[2]])))) {
    return(periods_of(parts[[2]], toString(names[-1]), style))
  }
  number <- function() sub("^[A-Za-z]+[ .]*", "", text[[2]])
  rest <- switch(names(parts)[2],
    month = paste(text$month, if (is.null(text$day)) "0" else text$day, sep = "-"),
    yday = ifelse(text$yday == "0", "0-0", chartr(" ", "0", formatC(text$yday, width = 3))),
    week = ifelse(is_blank(parts$week), "0-0", paste0("W", number())),
    quarter = ifelse(text$quarter == "0", "0-0", paste0("Q", number()))
  )
  joined <- replace(paste(text$year, rest, sep = "-"), text$year == "0", NA)
  parse_periods(joined, toString(names), list(order = "ymd"))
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
