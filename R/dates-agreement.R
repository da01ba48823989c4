# Two sources of dates, side by side. Each is a result of `read_date_source()`.

# What must agree with the dates, since it describes the same moment.
is_witness <- function(source) {
  !source$is_guess && source$kind != "start" && has_dates(source)
}

has_dates <- function(source) {
  inherits(source$periods$start, c("Date", "POSIXct")) && !all(is.na(source$periods$start))
}

period_seconds <- function(source) {
  lapply(as_instants(source$periods), as.double)
}

period_widths <- function(source) {
  seconds <- period_seconds(source)
  seconds$end - seconds$start
}

is_coarse <- function(source) {
  has_dates(source) && stats::median(period_widths(source), na.rm = TRUE) > 1.5 * seconds_per_day
}

is_finer <- function(source, than) {
  has_dates(source) && has_dates(than) &&
    isTRUE(mean(period_widths(source) < 0.9 * period_widths(than), na.rm = TRUE) > 0.5)
}

# For each event, whether two sources overlap. Zones differ, and so do ways to number weeks.
overlaps <- function(one, other) {
  slack <- function(source) {
    3600 * (14 * inherits(source$periods$start, "POSIXct") + 168 * (source$kind == "year_week"))
  }
  margin <- max(slack(one), slack(other))
  one <- period_seconds(one)
  other <- period_seconds(other)
  one$start < other$end + margin & other$start < one$end + margin
}

agreement <- function(one, other) {
  share <- mean(overlaps(one, other), na.rm = TRUE)
  if (is.nan(share)) 0 else share
}

point_out_finer <- function(chosen, others, table) {
  if (!is_coarse(chosen) || is_final(chosen)) {
    return(invisible())
  }
  is_unread <- function(one) !is.null(one$error) && one$kind != "time"
  finer <- Find(function(one) is_unread(one) || is_finer(one, chosen), others)
  if (!is.null(finer)) {
    report_unused_source(finer, chosen)
  } else if (isTRUE(chosen$unused_day > 0)) {
    inform(
      "dates", "`", names(table)[chosen$unused_day], "` is not used, as it does not look like the ",
      "days of the month. If it is, name the year, the month and the day as `time` or `columns`."
    )
  }
}

# It is an error if the name says that the column dates the event, and the two are at odds.
report_unused_source <- function(finer, chosen) {
  share <- if (is.null(finer$error)) agreement(finer, chosen) else NA
  why <- if (is.na(share)) {
    paste("it cannot be read.", conditionMessage(finer$error))
  } else if (share < 1) {
    paste0("they disagree for ", format_percent(1 - share), " of the events.")
  } else {
    "so could another column."
  }
  is_at_odds <- finer$kind == "event" && !isTRUE(share >= 0.5) ||
    finer$kind == "year_week" && chosen$kind == "year"
  (if (is_at_odds) abort else warn)(
    c("time", "coarse_dates"), finer$label, " could be more precise than ", chosen$label, ", but ",
    why, " Name the column that you mean, as `time` or `columns`."
  )
}

#' The chosen periods, checked against the other sources, which also fill its blanks
#'
#' @param chosen A source, as read.
#' @param others A list of such.
#' @param tz String: the zone.
#' @noRd
checked_periods <- function(chosen, others, tz) {
  periods <- chosen$periods
  if (!has_dates(chosen)) {
    return(periods)
  }
  is_unused <- function(source) is_coarse(chosen) && is_finer(source, chosen)
  witnesses <- Filter(Negate(is_unused), Filter(is_witness, others))
  shares <- vapply(witnesses, agreement, 0, chosen)
  for (witness in witnesses[utils::head(which(shares < 1), 1)]) {
    report_disagreement(chosen, witness)
  }
  for (witness in witnesses[shares >= 0.9]) {
    rows <- which(is.na(periods$start) & !is.na(witness$periods$start))
    if (length(rows) > 0) {
      inform(
        "dates", chosen$label, " is blank for ", count_of(length(rows), "event"), ", which get ",
        "the period in ", witness$label, "."
      )
      both <- list(periods, witness$periods)
      is_mixed <- inherits(periods$start, "Date") != inherits(witness$periods$start, "Date")
      both <- if (is_mixed) lapply(both, as_instants, tz) else both
      periods <- both[[1]]
      periods[rows, ] <- both[[2]][rows, ]
    }
  }
  periods
}

# A guess that most events contradict is an error.
report_disagreement <- function(chosen, witness) {
  rows <- which(!overlaps(witness, chosen))
  is_refuted <- chosen$is_guess && length(rows) > 2 / 3 * nrow(chosen$periods)
  if (length(rows) > 0) {
    (if (is_refuted) abort else warn)(
      c("time", "dates_disagree"), "The dates in ", chosen$label, " disagree with ", witness$label,
      " for ", count_of(length(rows), "event"), ". For event ", rows[1], " they give ",
      format(chosen$periods$start[rows[1]]), " and ", format(witness$periods$start[rows[1]]),
      ". Correct the table, or name the column that you mean, as `time` or `columns`."
    )
  }
}
