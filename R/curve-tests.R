#' Test for clustering, or for a difference between two types of event
#'
#' @description
#' `test_clustering()` tests whether events cluster, or keep apart, more than their trend explains.
#' `test_labelling()` tests whether two types of event, such as cases and controls, are distributed
#' in space in the same way.
#'
#' Both tests allow for events that were *snapped*, which means recorded at the centre of a cell
#' such as a district. The usual tests mistake the duplicates at each centre for a cluster. Call
#' [set_snapping()] first, and give its result as `X`. `vignette("clustering")` has examples, and
#' the measured size and power of the tests.
#'
#' @details
#' Both are Monte Carlo tests. They compare a curve of the data, based on the K-function, with the
#' curves of patterns that are simulated under the null hypothesis. All distances are compared at
#' once, by the global envelope test that [goodness_of_fit()] describes. The plot shows the
#' distances at which the data leave the envelope.
#'
#' The curves are functions of the true distance between events. But the distance of a pair with a
#' snapped event is uncertain, which blurs the curves and understates any effect. To see how strong
#' an effect is, use [pcf_snapped()]. Pairs of events at one exact place, such as an address, are
#' left out.
#'
#' @section The test of clustering:
#' The null hypothesis is that events occur independently of each other, with the intensity
#' `lambda`. With the default `lambda`, this is complete spatial randomness.
#'
#' Each simulated pattern has as many events at each level of precision as the data have, and as
#' many repeats at exact places. It is snapped in the same way as the data. If `lambda` is a kernel
#' estimate or a formula, it is estimated again for each pattern. With over 15,000 distinct
#' locations, the distant pairs are estimated from a sample, in the data and the simulations alike.
#'
#' Events that were recorded at named places, such as towns, need care. A file of events shows only
#' the places that had an event, so at short distances the events seem more evenly spread than they
#' are. Unless you gave the full list of places to [near_places()], the test therefore skips
#' distances below twice the width of a typical catchment. The *catchment* of a place is the area
#' that it stands for.
#'
#' @section The test of labelling:
#' The null hypothesis is random labelling: the type of an event does not depend on where it is. The
#' test needs no `lambda`, because each type serves as the baseline for the other.
#'
#' The simulations shuffle the types among events that were located with the same precision. So the
#' test stays valid if one type is snapped more often than the other. It is not valid if that
#' difference in snapping itself varies from place to place.
#'
#' @inheritSection k_function Large data sets
#' @inheritParams pcf_snapped
#' @inheritParams goodness_of_fit
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @param from,to Character vectors: the two types to compare, such as cases and controls. Several
#'   types in one argument are pooled.
#' @param statistic String: what `test_labelling()` looks for. `"difference"` asks whether type
#'   `from` is more, or less, clustered than type `to`. `"cross"` asks whether the two types attract
#'   or avoid each other, beyond the clustering of all their events together.
#' @param level A number between 0 and 1: the coverage of the envelope.
#' @param rmax A number: the longest distance to compare. The default is a quarter of the shorter
#'   side of the study region's bounding box.
#' @return A list that can be printed and plotted. Its element `p_value` is the p-value of the test.
#'   Its element `curves` is a data frame with these columns:
#'   * `r`: the distance;
#'   * `observed`: the curve of the data;
#'   * `central`: the centre of the simulated curves;
#'   * `lower` and `upper`: the edges of the envelope.
#'
#'   For `test_clustering()`, the curve is the K-function divided by its value by chance, so values
#'   above 1 mean clustering.
#'
#'   For `test_labelling()`, the curve is a difference between two K-functions, divided by the
#'   K-function of both types together. With `statistic = "difference"`, positive values mean that
#'   `from` is more clustered than `to`. With `"cross"`, positive values mean that the types attract
#'   each other.
#' @references Diggle, P. J. and Chetwynd, A. G. (1991) Second-order analysis of spatial clustering
#'   for inhomogeneous populations. *Biometrics* 47, 1155-1163.
#' @examples
#' trees <- snap_points(spatstat.data::lansing, partition = 0.1, prop = 0.6)
#' trees <- set_snapping(trees, partition = 0.1)
#' test_clustering(subset(trees, marks == "maple"), nsim = 39)
#' test <- test_labelling(trees, from = "maple", to = "redoak")
#' test
#' plot(test)
#' @order 1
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
#' @order 2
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
