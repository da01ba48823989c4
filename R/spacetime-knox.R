#' Near-repeat analysis: are events close in both space and time?
#'
#' @description
#' Computes the Knox table, which shows whether an event is often followed by another nearby and
#' soon. Pairs of events are sorted into bands by the distance between them, and by the time between
#' them (the *lag*). The number of pairs in each band is divided by the number expected if place and
#' date were unrelated. A ratio of 2 means that there are twice as many pairs as expected.
#'
#' Persistent hot spots and seasonal patterns raise the observed and the expected counts alike, so
#' you need not model a trend. The bands refer to the *true* places and dates. The table allows for
#' events that were snapped to the centre of a cell such as a district, and for vague dates, such as
#' those known only to the month.
#'
#' Call [set_snapping()] first, and then `near_repeat(X)`. [fit_spacetime()] summarises the same
#' interaction in three numbers. `vignette("time")` has an example, and the measured accuracy.
#'
#' A ratio above 1 does not prove contagion. Any short-lived local cause raises it too, such as an
#' offensive, a festival, or a change in reporting.
#'
#' @section The bands:
#' Each band includes its upper end, and the first band also includes 0. So the band "0-7" has the
#' lags from 0 to 7 days, and "7-14" has those from 8 to 14. Pairs at the same place, and pairs on
#' the same day, therefore count in the first bands.
#'
#' To give such pairs a band of their own, start the breaks with 0 twice, as in
#' `lags = c(0, 0, 7, 14)`. If you do this for `distances`, events at named places such as towns
#' (see [near_places()]) are taken as exactly located, in every band.
#'
#' If the events have times of day, lags are measured in fractions of a day. Only events at the same
#' instant then have a lag of 0.
#'
#' @section Snapped places and vague dates:
#' A pair of events with exact places and dates counts in the one band that contains it. A pair with
#' a snapped place or a vague date could belong to several bands. It is shared among them according
#' to the probability of each. A band that is much narrower than the cells therefore gets a wide
#' confidence interval.
#'
#' Vague dates also limit how narrow a band of lag can be. For example, if nine in ten dates are
#' known only to the month, one week cannot be told from the next. Bands that are too narrow are
#' merged, with a message.
#'
#' @section Tests and intervals:
#' The p-values are one-sided, and test for an excess of pairs. They come from a permutation test,
#' which shuffles the dates among events that were located with the same precision. So they stay
#' valid even if the geocoding improved over the years.
#'
#' The confidence intervals come from a jackknife, which leaves out each stretch of time in turn. If
#' the study period is short, it leaves out each part of the map instead. An interval is never
#' narrower than it would be if the pairs were independent.
#'
#' @section Large data sets:
#' Each shuffle counts the pairs that are close in both space and time. Ten times as many events in
#' the same region and period give up to 100 times as many such pairs. To save time, lower `nsim`,
#' or shorten `distances` or `lags`.
#'
#' @inheritParams pcf_snapped
#' @param time When the events happened. It can be a vector of dates, date-times or numbers; the
#'   names of columns of the marks (the events' attributes); or the result of [event_dates()], whose
#'   page lists all the forms. The default is the dates that [set_snapping()] stored. If there are
#'   none, the marks are searched for dates.
#' @param distances,lags Numeric vectors: the breaks between the bands. Each starts at 0, and makes
#'   at most 30 bands. Distances are in the unit of the coordinates. Lags are in days, or in the
#'   unit of `time` if that is plain numbers. The default is five bands of distance and up to four
#'   of lag, as narrow as the number of events and their precision allow. A band for pairs at the
#'   same place is added if exactly located events often share a place.
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @param nsim A whole number: how many times to shuffle the dates. It is at least 19, or 0 to skip
#'   the tests. The default is 999. It falls to 199 for over 5,000 events, and to 39 for over
#'   100,000.
#' @param level A number between 0 and 1: the confidence level of the intervals.
#' @return A data frame with a row for each combination of a band of distance and a band of lag. It
#'   prints as a table of the ratios, and `plot()` draws it as a heat map. `as.data.frame()` shows
#'   all its columns:
#'   * `distance` and `lag`: the upper ends of the two bands;
#'   * `ratio`: the observed pairs divided by the expected pairs;
#'   * `lower` and `upper`: the confidence interval of the ratio;
#'   * `p_value`: the p-value for this band alone;
#'   * `observed` and `expected`: the numbers of pairs. `observed` need not be a whole number,
#'     because pairs can be shared among bands.
#'
#'   It also has two attributes:
#'   * `p_value`: the p-value of one overall test for space-time interaction, which allows for the
#'     multiple comparisons;
#'   * `repeats`: the positions in `X` of events that may be extra records of an incident that is
#'     already in the data. Such an event has the same day and the same exact or named place as an
#'     earlier row, or has the same incident number, or is implausibly close to another event of
#'     that day. These events are counted in the table. If there are any,
#'     `X[-attr(table, "repeats")]` removes them.
#' @references Knox, E. G. (1964) The detection of space-time interactions. *Applied Statistics* 13,
#'   25-30.
#'
#'   Johnson, S. D. and others (2007) Space-time patterns of risk: a cross national assessment of
#'   residential burglary victimization. *Journal of Quantitative Criminology* 23, 201-219.
#' @examples
#' year <- as.Date(c("2024-01-01", "2024-12-31"))
#' X <- simulate_spacetime(
#'   spatstat.geom::square(20), phi = 0.5, sigma2 = 2, tau = 14, lambda = 5, period = year,
#'   eps = 0.25
#' )
#' X <- set_snapping(snap_points(X, partition = 1, prop = 0.6), partition = 1)
#' table <- near_repeat(X)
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
