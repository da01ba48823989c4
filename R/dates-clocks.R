# Times of day, after a date or in a column of their own.

#' @param text Character vector.
#' @return A list: the `date`, as text; the `seconds` since midnight, or `NA`; and the `zone`.
#' @noRd
split_clocks <- function(text) {
  packed <- "^(\\d{8})[T ]?(\\d\\d)(\\d\\d)(\\d\\d)?(\\D.*|)$"
  text <- sub(packed, "\\1 \\2:\\3:\\4\\5", text, perl = TRUE)
  pattern <- paste0(
    "(?i)^(.*?)(?:T|,?\\s+)(\\d{1,2}):(\\d{2})(?::(\\d{2}(?:\\.\\d+)?)?)?",
    "\\s*(?:([ap])\\.?m\\b\\.?)?\\s*(.*)$"
  )
  has_clock <- grepl(pattern, text, perl = TRUE)
  part <- function(k) ifelse(has_clock, sub(pattern, paste0("\\", k), text, perl = TRUE), "")
  half <- tolower(part(5))
  hours <- as.numeric(part(2))
  is_impossible <- hours > 12 & half == "a" | grepl("^[6-9]", part(3)) | grepl("^[7-9]", part(4))
  hours <- ifelse(nzchar(half), hours %% 12 + 12 * (half == "p"), hours)
  seconds <- 3600 * hours + 60 * as.numeric(part(3)) + as.numeric(paste0("0", part(4)))
  date <- ifelse(has_clock, part(1), text)
  list(date = date, seconds = replace(seconds, which(is_impossible), Inf), zone = part(6))
}

add_clocks <- function(days, clocks, has_clock, tz, refuse) {
  periods <- as_instants(days, tz)
  wall <- as_instants(days)$start + clocks$seconds
  is_impossible <- has_clock & (clocks$seconds > seconds_per_day | days$end > days$start)
  if (any(is_impossible)) {
    refuse(is_impossible, "has an impossible time of day.")
  }
  zones <- ifelse(nzchar(clocks$zone), sub("^(GMT|UTC)(?=[+-])", "", clocks$zone, perl = TRUE), tz)
  for (zone in unique(zones[has_clock])) {
    is_own <- has_clock & zones == zone
    offset <- zone_offset(zone)
    if (is.na(offset) && !zone %in% OlsonNames()) {
      refuse(is_own, "has an unknown time zone.")
    }
    own <- wall[is_own]
    periods$start[is_own] <- if (is.na(offset)) in_zone(own, zone) else own - offset
  }
  periods$end[has_clock] <- periods$start[has_clock]
  lapply(periods, .POSIXct, tz)
}

#' The times of day in a column, as text, or `NULL` if it holds something else
#'
#' @param values A column.
#' @param name String: its name. Plain numbers are times of day only if it says so.
#' @noRd
clock_text <- function(values, name) {
  role <- date_name_meanings(name)$role
  is_timed <- role %in% c("time", "hour")
  if (inherits(values, "POSIXct")) {
    clock_of_cells(values)
  } else if (inherits(values, "difftime")) {
    seconds <- difftime_in(values, "secs")
    is_meant <- is_timed || inherits(values, "hms")
    if (is_meant && all(seconds <= seconds_per_day, na.rm = TRUE)) format_clock(seconds)
  } else if (is.atomic(values)) {
    clock_of_text(trim(iconv(as.character(values), "", "UTF-8", "?")), if (is_timed) role)
  }
}

clock_of_text <- function(text, role) {
  text[is_missing_text(text)] <- NA
  are_most <- function(pattern) isTRUE(mean(grepl(pattern, text[!is.na(text)], TRUE)) > 0.5)
  if (are_most("^[0-9]{1,2}([:h][0-9]{2}| ?[ap][.]?m)")) {
    sub("^([0-9]{1,2})( ?[ap])", "\\1:00\\2", sub("^([0-9]{1,2})h", "\\1:", text), TRUE)
  } else if (!is.null(role) && are_most("^[0-9.]+$")) {
    clock_of_numbers(suppressWarnings(as.numeric(text)), role)
  }
}

# A spreadsheet's times of day arrive on the day from which it counts.
clock_of_cells <- function(instants) {
  days <- as.double(instants[!is.na(instants)]) %/% seconds_per_day
  is_clock <- length(days) > 0 && all(days %in% (-25569:-25567)) || identical(unique(days), 0)
  if (is_clock) format_clock(as.double(instants) %% seconds_per_day)
}

