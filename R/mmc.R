#' Modified minimum contrast
#'
#' Fits a log-Gaussian Cox process (LGCP) to a point pattern in which many events share a location,
#' without deleting or moving any. It needs no starting values, and a change in the unit of length
#' only rescales `phi`.
#'
#' The log-intensity is a trend plus a Gaussian field with covariance
#' \eqn{\sigma^2 \exp(-h / \phi)}{sigma2 exp(-h / phi)}, so that
#' \deqn{K(r) = 2 \pi \int_0^r s \exp(\sigma^2 e^{-s / \phi}) ds.}{
#'   K(r) = 2 pi integral from 0 to r of s exp(sigma2 exp(-s / phi)) ds.}
#' The estimate minimises the mean of
#' \deqn{|\hat K(r)^q - K(r)^q|^p}{|Khat(r)^q - K(r)^q|^p}
#' over those of 513 even distances from 0 to `rmax` that are at least `delta`, where
#' \eqn{\hat K}{Khat} is that of [k_function()]. With `delta = 0` this is ordinary minimum contrast.
#'
#' K is cumulative, so the pairs at distance zero are still in \eqn{\hat K}{Khat} beyond `delta`.
#' The method works because they roughly replace the close pairs that snapping destroyed;
#' subtracting them would give another estimator. It is a heuristic, and can fail when most events
#' are snapped or the cells are wide compared with `phi`.
#'
#' @section Warnings:
#' A doubtful fit is returned with one warning, of class `spatmmc_warning` and the first of these
#' subclasses that applies. `fit$diagnosis` holds the last part of that name, or `"sound"`.
#' \describe{
#'   \item{`spatmmc_warning_no_clustering`}{The fitted K is nowhere three standard deviations
#'     above that of a Poisson pattern of this size, so `phi` is arbitrary.}
#'   \item{`spatmmc_warning_collapsed`}{`phi` is below `delta / 4` or `rmax / 512`: the model has
#'     become a spike that imitates the duplicates. With `delta = 0`,
#'     \eqn{\sqrt{\hat K(0) / \pi}}{sqrt(Khat(0) / pi)} takes the place of `delta` here.}
#'   \item{`spatmmc_warning_on_bound`}{A parameter ended on `lower` or `upper`.}
#' }
#'
#' @inheritParams k_function
#' @inheritParams delta_thirds
#' @param delta A number: the distance at which the contrast starts. The default is
#'   [delta_thirds()] of `partition`, or else 0 if `X` has no duplicates.
#' @param model String: `"lgcp"`.
#' @param rmax A number: the distance at which the contrast ends. The default is a quarter of the
#'   shorter side of the window's frame.
#' @param correction String: the edge correction, `"isotropic"`, `"translation"`, `"border"` or
#'   `"none"`.
#' @param q,p Numbers: the powers in the contrast.
#' @param lower,upper Named numeric vectors of bounds, such as `c(phi = 5)`. By default `phi` is
#'   from `rmax / 1e4` to `1000 * rmax`, and `sigma2` from 1e-6 to 50. Equal bounds hold a
#'   parameter fixed.
#' @return A fit of class `spatmmc_mmc`; see [spatmmc_fit] for its methods.
#' @inherit spatmmc-package references
#' @examples
#' # Addresses of cancer cases, rounded to 0.1 km
#' fit <- mmc(spatstat.data::chorley, partition = 0.1)
#' fit
#' coef(fit)
#' plot(fit)
#' @export
mmc <- function(X, delta = NULL, partition = NULL, lambda = NULL, model = "lgcp", rmax = NULL,
                correction = "isotropic", ..., q = 1 / 4, p = 2, lower = NULL, upper = NULL,
                renormalise = TRUE, window = NULL) {
  check_dots_empty(...)
  model <- as_model(model)
  pattern <- prepare_pattern(with_window(X, window, partition))
  partition <- optional_partition(partition, pattern$window)
  delta <- choose_delta(delta, partition, pattern)
  settings <- contrast_settings(
    pattern$window, model, delta$value, rmax, correction, q, p, lower, upper, renormalise,
    delta_source = delta$source
  )
  intensity <- event_intensity(lambda, pattern)
  curve <- empirical_curve(
    pattern, intensity, r_grid(settings$rmax), settings$correction, settings$renormalise
  )
  result <- fit_curve(curve, settings, model)
  fit <- new_fit(
    "spatmmc_mmc",
    call = match.call(), model = model, coefficients = result$coefficients,
    diagnosis = result$diagnosis, contrast = result$contrast, settings = settings,
    delta_source = delta$source, curve = c(curve, list(fitted = result$fitted)),
    X = pattern$X, counts = count_duplicates(pattern), partition = partition,
    lambda = lambda, bandwidth = intensity$bandwidth
  )
  warn_if_doubtful(fit)
  fit
}

#' @param curve The result of `empirical_curve()`.
#' @param settings The result of `contrast_settings()`.
#' @param model The result of `as_model()`.
#' @noRd
fit_curve <- function(curve, settings, model) {
  result <- core(rs_fit_k(curve, settings))
  c(result, list(coefficients = stats::setNames(result$parameters, model$parameters)))
}
