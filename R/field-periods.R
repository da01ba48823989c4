# The periods of a field's events, which the model takes as it takes types: see R/field-types.R.
# They have a `calendar` too.

most_pixel_periods <- 4e6

#' @param source As for `with_types()`. It may be that of `panel_events()`.
#' @param time,period What the user gave.
#' @return The `source`, with its periods as its `types`.
#' @noRd
with_periods <- function(source, time, period) {
  if (is.null(time) && is.null(period)) {
    return(source)
  }
  if (!is.null(source$types)) {
    abort("period", "A fit can have types or periods, but not both. Fit each type on its own.")
  }
  X <- source$events$pattern$X
  dates <- if (is.null(source$panel)) check_times(time, X) else source$panel$dates
  if (all(is.na(dates$start))) {
    abort("time", "No event has a date. Name the column of the dates as `time`.")
  }
  warn_if_stray_dates(stats::na.omit(dates$start))
  times <- on_time_line(dates)
  period <- if (is.null(period)) period_of_dates(times) else period
  times <- if (length(period) == 1) within_sharp_dates(times) else times
  calendar <- new_calendar(times, period)
  spans <- in_periods(times, calendar)
  labels <- period_labels(calendar)
  middles <- pmin(floor((spans$start + spans$end) / 2) + 1, length(labels))
  rows <- if (is.null(source$panel)) seq_len(X$n) else source$panel$row
  of_panel <- if (!is.null(source$panel)) panel_rows(source$panel, labels, middles, spans)
  spans <- lapply(spans, `[`, rows)
  source$types <- list(
    values = factor(labels[middles[rows]], labels), name = "period", are_controls = FALSE,
    calendar = calendar
  )
  source$types$rows <- of_panel
  report_on_periods(source$types, spans)
  source$events$pattern <- unchecked(prepare_pattern(X, types = source$types$values, times = spans))
  source$events$pattern$times <- spans
  source
}

# The periods that each of some dates may be in.
count_spanned <- function(spans) {
  pmax(ceiling(spans$end) - floor(spans$start), 1)
}

report_on_periods <- function(periods, spans) {
  labels <- levels(periods$values)
  if (mean(spans$end - spans$start > 1.5) > 0.5) {
    abort("period", "Most of the dates are vaguer than a period. Give a longer `period`.")
  }
  is_spread <- count_spanned(spans) > 1
  observed <- periods$calendar$observed
  partial <- paste(format_percent(observed), "of", labels)[observed < 1]
  is_empty <- tabulate(floor(spans$start[!is_spread]) + 1, length(labels)) == 0
  remarks <- c(
    if (any(is_spread)) {
      paste0(
        "The dates of ", count_of(sum(is_spread), "event"), " are vague or missing, so those are ",
        "spread over the periods that they may be in."
      )
    },
    if (any(observed < 1)) {
      paste0(
        "The dates cover only ", paste(partial, collapse = " and "), ". The rest is taken as ",
        "unobserved, and maps are scaled to the whole period. If it truly had no events, give ",
        "`period` as breaks."
      )
    },
    if (any(is_empty)) {
      paste0(
        "No event is dated to ", list_names(labels[is_empty]), ", where the rate is taken to be ",
        "near 0. If that is a gap in the data, fit only the periods after it."
      )
    }
  )
  if (length(remarks) > 0) {
    inform("periods", paste(remarks, collapse = " "))
  }
}

# For each period, its length and the share of it that was observed.
spans_for_core <- function(calendar) {
  as.double(rbind(diff(calendar$breaks), calendar$observed))
}

check_pixel_periods <- function(pieces, calendar) {
  count <- length(calendar$observed)
  if (count * pieces$columns * pieces$rows > most_pixel_periods) {
    abort(
      "limit", format_count(pieces$columns * pieces$rows), " pixels in ", count, " periods are ",
      "over the limit of ", format_count(most_pixel_periods), " in all. Raise `eps`, or give a ",
      "longer `period`."
    )
  }
}
