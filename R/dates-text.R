# Dates that are written out.

#' @param text Character vector.
#' @param name String: its column.
#' @param style A list of the `order`, or `NULL`, and the `tz`.
#' @param rows Integer vector: the event of each.
#' @return As for `event_dates()`.
#' @noRd
parse_periods <- function(text, name, style, rows = seq_along(text)) {
  written <- unique(text)
  refuse <- date_refusal(written, name, rows[match(written, text)])
  if (!all(validEnc(written))) {
    refuse(!validEnc(written), "is not valid text.")
  }
  cleaned <- trim(written)
  is_known <- !is_missing_text(cleaned)
  clocks <- split_clocks(spell_serials(replace(cleaned, !is_known, ""), name))
  days <- parse_days(clocks$date, is_known, name, style$order, refuse)
  has_clock <- !is.na(clocks$seconds) & is_known
  if (any(clocks$seconds > 0 & has_clock)) {
    days <- add_clocks(days, clocks, has_clock, style$tz, refuse)
    if (all(has_clock == is_known)) {
      # A web service gives local midnights in UTC.
      is_utc <- all(clocks$zone[has_clock] %in% c("Z", "+00", "+0000", "+00:00"))
      instants <- if (is_utc) with_zone(days$start, name, style$tz) else days$start
      days <- periods_from_instants(instants)
    }
  }
  list2DF(lapply(days, `[`, match(text, written)))
}

#' @param written Character vector.
#' @param name String: its column.
#' @param rows Integer vector: the event of each.
#' @return A function of which are at fault, and why, that stops.
#' @noRd
date_refusal <- function(written, name, rows = seq_along(written)) {
  function(is_bad, why) {
    first <- which(is_bad)[1]
    abort(
      "time", "In `", name, "`, ", describe_value(iconv(written[first], "", "UTF-8", "?")),
      " (event ", rows[first], ") ", why,
      " Correct it, or convert the dates with `as.Date(format = )`."
    )
  }
}

date_orders <- c("dmy", "mdy", "ymd")

#' @param text Character vector, without times of day.
#' @param is_known Logical vector: which are not blank.
#' @param name,order As for `parse_periods()`.
#' @param refuse The result of `date_refusal()`.
#' @noRd
parse_days <- function(text, is_known, name, order, refuse) {
  distinct <- unique(text)
  words <- date_words(distinct)
  numbered <- numbered_periods(distinct, name)
  # A long year that comes first leaves nothing to choose.
  is_settled <- all(words$digits[, 1] == 4 | !nzchar(distinct))
  orders <- if (!is.null(order)) order else if (is_settled) "ymd" else date_orders
  readings <- lapply(stats::setNames(nm = orders), function(order) {
    reading <- read_in_order(words, order)
    if (!is.null(numbered)) reading[numbered$at, ] <- numbered$periods
    lapply(reading, `[`, match(text, distinct))
  })
  failures <- lapply(readings, function(reading) is_known & is.na(reading$start))
  if (any(Reduce(`&`, failures))) {
    refuse(Reduce(`&`, failures), "is not a date.")
  }
  is_doubted <- length(orders) > 1 && is_year_first_unlikely(readings, failures)
  if (is_doubted) {
    failures$ymd <- NULL
  }
  fitting <- readings[names(Filter(Negate(any), failures))]
  if (length(fitting) == 0) {
    refuse(failures[[which.min(vapply(failures, sum, 0))]], "has another order than the others.")
  }
  check_one_meaning(fitting, text, name)
  if (is_doubted) {
    at <- match(TRUE, fitting[[1]]$start != readings$ymd$start)
    inform(
      "dates", "In `", name, "`, ", describe_value(text[at]), " is read as ",
      format(fitting[[1]]$start[at]), ". If the year comes first, give `order = \"ymd\"` to ",
      "`event_dates()`."
    )
  }
  list2DF(fitting[[1]])
}

check_one_meaning <- function(readings, text, name) {
  differs <- Reduce(`|`, lapply(readings, function(reading) reading$start != readings[[1]]$start))
  for (at in utils::head(which(differs), 1)) {
    meanings <- vapply(readings, function(reading) format(reading$start[at]), "")
    abort(
      c("time", "ambiguous_dates"), "In `", name, "`, ", describe_value(text[at]), " could be ",
      paste0(meanings, " (\"", names(meanings), "\")", collapse = " or "), ". Say which, as in ",
      "`time = event_dates(X, order = \"", names(meanings)[1], "\")`."
    )
  }
}

# Days taken for years scatter over decades, or over a century. A few failures of the other order
# are typing errors, which must not turn the whole column round.
is_year_first_unlikely <- function(readings, failures) {
  other <- names(which.min(vapply(failures[c("dmy", "mdy")], sum, 0)))
  is_both <- !is.na(readings$ymd$start) & !is.na(readings[[other]]$start)
  if (any(failures$ymd) || sum(failures[[other]]) >= sum(is_both)) {
    return(FALSE)
  }
  first <- readings$ymd$start[is_both]
  last <- readings[[other]]$start[is_both]
  years <- function(days) as.double(diff(range(days))) / 365
  stands_for_months <- all(as.POSIXlt(first + 1)$mday %in% c(1, 2, 16))
  !stands_for_months && years(first) > max(10 * years(last), 2) ||
    years(first) > 70 && years(last) < 30
}

