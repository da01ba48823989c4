#' Estimate the range and strength of clustering from snapped events
#'
#' @description
#' Estimates how far clusters of events reach (`phi`) and how strong they are (`sigma2`), when some
#' or all of the events were *snapped*. A snapped event was recorded at the centre of its *cell*,
#' such as its district, and not where it happened. The fit allows each snapped event to lie
#' anywhere in its cell. No event is deleted or moved, and the method works even when every event is
#' snapped.
#'
#' Call [set_snapping()] first, and then `fit_snapped(X)`. Use `summary()` on the result for
#' confidence intervals and an explanation in words. For a map of the risk, use [fit_field()]
#' instead. `vignette("methods")` compares the `phi` and `sigma2` of the different methods, and says
#' which to report.
#'
#' @details
#' The default model is a log-Gaussian Cox process. In that model, the logarithm of the intensity
#' (the expected events per unit area) is a trend plus a spatial random effect. `sigma2` is the
#' variance of the random effect. `phi` is the distance over which its correlation falls to 37%.
#' [model_k()] describes the other models.
#'
#' You give the trend as `lambda`. The default is a constant, so every concentration of events
#' counts as clustering, even one that merely follows the population. To measure the clustering
#' beyond a broad trend, give `lambda = kernel_auto()`, or a formula with covariates.
#'
#' This method is spatmmc's own. It is not the method of Chen, Jun and Cook, which is [mmc()], and
#' it needs no `delta`. `vignette("clustering")` derives it, and gives its accuracy and its limits.
#'
#' @section Method:
#' The fit is a composite likelihood for pairs of events (Guan 2006). The pairs are sorted into bins
#' \eqn{b} by three things: the classes of the two events, the sizes of their cells, and the
#' distance between the cells' centres. A *class* is a group of events that were located in the same
#' way; see [set_snapping()].
#'
#' The expected number of pairs in a bin is linear in the pair correlation function \eqn{g}, whose
#' parameters are \eqn{\theta}{theta}:
#' \deqn{\mu_b(\theta) = \int T_b(s) g(s; \theta) ds.}{mu_b = integral of T_b(s) g(s; theta) ds.}
#' Here \eqn{s} is the true distance between two events. \eqn{T_b} is computed from the study
#' region, the cells, the intensity and the local share of each class. With \eqn{N_b} the observed
#' count, the estimate maximises \eqn{\sum_b w_b (N_b \log \mu_b - \mu_b)}. The weights \eqn{w_b}
#' fall with distance, at a rate that a preliminary fit chooses. No random numbers are used, so the
#' same data always give the same estimate.
#'
#' @section Warnings:
#' `fit$diagnosis` is `"sound"` if the fit found no problem. A doubtful fit is still returned, with
#' a warning. The warnings are those described in [mmc()], with these differences:
#' * `spatmmc_warning_no_clustering` applies in one more case. For the events to count as clustered,
#'   the counts of pairs must also depart from chance in the direction of the fitted model. They
#'   must do so by at least three standard deviations of the counts of independent events.
#' * `spatmmc_warning_unresolved` takes the place of `spatmmc_warning_collapsed`. It means that
#'   nearly all events are snapped, and that the estimated range is below a tenth of a cell's width.
#'   The data cannot identify so short a range.
#' * `spatmmc_warning_precision` means that the share of events that are snapped depends on the
#'   covariates in `lambda`. This biases the slopes of those covariates. [fit_field()] allows for
#'   such dependence, so take the slopes from there.
#'
#' @inheritSection k_function Large data sets
#' @inheritParams mmc
#' @param X The events, usually as the result of [set_snapping()]. Any other spatstat point pattern
#'   (`ppp`), or `sf` points, can be given together with `partition`.
#' @param partition,snapped The cells to which events were snapped (such as `sf` polygons of
#'   districts), and which events were snapped to them (such as a logical vector). [set_snapping()]
#'   lists the forms that they can take. Leave both out if `X` comes from `set_snapping()`. For any
#'   other `X`, `partition = NULL` says that no event was snapped to a cell.
#' @param ... Must be empty.
#' @param rmax A number: the longest recorded distance between two events that the fit can use. The
#'   default is a quarter of the shorter side of the study region's bounding box.
#' @param radius A number, or numbers named by class: how far an event may be from its recorded
#'   place, if it was not snapped to a cell. By default the radius of a class is worked out from its
#'   duplicates; see the section on duplicates at exact locations in [set_snapping()].
#' @return A fit of class `spatmmc_snapped`. `coef()` gives the estimates, with `phi` in the unit of
#'   the coordinates, and [confint()][confint.spatmmc_fit()] gives their confidence intervals.
#'   [spatmmc_fit] describes the other methods.
#' @seealso [pcf_snapped()] shows the clustering without a model. [goodness_of_fit()] tests the
#'   model, and [trend_profile()] shows how the estimates depend on the trend.
#' @references Guan, Y. (2006) A composite likelihood approach in fitting spatial point process
#'   models. *Journal of the American Statistical Association* 101, 1502-1512.
#' @examples
#' # Snap 80% of the trees to the centres of 50 m squares, and record that.
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.8)
#' X <- set_snapping(X, partition = 50)
#' fit <- fit_snapped(X)
#' fit
#' plot(fit)
#' @export
fit_snapped <- function(X, partition, snapped = NULL, lambda = NULL, model = "lgcp", ...,
                        radius = NULL, rmax = NULL, lower = NULL, upper = NULL, data = NULL,
                        covariance = NULL, nu = NULL, alpha = NULL, beta = NULL, window = NULL) {
  check_dots_empty(...)
  note_null_partition(X)
  if (missing(partition)) {
    partition <- require_snapping(X, "Give the cells, or `NULL` if nothing was snapped")
  }
  given <- as_given(match.call())
  model <- as_model(model, covariance, nu, alpha, beta)
  events <- located_events(X, partition, snapped, radius, window, spreads_piles = TRUE)
  pattern <- events$pattern
  snapping <- events$snapping
  rmax <- check_rmax(rmax, pattern$window)
  settings <- c(list(rmax = rmax), check_bounds(lower, upper, model, rmax))
  lambda <- with_partition_columns(lambda, events, data)
  lambda <- resolve_lambda(lambda, data, pattern, snapping, has_free_level = TRUE)
  warn_if_precision_varies(lambda, pattern, snapping)
  snapping <- with_room_under(snapping, lambda, pattern)
  result <- fit_censored(pattern, snapping, lambda, settings, model)
  warn_if_stuck(result$choice, lambda$bandwidth, pattern$window)
  classes <- names(snapping$precisions)
  pairs <- list2DF(c(
    list(first = classes[result$bins$first], second = classes[result$bins$second]),
    result$bins[c("distance", "observed", "fitted", "poisson")]
  ))
  new_fit(
    "spatmmc_snapped", given, model, result, settings, pattern,
    partitions = events$partitions, snapping = snapping, lambda = lambda,
    bandwidth = result$choice$bandwidth, range = result$range, level = result$level, pairs = pairs
  )
}

