#' Fit a model through the snapping
#'
#' Says how far clusters reach (`phi`) and how strong they are (`sigma2`), from the distances
#' between events. Each snapped event is taken to lie somewhere in its cell. It needs no `delta`,
#' drops and moves no event, and works even when every event is snapped.
#' This is spatmmc's own method, not that of Chen, Jun and Cook;
#' `vignette("snapped")` derives it and gives its accuracy and limits.
#'
#' Pairs of events are counted in bins \eqn{b}, by their classes, the sizes of their cells and the
#' distance between the cells' centres. The expected count is linear in the pair correlation,
#' \deqn{\mu_b(\theta) = \int T_b(s) g(s; \theta) ds,}{mu_b = integral of T_b(s) g(s; theta) ds,}
#' where \eqn{T_b} follows from the window, the cells, the intensity and the local share of each
#' class. The estimate maximises \eqn{\sum_b w_b (N_b \log \mu_b - \mu_b)}. The weights fall with
#' distance, at a rate that a pilot fit chooses. The result is deterministic.
#'
#' @inheritParams set_snapping
#' @inheritParams mmc
#' @param X The events: the result of [set_snapping()], which needs no `partition`; any other point
#'   pattern (`ppp`); or `sf` points.
#' @param partition,snapped The cells, and which events were snapped to them, as in
#'   [set_snapping()]. For a plain pattern, `partition = NULL` says that none was.
#' @param rmax A number: the largest recorded distance that can count. The default is a quarter of
#'   the shorter side of the window's frame.
#' @param radius A number, or numbers named by class: how far from its recorded place an event that
#'   is not in a cell may be. By default the repeats of a class decide it; see [set_snapping()].
#' @return A fit of class `spatmmc_snapped`; see [spatmmc_fit] for its methods. It gives the
#'   warnings of [mmc()], and `spatmmc_warning_unresolved` if nearly all events are snapped and the
#'   scale is below a tenth of a cell. To count as clustered, the pairs must also lean towards the
#'   fitted model by three standard deviations of a Poisson pattern's.
#'   `spatmmc_warning_precision` says that the snapped share depends on the covariates of `lambda`,
#'   which biases their slopes; [fit_field()] allows for that.
#' @references Guan, Y. (2006) A composite likelihood approach in fitting spatial point process
#'   models. *Journal of the American Statistical Association* 101, 1502-1512.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.8)
#' fit <- fit_snapped(X, partition = 50)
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
  rule <- rule_for_pairs(lambda, pattern)
  fit <- core(rs_fit_censored(
    pattern$handle, snapping_for_core(snapping), censored_for_core(settings, model, rule)
  ))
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
