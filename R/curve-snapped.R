#' See the clustering through the snapping
#'
#' These curves show how events gather, or keep apart, at each distance. They are those of the
#' *true* locations, and assume no model. Look at one before a fit, and beside the fit afterwards.
#' `vignette("curves")` has examples and their accuracy.
#'
#' The pair correlation \eqn{g(r)} says how many times likelier another event is at distance
#' \eqn{r} from an event than it would be by chance: above 1 is clustering, and below 1 inhibition.
#' \eqn{K(r)} adds that up over all distances to \eqn{r}, and is \eqn{\pi r^2}{pi r^2} by chance.
#' `lambda` says what "by chance" means. By default it is an even spread, so towns count as
#' clusters.
#'
#' The pairs are counted as in [fit_snapped()], and a spline for \eqn{\log g}{log g} is fitted to
#' them, with its smoothness chosen by marginal likelihood. K is not smoothed. A pair of exact
#' events counts as in [k_function()], and a pair with a snapped event is shared among the distances
#' that it may have. Where the exact events lie in their cells helps to tell those distances. Cells
#' that are small where events are dense, as real districts are, are allowed for. Only the shape of
#' `lambda` matters, and not its level.
#'
#' @section Repeats:
#' Events that share an exact place, as at one address, are left out of both curves, and so are the
#' repeats expected among the snapped ones. Add `attr(x, "repeats")` to K to count them. Places that
#' stand for the land around them, as towns do, are cells instead; see [near_places()]. Coordinates
#' that were rounded are recognised, and the curve is smoothed over their step.
#'
#' @section Two types:
#' `from = "a", to = "b"` asks whether events of type b gather near those of type a. The types may
#' be snapped at different rates. Each has its own estimate of a kernel or a formula. Types that
#' only live in the same towns attract each other here; [test_labelling()] asks whether they differ.
#'
#' @section Bands:
#' They are pointwise, and are for the curve of the process that made the events. Their variance is
#' from a jackknife over about 25 tiles of the window, plus the bias that smoothing is expected to
#' leave. They reach farther up than down, because a few large clusters decide the curve. They take
#' `lambda` as known, and are too narrow if clusters are nearly as wide as a tile.
#'
#' @inheritParams fit_field
#' @inheritParams k_function
#' @inheritParams fit_snapped
#' @param lambda The trend, in any form that [fit_snapped()] takes. `NULL` is a constant.
#' @param data The covariates of a formula, as in [fit_snapped()].
#' @param level A number, such as 0.95, for a confidence band; or `NULL` for none.
#' @param from,to Types of events. Several in one argument are pooled. `from` alone gives that
#'   type's own curve.
#' @param type The name of the column of the marks that has the types, or a type for each event. By
#'   default the marks are searched.
#' @param radius A number, or numbers named by class: how far from its recorded place an event that
#'   is not in a cell may be. The default is 0.
#' @return An `fv`, as spatstat's functions take, with columns `r`, `theo` (by chance), `est`, and
#'   for a band `lo` and `hi`. See [plot.spatmmc_curve()]. It has two attributes:
#'   * `resolved`: the distance below which the cells hide the curve, and it is extrapolated. That
#'     is half a cell's width if under a tenth of the events are exact, and otherwise 0;
#'   * `repeats`: what they would add to K at every distance.
#' @references Wood, S. N. and Fasiolo, M. (2017) A generalized Fellner-Schall method for smoothing
#'   parameter optimization. *Biometrics* 73, 1071-1081.
#' @seealso [test_clustering()]
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' g <- pcf_snapped(X, partition = 50, level = 0.95)
#' plot(g, recorded = TRUE, fit = fit_snapped(X, partition = 50))
#'
#' # Hickories and maples avoid each other.
#' trees <- snap_points(spatstat.data::lansing, partition = 0.1, prop = 0.6)
#' plot(k_snapped(trees, partition = 0.1, from = "hickory", to = "maple", level = 0.95))
#' @export
pcf_snapped <- function(X, partition = NULL, snapped = NULL, lambda = NULL, r = NULL, ...,
                        level = NULL, from = NULL, to = NULL, type = NULL, rmax = NULL,
                        radius = NULL, data = NULL, window = NULL) {
  check_dots_empty(...)
  note_null_partition(X)
  events <- choose_types(located_events(X, partition, snapped, radius, window), from, to, type)
  free_curve("pcf", with_rules(events, lambda, data), r, rmax, level)
}