#' Weeks, quarters and days that are counted from the start of a year
#'
#' @param text Character vector.
#' @param name String: its column.
#' @return `NULL` if there are none; or a list: which of `text` they are `at`, and their `periods`.
#' @noRd
numbered_periods <- function(text, name) {
  is_weeks <- grepl("week|wk", name, ignore.case = TRUE)
  text <- sub("^([qw][0-9]{1,2})[-/ ]+([0-9]{4})$", "\\2\\1", tolower(text))
  text <- sub("^([0-9]{4})-([0-9]{3})$", "\\1d\\2", text)
  text <- if (is_weeks) sub("^([0-9]{4})[-/_ ]?([0-9]{1,2})$", "\\1w\\2", text) else text
  pattern <- "^([0-9]{4})[-/_ ]?([dwq])([0-9]{1,3})(-[1-7])?$"
  at <- grep(pattern, text)
  if (length(at) == 0) {
    return(NULL)
  }
  part <- function(k) sub(pattern, paste0("\\", k), text[at])
  year <- as.numeric(part(1))
  count <- as.numeric(part(3))
  is_week <- part(2) == "w"
  from_sunday <- grepl("epi|mmwr|cdc", name, ignore.case = TRUE)
  if (is_weeks && any(is_week)) {
    inform(
      "dates", "The weeks in `", name, "` are taken to start on ",
      if (from_sunday) "Sunday" else "Monday", ", and week 1 to hold the 4th of January."
    )
  }
  periods <- periods_within_years(year, count, part(2), from_sunday)
  day <- which(nzchar(part(4)))
  periods$start[day] <- periods$end[day] <- periods$start[day] + abs(as.numeric(part(4)[day])) - 1
  list(at = at, periods = periods)
}

#' @param text Character vector.
#' @return A list of matrices with three columns: each word's `values`, with 0 for none and `NA` for
#'   nonsense, its `digits`, and whether it `is_name` of a month; and the `count` of words.
#' @noRd
date_words <- function(text) {
  text <- gsub("(?<=[0-9])(st|nd|rd|th)\\b|\\bof\\b", "", tolower(text), perl = TRUE)
  # "March 25" may be a day, and "2019.5" a fraction.
  text[grepl("^[a-z]+[.]? [0-9]{1,2}$|^[0-9]{4}[.][0-9]+$", text)] <- "?"
  text <- sub("^(mon|tue|wed|thu|fri|sat|sun)[a-z]*", "", text)
  text <- sub("^([12][0-9]{3})([01][0-9])([0-3][0-9])?$", "\\1 \\2 \\3", text)
  text <- gsub("([0-9])([a-z]+)([0-9])", "\\1 \\2 \\3", text)
  words <- strsplit(trim(gsub("[-/.,_[:space:]]+", " ", text)), " ")
  count <- lengths(words)
  words <- t(vapply(words, function(own) c(own, "0", "0", "0")[1:3], character(3)))
  months <- pmatch(words, tolower(month.name), duplicates.ok = TRUE)
  is_name <- nchar(words) >= 3 & !is.na(months)
  values <- ifelse(is_name, months, as.numeric(ifelse(grepl("^[0-9]{1,4}$", words), words, NA)))
  list(values = values, digits = ifelse(is_name, 0, nchar(words)), is_name = is_name, count = count)
}

# A long year or a month's name settles the `order` of its own date.
read_in_order <- function(words, order) {
  rows <- seq_along(words$count)
  is_year_first <- words$digits[, 1] == 4 |
    order == "ymd" & words$digits[, 3] < 4 & words$count == 3
  is_month_first <- words$is_name[, 1] | order == "mdy" & !words$is_name[, 2] | words$count == 2
  year_at <- ifelse(is_year_first, 1, pmin(pmax(words$count, 1), 3))
  month_at <- ifelse(is_year_first | !is_month_first, 2, 1)
  day_at <- ifelse(is_year_first | words$count < 3, 3, 3 - month_at)
  pick <- function(part, at) words[[part]][cbind(rows, at)]
  year <- pick("values", year_at)
  now <- as.POSIXlt(Sys.time() + seconds_per_day, "UTC")$year + 1900
  is_short <- pick("digits", year_at) == 2 & (words$count == 3 | words$is_name[, 1])
  year <- ifelse(is_short, now - (now - year) %% 100, year)
  is_possible <- words$count %in% 1:3 & !pick("is_name", day_at) & !is.na(rowSums(words$values)) &
    (is_year_first | order != "ymd")
  calendar_periods(ifelse(is_possible, year, NA), pick("values", month_at), pick("values", day_at))
}
