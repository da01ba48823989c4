#' Test for clustering, or for a difference between two types
#'
#' `test_clustering()` asks whether events gather, or keep apart, more than their trend explains.
#' `test_labelling()` asks whether two types are placed alike, as a case-control study does. The
#' usual tests take a pile at a centroid for a cluster; these allow for the snapping.
#'
#' Both compare a curve of the data with those of simulated patterns, at all distances at once, by
#' the global envelope of [goodness_of_fit()]. The plot shows at which distances the data stand out.
#' Distances are the true ones, but snapped pairs are blurred, which weakens the curves; use
#' [pcf_snapped()] to see how strong an effect is. Repeats at exact places are left out.
#'
#' `test_clustering()` scatters independent events by `lambda`, as many of each precision as the
#' data have, and with as many repeats. It snaps them as the data were, and estimates a kernel or a
#' formula again on each pattern. If the events are at named places, and you have not given
#' [near_places()] all of them, only distances beyond two catchments' width are compared.
#'
#' `test_labelling()` shuffles the types among events of the same precision. So it holds when one
#' type is snapped more often than the other, unless that difference itself varies from place to
#' place. It needs no `lambda`, since each type is the other's baseline.
#'
#' @inheritParams pcf_snapped
#' @inheritParams goodness_of_fit
#' @param from,to The two types, such as cases and controls. Several in one argument are pooled.
#' @param statistic String. `"difference"` asks whether `from` is more, or less, clustered than
#'   `to`. `"cross"` asks whether the types avoid or seek each other, beyond what all events do.
#' @param level A number: the envelope's coverage.
#' @param rmax A number: the longest distance to compare. The default is a quarter of the shorter
#'   side of the window's frame.
#' @return A list that prints and plots, with the `p_value` and a data frame `curves` of `r` and the
#'   `observed`, `central`, `lower` and `upper` values. For clustering they are K over its value by
#'   chance. For labelling they are a difference of two K, over the K of both types together.
#' @references Diggle, P. J. and Chetwynd, A. G. (1991) Second-order analysis of spatial clustering
#'   for inhomogeneous populations. *Biometrics* 47, 1155-1163.
#' @examples
#' trees <- snap_points(spatstat.data::lansing, partition = 0.1, prop = 0.6)
#' test_clustering(trees, partition = 0.1, nsim = 39)
#' test <- test_labelling(trees, partition = 0.1, from = "maple", to = "redoak")
#' test
#' plot(test)
#' @export
test_clustering <- function(X, partition = NULL, snapped = NULL, lambda = NULL, ..., nsim = 199,
                            level = 0.95, rmax = NULL, radius = NULL, data = NULL, window = NULL) {
  check_dots_empty(...)
  note_null_partition(X)
  events <- located_events(X, partition, snapped, radius, window)
  pattern <- events$pattern
  settings <- test_settings(pattern, nsim, level, rmax)
  lambda <- with_partition_columns(lambda, events, data)
  lambda <- resolve_lambda(lambda, data, pattern, events$snapping, has_free_level = TRUE)
  # An intercept alone leaves the shape of a trend, which is all that counts, as it is.
  is_fitted <- lambda_form(lambda) == "trend" &&
    !identical(names(lambda$coefficients), "(Intercept)")
  rule <- (if (is_fitted) intensity_rule else rule_for_pairs)(lambda, pattern)
  # The null has no empty ground, so every simulated event needs a recorded place to go to.
  snapping <- with_new_reaches(events$snapping, pattern$X, function(...) Inf)
  found <- core(rs_test_clustering(
    pattern$handle, snapping_for_core(snapping), pair_test_for_core(settings$rmax, settings$nsim),
    intensity_for_core(rule)
  ))
  found <- beyond_catchments(found, snapping, pattern$X)
  new_test(found, settings, "clustering", NULL, sqrt, function(root) pmax(root, 0)^2)
}

# A file shows no place without an event, so its counts vary less than chance would have them. In
# simulations, that evens out over the width of two catchments.
beyond_catchments <- function(found, snapping, X) {
  least <- 2 * sqrt(max(0, vapply(guessed_catchments(snapping), `[[`, 0, "median_area")))
  if (max(found$r) < least) {
    warn(
      "rmax", "The events are at named places, and within ", format_length(least, X, 2), " they ",
      "seem more evenly spread than they are. Raise `rmax` beyond that, or give `near_places()` ",
      "all the places."
    )
  }
  is_judged <- found$r >= min(least, max(found$r))
  list(r = found$r[is_judged], values = matrix(found$values, length(found$r))[is_judged, ])
}

#' @rdname test_clustering
#' @export
test_labelling <- function(X, partition = NULL, snapped = NULL, ..., from, to, type = NULL,
                           statistic = c("difference", "cross"), nsim = 199, level = 0.95,
                           rmax = NULL, radius = NULL, window = NULL) {
  check_dots_empty(...)
  note_null_partition(X)
  check_given("from", "to")
  statistic <- check_choice(statistic, "statistic", c("difference", "cross"))
  events <- choose_types(located_events(X, partition, snapped, radius, window), from, to, type)
  if (is.null(events$types)) {
    abort("to", "`from` and `to` must name two different types.")
  }
  settings <- test_settings(events$pattern, nsim, level, rmax)
  found <- core(rs_test_labelling(
    events$pattern$handle, snapping_for_core(events$snapping),
    pair_test_for_core(settings$rmax, settings$nsim), statistic == "cross"
  ))
  new_test(found, settings, statistic, events$labels, identity, identity)
}

test_settings <- function(pattern, nsim, level, rmax) {
  level <- check_level(level)
  list(
    level = level, nsim = check_count(nsim, "nsim", 1e5, least = least_replicates(level)),
    rmax = check_rmax(rmax, pattern$window), unit = unit_label(pattern$X)
  )
}

#' @param found The core's curves.
#' @param settings The result of `test_settings()`.
#' @param statistic String: "clustering", "difference" or "cross".
#' @param labels Character vector: the two types.
#' @param steadies,inverse Functions: to the scale on which the curves are compared, and back.
#' @noRd
new_test <- function(found, settings, statistic, labels, steadies, inverse) {
  values <- matrix(found$values, length(found$r))
  envelope <- global_envelope(steadies(values), settings$level)
  curves <- data.frame(r = found$r, observed = values[, 1], lapply(envelope$limits, inverse))
  structure(
    c(
      list(p_value = envelope$p_value, curves = curves, statistic = statistic, labels = labels),
      settings[c("nsim", "level", "unit")]
    ),
    class = "spatmmc_test"
  )
}

#' Score each curve by its largest deviation from the mean, in standard deviations
#'
#' @param values Matrix: a column for the data, and then one for each simulated pattern.
#' @param level Number.
#' @return A list: the `p_value`, and the `central`, `lower` and `upper` `limits`.
#' @noRd
global_envelope <- function(values, level) {
  central <- rowMeans(values)
  spread <- sqrt(rowMeans((values - central)^2))
  varies <- which(spread > 0)
  scores <- apply(abs(values - central)[varies, , drop = FALSE] / spread[varies], 2, max, 0)
  critical <- sort(scores, decreasing = TRUE)[floor((1 - level) * length(scores) + 1e-9) + 1]
  list(
    p_value = mean(scores >= scores[1]),
    limits = list(
      central = central, lower = central - critical * spread, upper = central + critical * spread
    )
  )
}