#' @param pattern The result of `prepare_pattern()`.
#' @param snapping The result of `as_snapping()`.
#' @param lambda The result of `resolve_lambda()`.
#' @param settings A list of `rmax`, `lower` and `upper`.
#' @param model The result of `as_model()`.
#' @noRd
fit_censored <- function(pattern, snapping, lambda, settings, model) {
  estimator <- censored_for_core(settings, model, rule_for_pairs(lambda, pattern))
  fit <- remembered(
    list(coordinates_of(pattern$X), pattern$window, snapping, estimator),
    core(rs_fit_censored(pattern$handle, snapping_for_core(snapping), estimator))
  )
  c(estimate_from_core(fit$estimate, model), fit[c("range", "level", "bins", "choice")])
}

# As `intensity_rule()`, but a trend stays as it was fitted.
rule_for_pairs <- function(lambda, pattern) {
  if (is_kernel(lambda) || is.null(lambda)) {
    return(intensity_rule(lambda, pattern))
  }
  # Refuses an intensity that is not positive at the events.
  event_intensity(lambda, pattern)
  surface <- as_surface(lambda, pattern)
  is_flat <- diff(range(surface$values, surface$on_pieces)) <= 1e-9 * max(surface$values)
  if (is_flat) list() else list(surface = surface)
}
