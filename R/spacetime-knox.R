#' Does one event make another likelier nearby, and soon?
#'
#' The Knox table of near-repeat analysis. For each band of distance and of time lag, it divides the
#' pairs of events by those expected if place and date were unrelated. A ratio of 2 means twice as
#' many. Lasting hot spots and seasons cancel, so no trend is needed. The bands are those of the
#' *true* places and dates, even if the places were snapped and the dates are vague.
#' `vignette("time")` has an example and the accuracy; [fit_spacetime()] sums the table up.
#'
#' A band includes its upper end, and the first includes 0: "0-7" has the lags 0 to 7, and "7-14"
#' has 8 to 14. So pairs at one place, and pairs on one day, count in the first bands. Start the
#' breaks with 0 twice to give them bands of their own, as in `lags = c(0, 0, 7, 14)`. With times of
#' day, lags are fractions of days, and only pairs at the same instant are tied. A band of its
#' own for pairs at one place takes named places ([near_places()]) as exact, in every band.
#'
#' Exact pairs count as they are. A pair with a snapped place or a vague date could be in several
#' bands, and is shared among them by how likely each is. A band much narrower than the cells then
#' gets a wide interval. Bands of lag that are narrower than nine in ten of the dates cannot be told
#' apart, so they are merged, with a message.
#'
#' The p-values are one-sided. They come from shuffling the dates among events of the same
#' precision, so they hold even if geocoding improved over the years. The intervals come from
#' leaving out each stretch of time in turn (a jackknife), or each part of the map if the period is
#' short. They are never narrower than independent pairs would give.
#'
#' A ratio above 1 does not prove contagion. Any short-lived local cause raises it too, such as an
#' offensive, a festival, or a change in reporting.
#'
#' @inheritParams pcf_snapped
#' @param time When the events happened: a vector of dates, date-times or numbers; the names of
#'   columns of the marks; or the result of [event_dates()], which lists the forms. By default they
#'   are the dates that [set_snapping()] stored, or else the marks are searched.
#' @param distances,lags Numeric vectors of breaks, from 0, for at most 30 bands each. Lags of dates
#'   are in days. By default there are five bands of distance and four of lag, as narrow as the
#'   number of events and their precision allow, and one more for repeats at exact places.
#' @param nsim A whole number: at least 19 shuffles, or 0 for no tests. The default is 999; but 199
#'   for over 5,000 events, and 39 for over 100,000.
#' @param level A number: the confidence of the intervals.
#' @return A data frame with a row for each band: the upper ends `distance` and `lag`, the `ratio`
#'   with its `lower` and `upper` limits, its `p_value`, and the `observed` and `expected` pairs.
#'   `plot()` draws a heat map. It has two attributes:
#'   * `p_value`: one test of any interaction, which allows for looking at many bands;
#'   * `repeats`: the numbers of the events that may be further rows of one incident. They repeat
#'     an earlier row's exact or named place and its day, or its incident number, or are implausibly
#'     close to another event of their day.
#' @references Knox, E. G. (1964) The detection of space-time interactions. *Applied Statistics* 13,
#'   25-30.
#'
#'   Johnson, S. D. and others (2007) Space-time patterns of risk: a cross national assessment of
#'   residential burglary victimization. *Journal of Quantitative Criminology* 23, 201-219.
#' @examples
#' year <- as.Date(c("2024-01-01", "2024-12-31"))
#' X <- simulate_spacetime(spatstat.geom::square(20), 0.5, 2, 14, 5, year, eps = 0.25)
#' table <- near_repeat(snap_points(X, partition = 1, prop = 0.6), partition = 1)
#' table
#' plot(table)
#' @order 1
#' @export
near_repeat <- function(X, partition = NULL, time = NULL, distances = NULL, lags = NULL, ...,
                        snapped = NULL, nsim = NULL, level = 0.95, radius = NULL, window = NULL) {
  check_dots_empty(...)
  note_null_partition(X)
  level <- check_level(level)
  events <- with_clock_of(dated_events(X, partition, time, snapped, radius, window))
  pattern <- events$pattern
  nsim <- check_shuffles(nsim, if (pattern$n > 1e5) 39 else if (pattern$n > 5000) 199 else 999)
  lags <- in_unit_of_time(lags, "lags", events$clock)
  lags <- if (is.null(lags)) default_lags(events$clock) else check_breaks(lags, "lags")
  distances <- if (is.null(distances)) {
    default_distances(events, lags)
  } else {
    check_breaks(distances, "distances")
  }
  check_bands(distances, lags, events)
  if (distances[2] == 0) {
    events$snapping <- at_recorded_places(events$snapping)
  }
  lags <- resolved_lags(lags, events$clock)
  found <- core(rs_knox(
    pattern$handle, snapping_for_core(events$snapping),
    knox_for_core(distances[-1], lags[-1], events$clock, nsim)
  ))
  p_values <- shuffled_p_value(found$exceeded, nsim)
  bands <- data.frame(distance = rep(distances[-1], each = length(lags) - 1), lag = lags[-1])
  structure(
    cbind(bands, knox_ratios(found, utils::head(p_values, -1), level)),
    class = c("spatmmc_knox", "data.frame"), p_value = p_values[length(p_values)],
    repeats = report_repeats(
      events, "They are counted; to leave them out, use `X[-attr(table, \"repeats\")]`."
    ),
    spatmmc = list(
      breaks = list(distance = distances, lag = lags), nsim = nsim, level = level,
      units = c(distance = unit_label(pattern$X), lag = events$clock$unit),
      tie = if (nzchar(events$clock$unit) && events$clock$tick > 0) "same day" else "same time"
    )
  )
}