# Hours; fractions of a day; or hours and minutes without a colon.
clock_of_numbers <- function(numbers, role) {
  known <- numbers[!is.na(numbers)]
  is_whole <- all(known %% 1 == 0)
  if (role == "hour" && all(known <= 24)) {
    format_clock(3600 * numbers)
  } else if (all(known < 1) && !is_whole) {
    format_clock(seconds_per_day * numbers)
  } else if (is_whole && all(known <= 2400, known %% 100 < 60) && any(known >= 100)) {
    format_clock(3600 * numbers %/% 100 + 60 * numbers %% 100)
  }
}

format_clock <- function(seconds) {
  seconds <- round(seconds)
  text <- sprintf("%.0f:%02.0f:%02.0f", seconds %/% 3600, seconds %/% 60 %% 60, seconds %% 60)
  replace(text, is.na(seconds), NA)
}

is_clock <- function(values, name) {
  role <- date_name_meanings(name)$role
  is_part <- is.numeric(values) && role %in% "minute" || role %in% "half"
  is_part || !is.null(clock_text(values[spread_rows(length(values))], name))
}

#' @param periods The result of `event_dates()`. Only single days gain a time.
#' @param columns Data frame: the time of day, or the hour and the minute.
#' @param tz String: the zone.
#' @noRd
add_clock_columns <- function(periods, columns, tz) {
  roles <- date_name_meanings(names(columns))$role
  name <- names(columns)[!roles %in% c("minute", "half")]
  text <- if (length(name) == 1) clock_text(columns[[name]], name)
  if (is.null(text) || is.numeric(periods$start)) {
    abort(
      "time", "The times of day in ", quote_all(names(columns), "`"), " cannot be added to the ",
      "dates. Name a column of days alone, or with one of times like \"14:30\"."
    )
  }
  if (inherits(periods$start, "POSIXct")) {
    abort("time", "The dates have times of day already. Name their column without `", name, "`.")
  }
  text <- with_clock_parts(text, columns[roles %in% "minute"], columns[roles %in% "half"])
  distinct <- unique(text)
  clocks <- lapply(split_clocks(paste("day", distinct)), `[`, match(text, distinct))
  refuse <- date_refusal(text, toString(names(columns)))
  if (any(is.na(clocks$seconds) & !is.na(text))) {
    refuse(is.na(clocks$seconds) & !is.na(text), "is not a time of day.")
  }
  has_clock <- !is.na(clocks$seconds) & !is.na(periods$start) & periods$start == periods$end
  # One time of day for all says nothing.
  is_idle <- sum(has_clock) >= 10 && length(unique(clocks$seconds[has_clock])) == 1
  if (is_idle || !any(has_clock)) periods else
    list2DF(add_clocks(periods, clocks, has_clock, tz, refuse))
}

#' The columns with the time of day that belongs to a source
#'
#' @param source The result of `new_date_source()`.
#' @param table Data frame.
#' @return Integer vector: a clock; an hour and a minute; or nothing.
#' @noRd
clock_columns <- function(source, table) {
  meanings <- date_name_meanings(names(table))
  stems <- c(meanings$stem[source$columns[1]], "")
  roles <- c("time", "datetime", NA, "hour")
  ranked <- order(match(meanings$stem, stems), match(meanings$role, roles), na.last = NA)
  found <- Find(function(k) is_clock(table[[k]], names(table)[k]), setdiff(ranked, source$columns))
  if (!identical(meanings$role[found], "hour") || !is.numeric(table[[found]])) {
    return(found)
  }
  minutes <- which(meanings$role == "minute" & meanings$stem == meanings$stem[found])
  c(found, Find(function(k) is.numeric(table[[k]]), minutes))
}

# `minutes` and `halves` are lists of one column or none.
with_clock_parts <- function(text, minutes, halves) {
  for (minute in minutes) {
    joined <- sprintf("%s:%02g", sub(":.*", "", text), minute)
    text <- replace(joined, is.na(text) | is.na(minute), NA)
  }
  for (half in halves) {
    text <- ifelse(is.na(text) | is_blank(half), text, paste(text, half))
  }
  text
}

# Adds the column that says "AM" or "PM".
with_half_of_day <- function(clock, table) {
  meanings <- date_name_meanings(names(table))
  halves <- which(meanings$role == "half" & meanings$stem %in% c("", meanings$stem[clock]))
  union(clock, utils::head(halves, 1))
}
