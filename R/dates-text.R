# Dates that are written out.

#' @param text Character vector.
#' @param name String: its column.
#' @param style A list of the `order`, or `NULL`, and the `tz`.
#' @param rows Integer vector: the event of each.
#' @return As for `event_dates()`.
#' @noRd
parse_periods <- function(text, name, style, rows = seq_along(text)) {
  written <- unique(text)
  refuse <- function(is_bad, why) {
    first <- written[which(is_bad)[1]]
    abort(
      "time", "In `", name, "`, ", describe_value(iconv(first, "", "UTF-8", "?")), " (event ",
      rows[match(first, text)], ") ", why,
      " Correct it, or convert the dates with `as.Date(format = )`."
    )
  }
  if (!all(validEnc(written))) {
    refuse(!validEnc(written), "is not valid text.")
  }
  cleaned <- trim(written)
  is_known <- !is_blank(cleaned) & !tolower(cleaned) %in% c("na", "n/a", "nan", "null", "-", ".")
  clocks <- split_clocks(replace(cleaned, !is_known, ""))
  days <- parse_days(clocks$date, is_known, name, style$order, refuse)
  has_clock <- !is.na(clocks$seconds) & is_known
  if (any(clocks$seconds > 0 & has_clock)) {
    days <- add_clocks(days, clocks, has_clock, style$tz, refuse)
    days <- if (all(has_clock == is_known)) periods_from_instants(days$start) else days
  }
  list2DF(lapply(days, `[`, match(text, written)))
}

#' @param text Character vector.
#' @return A list: the `date`, as text; the `seconds` since midnight, or `NA`; and the `zone`.
#' @noRd
split_clocks <- function(text) {
  pattern <- paste0(
    "(?i)^(.*?)(?:T|,?\\s+)(\\d{1,2}):(\\d{2})(?::(\\d{2}(?:\\.\\d+)?))?",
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
  # Excel counts days from the end of 1899.
  is_serial <- grepl("^[1-7][0-9]{4}([.][0-9]+)?$", text)
  serials <- as.numeric(text[is_serial])
  date[is_serial] <- format(as.Date("1899-12-30") + floor(serials))
  seconds[is_serial] <- round(seconds_per_day * serials %% 1)
  list(date = date, seconds = replace(seconds, which(is_impossible), Inf), zone = part(6))
}

# In hours east of Greenwich.
zone_offsets <- c(
  Z = 0, UT = 0, UTC = 0, GMT = 0, WET = 0, WEST = 1, BST = 1, CET = 1, CEST = 2, EET = 2, EEST = 3,
  EST = -5, EDT = -4, CST = -6, CDT = -5, MST = -7, MDT = -6, PST = -8, PDT = -7
)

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

# In seconds; `NA` for the name of a place.
zone_offset <- function(zone) {
  parts <- regmatches(zone, regexec("^([+-])(0?[0-9]|1[0-4]):?([0-5][0-9])?$", zone))[[1]]
  if (length(parts) == 0) {
    return(3600 * unname(zone_offsets[toupper(zone)]))
  }
  as.numeric(paste0(parts[2], 1)) * sum(c(3600, 60) * as.numeric(paste0("0", parts[3:4])))
}

in_zone <- function(wall, zone) {
  if (zone == "UTC") {
    return(wall)
  }
  as.POSIXct(format(wall, "%Y-%m-%d %H:%M:%OS3", "UTC"), zone, "%Y-%m-%d %H:%M:%OS")
}

#' @param text Character vector, without times of day.
#' @param is_known Logical vector: which are not blank.
#' @param name,order As for `parse_periods()`.
#' @param refuse A function of which are at fault, and why.
#' @noRd
parse_days <- function(text, is_known, name, order, refuse) {
  distinct <- unique(text)
  words <- date_words(distinct)
  # With slashes, dots or the name of a month, nobody puts a short year first.
  may_be_year_first <- any(grepl("^[0-9]{2}-[0-9]", distinct))
  orders <- if (!is.null(order)) order else date_orders[c(TRUE, TRUE, may_be_year_first)]
  readings <- lapply(stats::setNames(nm = orders), function(order) {
    lapply(read_in_order(words, order), `[`, match(text, distinct))
  })
  failures <- lapply(readings, function(reading) is_known & is.na(reading$start))
  if (any(Reduce(`&`, failures))) {
    refuse(Reduce(`&`, failures), "is not a date.")
  }
  fitting <- readings[!vapply(failures, any, TRUE)]
  if (length(fitting) == 0) {
    refuse(failures[[which.min(vapply(failures, sum, 0))]], "has another order than the others.")
  }
  differs <- Reduce(`|`, lapply(fitting, function(reading) reading$start != fitting[[1]]$start))
  for (at in utils::head(which(differs), 1)) {
    meanings <- vapply(fitting, function(reading) format(reading$start[at]), "")
    abort(
      c("time", "ambiguous_dates"), "In `", name, "`, ", describe_value(text[at]), " could be ",
      paste0(meanings, " (\"", names(meanings), "\")", collapse = " or "), ". Say which, as in ",
      "`time = event_dates(X, order = \"dmy\")`."
    )
  }
  list2DF(fitting[[1]])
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
  now <- as.POSIXlt(Sys.Date())$year + 1900
  is_short <- pick("digits", year_at) == 2 & (words$count == 3 | words$is_name[, 1])
  year <- ifelse(is_short, now - (now - year) %% 100, year)
  is_possible <- words$count %in% 1:3 & !pick("is_name", day_at) & !is.na(rowSums(words$values)) &
    (is_year_first | order != "ymd")
  calendar_periods(ifelse(is_possible, year, NA), pick("values", month_at), pick("values", day_at))
}