check_breaks <- function(breaks, arg) {
  is_valid <- is.numeric(breaks) && !is.object(breaks) && length(breaks) %in% 2:31 &&
    all(is.finite(breaks), breaks[1] == 0, breaks >= 0, diff(breaks[-1]) > 0, max(breaks) > 0)
  if (!is_valid) {
    abort(
      arg, "`", arg, "` must be 2 to 31 finite breaks that start at 0 and increase, as in ",
      "`c(0, 7, 14)`, not ",
      if (is.numeric(breaks)) toString(breaks, width = 60) else describe_value(breaks), "."
    )
  }
  as.double(breaks)
}

check_bands <- function(distances, lags, events) {
  diagonal <- sqrt(sum(sides_of(events$pattern$window)^2))
  first <- function(breaks) min(breaks[breaks > 0])
  if (first(distances) > diagonal || first(distances) < 1e-6 * max(diagonal, distances)) {
    abort(
      "distances", "`distances` must be in the window's unit, in which its diagonal is ",
      format_length(diagonal, events$X), ", but they reach ",
      format_length(max(distances), events$X), "."
    )
  }
  span <- events$clock$span
  if (first(lags) >= span || first(lags) < 1e-9 * max(span, lags)) {
    abort(
      "lags", "`lags` must be in the unit of `time`, whose events span ",
      with_unit(span, events$clock$unit), ", but the first is ",
      with_unit(first(lags), events$clock$unit), "."
    )
  }
}

# Dates that are known to the month say nothing of one week against the next.
resolved_lags <- function(lags, clock) {
  least <- 0.9 * clock$resolution
  if (least * clock$per_unit <= clock$tick || all(diff(lags) >= least)) {
    return(lags)
  }
  keep <- function(kept, end) if (end - kept[length(kept)] >= least) c(kept, end) else kept
  merged <- Reduce(keep, lags[-1], 0)
  merged[max(length(merged), 2)] <- if (max(lags) >= least) max(lags) else clock$resolution
  inform(
    "merged_lags", "Nine in ten dates are known only to ", with_unit(clock$resolution, clock$unit),
    " or worse, which cannot resolve narrower bands of lag. The bands are merged to the breaks ",
    toString(format_number(merged)), "."
  )
  merged
}

# Weeks, as is usual, unless the dates are coarser or the period is short.
default_lags <- function(clock) {
  step <- if (!nzchar(clock$unit) || clock$bulk < 70) {
    round_up(max(clock$bulk / 70, clock$resolution))
  } else {
    steps <- c(7, 14, 30, 90, 365, round_up(max(clock$resolution, 1)))
    steps[steps >= 0.9 * clock$resolution][1]
  }
  step <- min(step, clock$bulk / 2)
  step * 0:max(min(4, floor(clock$bulk / step / 2)), 1)
}

# The first band is to expect enough pairs of the best known events for a ratio to about 20%.
default_distances <- function(events, lags) {
  resolution <- resolution_of(events$snapping)
  is_precise <- class_widths(events$snapping) <= resolution
  places <- lapply(coordinates_of(events$pattern$X), `[`, is_precise)
  pairs <- sum(is_precise)^2 * min(lags[lags > 0]) / events$clock$bulk
  step <- distance_of_share(places, max(30, sum(is_precise) / 50) / pairs)
  widest <- sqrt(sum(sides_of(events$pattern$window)^2)) / 10
  step <- round_up(min(max(step, resolution, 1e-4 * widest), widest))
  has_repeats <- resolution == 0 && sum(duplicated(place_keys(places))) >= 10
  c(if (has_repeats) 0, step * 0:5)
}

# The variance of a ratio grows in proportion to it, as a count's does, and the limits allow for
# that.
knox_ratios <- function(found, p_values, level) {
  expected <- found$expected
  observed <- pmax(zapsmall(expected + found$excess, 12), 0)
  ratio <- ifelse(expected > 1e-9, observed / expected, NA)
  reach <- pmax(
    stats::qnorm((1 + level) / 2)^2 * found$least_variances,
    stats::qt((1 + level) / 2, found$freedom)^2 * found$variances / pmax(ratio, 1), na.rm = TRUE
  )
  half <- sqrt(reach * (ratio + reach / 4))
  data.frame(
    ratio, lower = pmax(ratio + reach / 2 - half, 0), upper = ratio + reach / 2 + half,
    p_value = replace(p_values, is.na(ratio), NA), observed, expected
  )
}
