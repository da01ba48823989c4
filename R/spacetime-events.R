# Events with their times, for near_repeat() and fit_spacetime().

#' @inheritParams near_repeat
#' @return A list: the dated events `X`, their `periods` and `snapping`, and the numbers of those
#'   that were `kept`.
#' @noRd
dated_events <- function(X, partition, time, snapped, radius, window) {
  check_given("X", topic = "pattern")
  is_dates <- inherits(partition, date_classes) ||
    is.character(partition) && inherits(X, "ppp") && !is.null(named_column(partition, X))
  if (is_dates) {
    abort("partition", "The second argument is the `partition`. Give the dates as `time =`.")
  }
  events <- located_events(X, partition, snapped, radius, window)
  X <- events$pattern$X
  periods <- check_times(time, X)
  is_dated <- !is.na(periods$start)
  if (sum(is_dated) < 10) {
    abort("time", "`time` dates only ", count_of(sum(is_dated), "event"), ". Give at least 10.")
  }
  if (!all(is_dated)) {
    warn("time_na", "The date is missing for ", count_of(sum(!is_dated), "event"), ", left out.")
    events$snapping <- subset_snapping(events$snapping, is_dated)
    periods <- periods[is_dated, ]
    X <- X[is_dated]
  }
  warn_if_stray_dates(periods$start)
  list(X = X, periods = periods, snapping = events$snapping, kept = which(is_dated))
}

warn_if_stray_dates <- function(starts) {
  ends <- stats::quantile(as.double(starts), c(0.01, 0.99), names = FALSE, type = 1)
  is_stray <- abs(as.double(starts) - mean(ends)) > 3 * diff(ends) & diff(ends) > 0
  if (any(is_stray)) {
    warn(
      "stray_dates", "The dates of ", count_of(sum(is_stray), "event"), ", such as ",
      format(starts[is_stray][1]), ", are far from the rest. Remove them if they stand for unknown."
    )
  }
}

# Adds the `clock`, and the prepared `pattern`.
with_clock_of <- function(events, infers_step = FALSE) {
  clock <- clock_of(events$periods, infers_step)
  c(events, list(clock = clock, pattern = unchecked(prepare_pattern(events$X, times = clock))))
}

#' The periods as the core takes them
#'
#' Dates are in seconds, so that a lag of whole days is exact.
#'
#' @param periods The result of `event_dates()`.
#' @param infers_step Logical: whether numbers that are mostly tied stand for the gaps between them.
#' @return A list: each `start` and `end`; the `tick` that counts as exact; the core's units
#'   `per_unit` of the user's; that `unit`; and in that unit the `resolution`, the `span`, and the
#'   `bulk` of it, without stray dates.
#' @noRd
clock_of <- function(periods, infers_step) {
  is_dated <- !is.numeric(periods$start)
  per_unit <- if (is_dated) seconds_per_day else 1
  ends <- lapply(as_instants(periods), as.double)
  step <- if (is_dated) 0 else step_of_numbers(ends, infers_step)
  ends$end <- ends$end + step
  widths <- ends$end - ends$start
  # A day can be an hour longer or shorter, and an inferred step has rounding errors.
  day <- max(0, widths[abs(widths - per_unit) <= 3600])
  tick <- if (is_dated) day else step * (1 + 1e-9 * infers_step)
  middles <- (ends$start + widths / 2) / per_unit
  span <- diff(range(middles))
  bulk <- diff(stats::quantile(middles, c(0.01, 0.99), names = FALSE, type = 1))
  if (span == 0) {
    abort(
      "time", "Every event has the same date, or the same month or year, so no lag can be told. ",
      "Give a longer period, or finer dates."
    )
  }
  c(ends, list(
    tick = tick, per_unit = per_unit, unit = if (is_dated) "days" else "", span = span,
    bulk = if (bulk > 0 && span > 3 * bulk) bulk else span,
    resolution = stats::quantile(widths, 0.1, names = FALSE, type = 1) / per_unit
  ))
}

step_of_numbers <- function(ends, infers_step) {
  distinct <- sort(unique(ends$start))
  is_tied <- length(distinct) > 1 && length(ends$start) >= 2 * length(distinct)
  if (infers_step && is_tied && identical(ends$start, ends$end)) {
    return(stats::median(diff(distinct)))
  }
  as.double(all(ends$start %% 1 == 0, ends$end %% 1 == 0))
}

