#' The pair correlation function and K-function of the true locations
#'
#' @description
#' These curves show whether events cluster, or keep apart, at each distance. They allow for events
#' that were *snapped*, which means recorded at the centre of a *cell* such as a district. So they
#' describe the true locations, and not the recorded ones. They assume no model of the clustering.
#' Look at a curve before you fit a model, and afterwards plot the fit beside it.
#'
#' Call [set_snapping()] first, and then `pcf_snapped(X)` or `k_snapped(X)`.
#' `vignette("clustering")` has examples, and the measured accuracy.
#'
#' @section Reading the curves:
#' `pcf_snapped()` estimates the *pair correlation function* \eqn{g(r)}. This says how many times
#' likelier it is to find another event at distance \eqn{r} from an event than it would be by
#' chance. Values above 1 mean clustering. Values below 1 mean that events keep apart (inhibition).
#'
#' `k_snapped()` estimates the *K-function* \eqn{K(r)}, which adds up the pair correlation over all
#' distances up to \eqn{r}. By chance it would be \eqn{\pi r^2}{pi r^2}.
#'
#' `lambda` defines what "by chance" means. By default it means an even spread over the study
#' region, so events that merely follow the population count as clustered. To see the clustering
#' beyond a trend, give `lambda = kernel_auto()`, or a formula with covariates. Only the shape of
#' `lambda` matters here, and not its overall level.
#'
#' @section Method:
#' Pairs of events are counted as in [fit_snapped()]. A spline for \eqn{\log g}{log g} is fitted to
#' those counts, and its smoothness is chosen by marginal likelihood (Wood and Fasiolo 2017).
#'
#' The K-function is not smoothed. A pair of exactly located events counts as it does in
#' [k_function()]. A pair that includes a snapped event is shared among the true distances that it
#' may have. The positions of the exact events within their cells help to tell which distances are
#' likely.
#'
#' Real districts tend to be small where events are dense, and both curves allow for this.
#'
#' @section Repeats at one place:
#' Several events can share an exact place, such as one address. The pairs that such *repeats* form
#' at distance zero are left out of both curves. So are the repeats that are expected among the
#' snapped events. To count them in the K-function, add `attr(x, "repeats")` to it, where `x` is the
#' result.
#'
#' A town is not an exact place, because it stands for the land around it. Such places are treated
#' as cells; see [near_places()]. Rounded coordinates are recognised, and the curve is then smoothed
#' over the rounding step.
#'
#' @section Two types of event:
#' With `from = "a"` and `to = "b"`, the result is a cross-type curve. It shows whether events of
#' type b gather near events of type a. The two types may be snapped at different rates. If `lambda`
#' is a kernel estimate or a formula, it is estimated separately for each type.
#'
#' Two types appear to attract each other here even if they merely occur in the same towns. To ask
#' whether their spatial distributions differ, use [test_labelling()].
#'
#' @section Confidence bands:
#' Give `level` to get a confidence band. The band is pointwise: its level holds for each distance
#' separately, and not for the whole curve at once. It is a band for the curve of the process that
#' generated the events, not for the curve of this one pattern.
#'
#' The variance comes from a jackknife, which leaves out each of about 25 tiles of the study region
#' in turn. An allowance for the bias of smoothing is added. The band reaches farther above the
#' estimate than below it, because a few large clusters determine much of the curve.
#'
#' The band treats `lambda` as known. It is too narrow if the clusters are nearly as wide as a tile.
#'
#' @inheritSection k_function Large data sets
#' @inheritParams fit_snapped
#' @inheritParams k_function
#' @param lambda The trend against which clustering is measured. `NULL` means a constant. It can be
#'   [kernel_auto()], a formula with covariates, or any other form that [fit_snapped()] accepts.
#' @param data The covariates that a formula in `lambda` names: `sf` polygons, a named list of
#'   images or raster grids, or another form that [fit_snapped()] accepts.
#' @param rmax A number: the longest distance in the default `r`. The default is a quarter of the
#'   shorter side of the study region's bounding box.
#' @param level A number between 0 and 1, such as 0.95: the level of a confidence band. `NULL` gives
#'   no band.
#' @param from,to Character vectors: the types of event for a cross-type curve. Several types in one
#'   argument are pooled. `from` alone gives the curve of that type by itself.
#' @param type String: the name of the column of the marks (the events' attributes) that holds the
#'   types. It can also be a vector with a type for each event. By default the marks are searched
#'   for the types in `from` and `to`.
#' @param radius A number, or numbers named by class (see [set_snapping()]): how far an event may be
#'   from its recorded place, if it was not snapped to a cell. The default is any radius stored by
#'   `set_snapping()`. Without one, such events are taken as exact, unless they are at named places
#'   such as towns.
#' @return A spatstat function table (`fv`), which is a data frame that can be plotted; see
#'   [plot.spatmmc_curve()]. Its columns are:
#'   * `r`: the distance;
#'   * `theo`: the value of the curve by chance;
#'   * `est`: the estimate;
#'   * `lo` and `hi`: the lower and upper edges of the confidence band, if you gave `level`.
#'
#'   It also has two attributes:
#'   * `resolved`: the distance below which the snapping hides the curve, so that the estimate is an
#'     extrapolation. It is half the width of a cell if under a tenth of the events are exact, and
#'     otherwise 0;
#'   * `repeats`: the amount that repeats at one place would add to the K-function at every
#'     distance.
#' @references Wood, S. N. and Fasiolo, M. (2017) A generalized Fellner-Schall method for smoothing
#'   parameter optimization. *Biometrics* 73, 1071-1081.
#' @seealso [test_clustering()] tests whether the clustering is more than chance. [fit_snapped()]
#'   summarises it by a range and a strength.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' g <- pcf_snapped(X, level = 0.95)
#' plot(g, recorded = TRUE, fit = fit_snapped(X))
#'
#' # Hickories and maples avoid each other.
#' trees <- snap_points(spatstat.data::lansing, partition = 0.1, prop = 0.6)
#' trees <- set_snapping(trees, partition = 0.1)
#' plot(k_snapped(trees, from = "hickory", to = "maple", level = 0.95))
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
