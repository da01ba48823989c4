# Codes that say how vague a date is.

#' @param periods The result of `event_dates()`, before the codes.
#' @param table Data frame: where they came from.
#' @param columns Integer vector: from which of its columns.
#' @noRd
widen_by_codes <- function(periods, table, columns) {
  codes <- date_columns_called(c("time_precision", "date_prec", "approxdate"), table)
  if (is.numeric(periods$start) || all(is.na(codes))) {
    return(periods)
  }
  zone <- attr(periods$start, "tzone")
  days <- as.Date(as.POSIXlt(periods$start))
  is_single <- periods$start == periods$end
  wider <- data.frame(start = days + NA, end = days + NA)
  code <- function(k) replace(trim(as.character(table[[codes[k]]])), which(!is_single), NA)
  if (!is.na(codes[1]) && length(columns) != 2) {
    wider <- acled_periods(days, code(1))
  } else if (!is.na(codes[2]) && !identical(plain_name(names(table)[columns]), "dateend")) {
    wider <- ged_periods(days, code(2))
  } else if (!is.na(codes[3])) {
    wider <- gtd_periods(periods, trim(iconv(as.character(table[[codes[3]]]), "", "ASCII", "-")))
  }
  rows <- which(!is.na(wider$start))
  periods[rows, ] <- (if (is.null(zone)) wider else as_instants(wider, zone))[rows, ]
  periods
}

# Each of these gives `NA` where a date stays as it is.

# ACLED gives the middle of the week or the month.
acled_periods <- function(days, code) {
  days[!code %in% 2:3] <- NA
  periods <- data.frame(start = days - 3, end = days + 3)
  months <- as.POSIXlt(days[code %in% 3])
  periods[code %in% 3, ] <- calendar_periods(months$year + 1900, months$mon + 1, 0)
  periods
}

# GED gives the first day of up to 6 days, a week, a month or a calendar year.
ged_periods <- function(days, code) {
  days[!code %in% 2:5] <- NA
  periods <- data.frame(start = days, end = days + c(5, 6, 30, 31)[match(code, 2:5)])
  parts <- as.POSIXlt(days)
  long <- which(code %in% 5 | code %in% 4 & parts$mday == 1)
  last <- calendar_periods(parts$year[long] + 1900, (parts$mon[long] + 1) * (code[long] == 4), 0)
  periods$end[long] <- pmax(last$end, days[long] + 27)
  if (!all(is.na(days))) {
    inform(
      "dates", "`date_prec` marks ", count_of(sum(!is.na(days)), "date"), " as vague, with no ",
      "later `date_end`. Each stands for the longest period that its code allows."
    )
  }
  periods
}

# The GTD gives the middle of a range, which `approxdate` spells out.
gtd_periods <- function(periods, text) {
  distinct <- unique(text)
  ranges <- list2DF(lapply(spelled_ranges(distinct), `[`, match(text, distinct)))
  days <- lapply(periods, function(ends) as.Date(as.POSIXlt(ends)))
  is_range <- ranges$end > ranges$start & ranges$start <= days$end & ranges$end >= days$start
  ranges[!is_range %in% TRUE, ] <- NA
  unread <- which(!is_missing_text(text) & is.na(ranges$start) & days$start == days$end)
  if (length(unread) > 0) {
    inform(
      "dates", "`approxdate` marks ", count_of(length(unread), "date"), " as approximate, without ",
      "a range around the recorded day, as in ", describe_value(text[unread[1]]), ". They are ",
      "taken as recorded."
    )
  }
  ranges
}

# Such as "June 9-15, 2014" or "December 28 - January 3, 2014".
spelled_ranges <- function(text) {
  text <- gsub("(?i)\\b(between|from|early|mid|late|in)\\b-?", "", text, perl = TRUE)
  text <- gsub("([0-9]{4})-([0-9]{2})-([0-9]{2})", "\\1/\\2/\\3", replace(text, is.na(text), ""))
  halves <- strsplit(trim(text), "\\s*(-+|\\b(to|and|or|through)\\b)\\s*", perl = TRUE)
  first <- vapply(halves, function(half) c(half, "")[1], "")
  last <- vapply(halves, function(half) c("", half)[length(half) + 1], "")
  lacks_month <- grepl("^[0-9]{1,2}(st|nd|rd|th)?,? +[0-9]{4}$", last)
  last[lacks_month] <- paste(sub("[^A-Za-z].*", "", first), last)[lacks_month]
  lacks_year <- !grepl("[0-9]{4}|/.*/", first)
  # "9-15 June 2014" leaves the month to its second half too.
  rest <- ifelse(grepl("^[0-9]+$", first), sub("^[0-9]+", "", last), sub(".*\\D", "", last))
  read <- function(text) read_in_order(date_words(trim(text)), "mdy")
  start <- read(ifelse(lacks_year, paste(first, rest), first))$start
  end <- read(last)$end
  earlier <- as.POSIXlt(start)
  earlier$year <- earlier$year - (lacks_year & start > end)
  data.frame(start = as.Date(earlier), end)
}
