# Dates that are stored as numbers.

#' @param values Numeric vector.
#' @param name String: its column.
#' @param style A list of the `order` and the `tz`.
#' @param is_dates Logical: whether they are known to be dates, whatever the name.
#' @return As for `event_dates()`.
#' @noRd
periods_from_numbers <- function(values, name, style, is_dates = FALSE) {
  kind <- kind_of_numbers(values, if (is_dates) "date" else name)
  if (kind == "epoch") {
    seconds <- values / epoch_unit(values)
    return(periods_from_instants(with_zone(.POSIXct(seconds), name, style$tz)))
  }
  if (kind == "plain") {
    if (!is.na(epoch_unit(values))) {
      inform(
        "dates", "The numbers in `", name, "` are kept as times in a unit of your own. If they ",
        "count from 1970, call their column `timestamp` to have them read as dates."
      )
    }
    return(data.frame(start = as.double(values), end = as.double(values)))
  }
  distinct <- unique(values)
  text <- sprintf("%.15g", distinct)
  if (kind %in% c("months", "weeks")) {
    inform(
      "dates", "The numbers in `", name, "`, such as ", distinct[!is.na(distinct)][1],
      ", are taken for years and ", kind, "."
    )
    text <- if (kind == "weeks") sub("^([0-9]{4})", "\\1W", text) else text
  }
  parse_periods(text[match(values, distinct)], name, style)
}

#' What the numbers in a column are
#'
#' Most of them decide, so that a mistyped one is refused with the dates, and does not turn all into
#' plain numbers.
#'
#' @inheritParams periods_from_numbers
#' @return "spelled", if the digits can be read as text; "months" or "weeks", if only the digits say
#'   so; "epoch"; or "plain".
#' @noRd
kind_of_numbers <- function(values, name) {
  known <- values[is.finite(values)]
  share <- function(is_like) sum(is_like) / max(length(known), 1)
  role <- date_name_meanings(name)$role
  is_day <- function(n) n %/% 1e6 %in% 19:20 & n %% 100 %in% 0:31 & n %/% 100 %% 100 <= 12
  is_numbered <- function(most) known %/% 1e4 %in% 19:20 & known %% 100 %in% seq_len(most)
  is_stamp <- is_day(known) | is_day(known %/% 1e4) & known %% 1e4 < 2400 | is_day(known %/% 1e6)
  least <- c(datetime = 1e4, date = 1e4, month = 1e5, week = 1e4, year = 1000)[role]
  is_named <- isTRUE(share(known >= least) > 0.5) && (role != "year" || all(known %% 1 == 0))
  # 200819 could be the 19th of August 2020.
  is_short_day <- all(known %/% 100 %% 100 %in% 1:12 & known %% 100 <= 31)
  holds <- c(
    spelled = share(is_stamp) > 0.9, epoch = may_be_epoch(name, role) && !is.na(epoch_unit(known)),
    spelled = is_named && role %in% c("month", "week", "year"),
    months = share(is_numbered(12)) > 0.9,
    weeks = share(is_numbered(53)) > 0.9 && !is_short_day, spelled = is_named, plain = TRUE
  )
  names(which.max(holds))
}

# A plain `time`, `start` or `end` is in the user's own unit, as are the lags that go with it.
may_be_epoch <- function(name, role) {
  role %in% c("date", "datetime") || grepl("^(occurred|when)$", tolower(name)) ||
    role %in% "time" && !grepl("^time$|start|end", tolower(name))
}

# The ticks in a second, if the numbers could be times from 1973 to 2096; otherwise `NA`.
epoch_unit <- function(values) {
  seconds <- stats::median(abs(values), na.rm = TRUE) / 1000^(0:3)
  1000^(match(TRUE, seconds >= 1e8 & seconds < 4e9) - 1)
}

as_instants_if_epoch <- function(values, tz) {
  unit <- if (is.numeric(values) && !is.object(values)) epoch_unit(values) else NA
  if (is.na(unit)) values else .POSIXct(values / unit, tz)
}

is_epoch_text <- function(values) {
  is_long <- function(text) grepl("^-?[0-9]{9,}([.][0-9]*)?$", text, useBytes = TRUE)
  first <- as.character(values[match(FALSE, is_blank(values))])
  isTRUE(is_long(first)) && all(is_long(as.character(values)) | is_blank(as.character(values)))
}

# Excel counts days from the end of 1899.
spell_serials <- function(text, name) {
  is_serial <- grepl("^[1-7][0-9]{4}([.][0-9]+)?$", text)
  serials <- as.numeric(text[is_serial])
  instants <- .POSIXct(round(seconds_per_day * (serials - 25569)), "UTC")
  if (isTRUE(stats::median(serials) < 25569)) {
    warn(
      "dates", "The numbers in `", name, "` are taken for Excel's, so ", serials[1], " is ",
      format(instants[1], "%F"), ". If they count days from 1970, as R's do, convert them with ",
      "`as.Date(x, origin = \"1970-01-01\")`."
    )
  }
  replace(text, is_serial, format(instants, "%F %T"))
}