#' @param lags What the user gave.
#' @param arg String: its name.
#' @param clock The result of `clock_of()`.
#' @noRd
in_unit_of_time <- function(lags, arg, clock) {
  if (!inherits(lags, "difftime")) {
    return(lags)
  }
  if (!nzchar(clock$unit)) {
    abort(arg, "`time` is plain numbers, so `", arg, "` must be numbers in the same unit.")
  }
  as.numeric(lags, units = "days")
}

#' The distance within which a share of the pairs lie
#'
#' @param X A `ppp`, or a list of `x` and `y`.
#' @param share Number. Pairs at one place are no part of it.
#' @noRd
distance_of_share <- function(X, share) {
  n <- length(X$x)
  chosen <- unique(ceiling(n * even_fractions(min(4 * n, 700))))
  distances <- stats::dist(cbind(X$x[chosen], X$y[chosen]))
  distances <- distances[distances > 0]
  if (length(distances) == 0) {
    return(0)
  }
  rank <- min(max(ceiling(share * length(distances)), 20), length(distances))
  sort(distances, partial = rank)[rank] * sqrt(min(share * length(distances) / rank, 1))
}

#' The width to which each event's place is known
#'
#' @param snapping The result of `as_snapping()`.
#' @noRd
class_widths <- function(snapping) {
  precision_widths(snapping$precisions)[snapping$classes]
}

resolution_of <- function(snapping) {
  stats::quantile(class_widths(snapping), 0.1, names = FALSE, type = 1)
}

# The next of 1, 2, 5, 10 and so on.
round_up <- function(x) {
  steps <- c(1, 2, 5, 10) * 10^floor(log10(x))
  steps[steps >= x * (1 - 1e-9)][1]
}

#' Point out the events that may be further rows of another's incident
#'
#' @param events The result of `dated_events()`.
#' @param consequence String: a sentence on what is done with them.
#' @return Integer vector: their numbers in the user's pattern.
#' @noRd
report_repeats <- function(events, consequence) {
  starts <- events$periods$start
  clock <- events$clock
  X <- events$X
  day <- if (inherits(starts, "POSIXct")) as.double(as.Date(as.POSIXlt(starts))) else clock$start
  when <- if (nzchar(clock$unit)) "day" else "time"
  kinds <- vapply(events$snapping$precisions, precision_kind, "")
  is_placed <- (kinds %in% c("exact", "place"))[events$snapping$classes]
  judged <- which(is_placed & clock$end - clock$start <= clock$tick)
  place <- core(rs_events(events$pattern$handle))$locations
  repeated <- judged[duplicated(place[judged] + events$pattern$n * (match(day, day)[judged] - 1))]
  numbered <- numbered_copies(X)
  more <- setdiff(numbered$rows[day[numbered$rows] == day[numbered$firsts]], repeated)
  others <- setdiff(judged, c(repeated, more))
  near <- same_day_copies(X$x[others], X$y[others], day[others], incident_reach(X))
  found <- c(
    if (length(repeated) > 0) {
      paste0(
        "The data have ", count_of(length(repeated), "event"), " with the same place and ", when,
        " as another."
      )
    },
    if (length(more) > 0) {
      paste0(
        "The data have ", count_of(length(more), "event"), " with the same `", numbered$column,
        "` as another."
      )
    },
    if (!is.null(near)) {
      paste0(
        format_count(length(near$rows)), " events are within ",
        format_length(near$distance, X, 2), " of another of the same ", when,
        ", which is over ten times as many as for different ", when, "s."
      )
    }
  )
  if (length(found) > 0) {
    found <- c(found, "Such rows are often one incident.", consequence)
    inform("repeats", paste(found, collapse = " "))
  }
  events$kept[sort(c(repeated, more, others[near$rows]))]
}

# Fewer than 19 could never give a p-value of 0.05.
check_shuffles <- function(nsim, default) {
  if (is.null(nsim)) {
    return(default)
  }
  if (is_number(nsim) && nsim == 0) 0 else check_count(nsim, "nsim", limits$replicates, least = 19)
}

shuffled_p_value <- function(exceeded, nsim) {
  if (nsim > 0) (exceeded + 1) / (nsim + 1) else NA * exceeded
}