#' @rdname pcf_snapped
#' @export
k_snapped <- function(X, partition = NULL, snapped = NULL, lambda = NULL, r = NULL, ...,
                      level = NULL, from = NULL, to = NULL, type = NULL, rmax = NULL,
                      radius = NULL, data = NULL, window = NULL) {
  check_dots_empty(...)
  note_null_partition(X)
  events <- choose_types(located_events(X, partition, snapped, radius, window), from, to, type)
  free_curve("K", with_rules(events, lambda, data), r, rmax, level)
}

#' @param events The result of `choose_types()`.
#' @param lambda,data What the user gave.
#' @return `events`, with `rules` unless `lambda` is constant: a result of `rule_for_pairs()` for
#'   each type.
#' @noRd
with_rules <- function(events, lambda, data) {
  if (is.null(lambda) && is.null(data)) {
    return(events)
  }
  lambda <- with_partition_columns(lambda, events, data)
  is_per_event <- lambda_form(lambda) == "values"
  if (is_per_event && !is.null(events$kept)) {
    lambda <- check_lambda_length(lambda, length(events$kept))[events$kept]
  }
  sets <- if (is.null(events$types)) list(events) else
    lapply(1:2, function(k) select_events(events, events$types == k))
  lambdas <- Map(function(set, k) {
    own <- if (is_per_event && length(sets) > 1) lambda[events$types == k] else lambda
    resolve_lambda(own, data, set$pattern, set$snapping, TRUE)
  }, sets, seq_along(sets))
  events$rules <- Map(function(own, set) rule_for_pairs(own, set$pattern), lambdas, sets)
  events$snapping <- with_room_under(events$snapping, lambdas[[1]], events$pattern)
  events
}

#' @param statistic String: "K" or "pcf".
#' @param events The result of `with_rules()`.
#' @param r,rmax,level What the user gave.
#' @noRd
free_curve <- function(statistic, events, r, rmax, level) {
  rules <- events$rules
  pattern <- events$pattern
  if (pattern$n < 10) {
    abort("pattern", "A curve needs at least 10 events, but there are ", pattern$n, ". Pool more.")
  }
  r <- check_distances(r, rmax, pattern$window)
  if (r[length(r)] > sqrt(sum(sides_of(pattern$window)^2))) {
    abort("r", "`r` reaches beyond the window's diagonal. Give it in the window's unit.")
  }
  level <- if (!is.null(level)) check_level(level)
  subscript <- c(if (!is.null(rules)) "inhom", if (!is.null(events$types)) "cross")
  if (is.null(rules)) {
    rules <- rep(list(list()), if (is.null(events$types)) 1 else 2)
  }
  found <- core(rs_free_curve(
    pattern$handle, snapping_for_core(events$snapping),
    free_curve_for_core(r, statistic, !is.null(level), rules)
  ))
  columns <- list(est = replace(found$values, !is.finite(found$values), NA))
  descriptions <- "estimate of %s for the true locations"
  if (!is.null(level)) {
    columns[c("lo", "hi")] <- band_limits(columns$est, found, level)
    descriptions[2:3] <- paste0(c("lower ", "upper "), 100 * level, "%% confidence limit for %s")
  }
  curve <- new_fv(r, columns, descriptions, statistic, subscript[1], unitname(pattern$X))
  structure(
    curve, class = c("spatmmc_curve", class(curve)), resolved = found$resolved,
    repeats = found$repeats,
    spatmmc = list(
      statistic = statistic, ylab = attr(curve, "ylab"), level = level, labels = events$labels,
      unit = unit_label(pattern$X), recorded = found[c("edges", "recorded_k")]
    )
  )
}

# Most patterns lack the rare large cluster that makes up much of the mean, and then their estimate
# and its error are both too low. So the error grows towards the upper limit, and shrinks towards
# the lower. The two rates were set on simulated Cox and cluster processes.
band_limits <- function(estimate, found, level) {
  quantile <- stats::qt((1 + level) / 2, found$freedom)
  lapply(c(-2 / 5, 2 / 3), function(rate) {
    growth <- rate * pmax(found$cluster_shares, 1e-6)
    pmax(estimate + found$errors * sign(rate) * expm1(growth * quantile) / growth, 0)
  })
}
