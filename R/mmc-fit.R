#' Modified minimum contrast
#'
#' The method of Chen, Jun and Cook. It says how far clusters reach (`phi`) and how strong they are
#' (`sigma2`) when many events share a location, without deleting or moving any. It matches a model
#' to K, the count of an event's neighbours within each distance, and ignores the shortest
#' distances. If you know the cells, [fit_snapped()] is more accurate.
#'
#' It needs no starting values, and a change in the unit of length only rescales the result. In the
#' default model, a log-Gaussian Cox process (LGCP), the log-intensity is a trend plus a Gaussian
#' field with covariance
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
#' The pair correlation is not cumulative, so with `statistic = "pcf"` nothing replaces the lost
#' pairs, and `delta` should exceed the kernel's half-width. The paper does not study this.
#'
#' `phi` is the range of the field. The "phi" that `kppm()` prints is a different quantity.
#' `snapped` matters only for covariates, [kernel_auto()] and simulating.
#'
#' @section Covariates:
#' With `lambda = ~ elev + x`, the log-intensity is linear in the terms, and is fitted by Poisson
#' likelihood on about 256 x 256 pixels. An event that was snapped contributes the intensity
#' integrated over its cell, not the covariates at a centroid where it did not happen. See
#' `coef(fit, "trend")`; `summary()` and `confint()` allow for clustering and snapping. If
#' nearly all events are snapped, a term that varies only within cells is barely identified, even in
#' its sign.
#'
#' Where a covariate is `NA` its nearest value is used, so no event is dropped. A warning of class
#' `spatmmc_warning_covariate_na` gives the events and the area affected.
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
#' The warning has the subclass `spatmmc_warning_absorbed` if the bandwidth of a kernel is so near
#' the clusters' scale that the trend has taken them up. That can happen to a fit that is otherwise
#' sound, and does not change `fit$diagnosis`.
#'
#' Before warning, the fit tries the likely remedies on the same data, and names the first that
#' gives a sound fit. So a doubtful fit takes a few times longer than a sound one. With very many
#' locations and a small `rmax`, it skips the trials that need longer distances, and so cannot tell
#' whether a kernel has absorbed the clusters.
#'
#' @inheritParams k_function
#' @inheritParams model_k
#' @param X The events: the result of [set_snapping()], any other point pattern (`ppp`), or `sf`
#'   points.
#' @param delta A number, which you should name: the distance at which the contrast starts. The
#'   default is [delta_thirds()] of the cells (the finest, if there are several sets), or else 0 if
#'   `X` has no duplicates.
#' @param rmax A number: the distance at which the contrast ends. The default is a quarter of the
#'   shorter side of the window's frame.
#' @param correction String: the edge correction, `"isotropic"`, `"translation"`, `"border"` or
#'   `"none"`.
#' @param q,p Numbers: the powers in the contrast. With `p` below 1 it has many local minima, and
#'   the best may be missed.
#' @param lower,upper Named numeric vectors of bounds, such as `c(phi = 5)`. By default `phi` is
#'   from `rmax / 1e4` to `1000 * rmax`, and `sigma2` from 1e-6 to 50; `scale` is as `phi`,
#'   and `kappa * rmax^2` from 1e-9 to 1e8. Equal bounds hold a parameter fixed.
#' @param statistic String: `"K"`, or `"pcf"` for the contrast on [pair_correlation()].
#' @param bandwidth A number: that of [pair_correlation()].
#' @param data The covariates of a formula in `lambda`: a named list of images, grids (as for
#'   `lambda`) and functions of `x` and `y`; one grid with named layers; or `sf` polygons, or a file
#'   of them. Others are looked for where the formula was written, and then among the columns of
#'   `partition`. An offset from polygons is each one's total, as in [fit_field()].
#' @param partition,snapped The cells, and which events were snapped to them, as in
#'   [set_snapping()].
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
                renormalise = TRUE, statistic = c("K", "pcf"), bandwidth = NULL, data = NULL,
                snapped = NULL, covariance = NULL, nu = NULL, alpha = NULL, beta = NULL,
                window = NULL) {
  check_dots_empty(...)
  note_null_partition(X)
  given <- as_given(match.call())
  if (is.numeric(delta)) {
    note_if_unnamed(delta, sys.call(), parent.frame())
  }
  model <- as_model(model, covariance, nu, alpha, beta)
  events <- read_geocoding(X, partition, snapped, window = window)
  pattern <- events$pattern
  partitions <- events$partitions
  delta <- choose_delta(delta, finest(partitions), pattern)
  settings <- contrast_settings(
    pattern$window, model, delta$value, rmax, correction, q, p, lower, upper, renormalise,
    statistic, bandwidth, delta_source = delta$source
  )
  # The contrast itself needs no classes, and finding them can take longer than it does.
  needs_snapping <- !is.null(events$settled) || !is.null(events$given$snapped) ||
    length(partitions) > 0 && (inherits(lambda, "formula") || is_auto_kernel(lambda))
  snapping <- if (needs_snapping) as_snapping(events, spreads_piles = TRUE)
  lambda <- with_partition_columns(lambda, events, data)
  lambda <- resolve_lambda(lambda, data, pattern, snapping)
  intensity <- event_intensity(lambda, pattern)
  warn_if_misscaled(lambda, pattern)
  result <- fit_contrast(pattern, intensity, settings, model)
  new_fit(
    "spatmmc_mmc", given, model, result, settings, pattern,
    partitions = partitions, snapping = snapping, lambda = lambda, bandwidth = intensity$bandwidth,
    contrast = result$contrast, delta = delta$value, delta_source = delta$source,
    curve = c(result$curve, list(fitted = result$fitted))
  )
}

# The other methods take the cells second, so `mmc(X, 50)` is easily misread.
note_if_unnamed <- function(delta, call, caller) {
  names <- names(match.call(function(...) NULL, call, envir = caller))
  if (length(delta) == 1 && !any(nzchar(names) & startsWith("delta", as.character(names)))) {
    inform(
      "unnamed_delta", "The unnamed ", format_number(delta), " is taken as `delta`, the distance ",
      "at which the contrast starts. Write `delta = ` to confirm that, or `partition = ` if it is ",
      "the side of the cells."
    )
  }
}

#' @param pattern The result of `prepare_pattern()`.
#' @param intensity The result of `event_intensity()`.
#' @param settings The result of `contrast_settings()`.
#' @param model The result of `as_model()`.
#' @noRd
fit_contrast <- function(pattern, intensity, settings, model) {
  curve <- empirical_curve(pattern, intensity, r_grid(settings$rmax), settings)
  c(fit_curve(curve, settings, model), list(curve = curve))
}

fit_curve <- function(curve, settings, model) {
  fit <- core(rs_fit_curve(curve_for_core(curve, settings), fitter_for_core(settings, model)))
  c(estimate_from_core(fit$estimate, model), fit[c("contrast", "fitted")])
}
