#' Estimate clustering by modified minimum contrast
#'
#' @description
#' Estimates how far clusters of events reach (`phi`) and how strong they are (`sigma2`), by the
#' method of Chen, Jun and Cook. The method is for data in which many events share a location,
#' because they were *snapped*: recorded at the centre of a *cell*, such as a district. No event is
#' deleted or moved.
#'
#' Use `mmc()` to apply or reproduce the published method, or when you know only roughly how far the
#' events were moved. If you know the cells, [fit_snapped()] is more accurate. `vignette("methods")`
#' compares the `phi` and `sigma2` of the different methods, and says which to report.
#'
#' @details
#' The K-function measures how many neighbours an event has within each distance; see
#' [k_function()]. *Minimum contrast* chooses the parameters that bring a model's K-function closest
#' to that of the data. Snapping distorts the K-function most at short distances, so the *modified*
#' method ignores all distances below a limit, `delta`. With `delta = 0` it is ordinary minimum
#' contrast.
#'
#' The default model is a log-Gaussian Cox process (LGCP). In that model, the logarithm of the
#' intensity (the expected events per unit area) is a trend plus a spatial random effect. `sigma2`
#' is the variance of the random effect. `phi` is the distance over which its correlation falls to
#' 37%. The "phi" that spatstat's `kppm()` prints is a different quantity; see [model_k()].
#'
#' The fit needs no starting values. Changing the unit of length only rescales the result.
#'
#' @section Method:
#' The random effect is a Gaussian field whose covariance at distance \eqn{h} is
#' \eqn{\sigma^2 \exp(-h / \phi)}{sigma2 exp(-h / phi)}. The model's K-function is then
#' \deqn{K(r) = 2 \pi \int_0^r s \, \exp(\sigma^2 e^{-s / \phi}) ds.}{
#'   K(r) = 2 pi integral from 0 to r of s exp(sigma2 exp(-s / phi)) ds.}
#' Let \eqn{\hat K}{Khat} be the estimate of [k_function()]. The fit minimises the *contrast*, which
#' is the mean of
#' \deqn{|\hat K(r)^q - K(r)^q|^p}{|Khat(r)^q - K(r)^q|^p}
#' over distances \eqn{r}. It takes 513 evenly spaced distances from 0 to `rmax`, and drops those
#' below `delta`.
#'
#' The K-function is cumulative, so pairs of duplicates, at distance zero, still count in
#' \eqn{\hat K}{Khat} beyond `delta`. This is intended. The method works because those pairs roughly
#' replace the close pairs that snapping destroyed, and subtracting them would give a different
#' estimator. The replacement is only a heuristic. It can fail when most events are snapped, or when
#' the cells are wide compared with `phi`.
#'
#' With `statistic = "pcf"`, the contrast uses the pair correlation function instead. That function
#' is not cumulative, so nothing replaces the lost pairs. `delta` should then exceed the half-width
#' of the smoothing kernel in [pair_correlation()]. The paper does not study this variant.
#'
#' The contrast itself does not need to know which events were snapped. That information is used
#' only to fit covariates, to choose the bandwidth of [kernel_auto()], and to simulate from the fit,
#' as the confidence intervals do.
#'
#' @section Covariates:
#' With a formula such as `lambda = ~ elev + x`, the logarithm of the intensity is linear in the
#' terms, as in a Poisson `glm()`. The names `x` and `y` stand for the coordinates. The coefficients
#' are fitted by Poisson likelihood, on a grid of about 256 x 256 pixels. `coef(fit, "trend")`
#' returns them. Their confidence intervals, from `summary()` or `confint(fit, "trend")`, allow for
#' both the clustering and the snapping.
#'
#' A snapped event did not happen at the centre of its cell, so the covariates at that centre are
#' not used. The event contributes the intensity integrated over its whole cell instead. If nearly
#' all events are snapped, the data therefore say little about a term that varies only within cells.
#' Even the sign of such a term may be wrong.
#'
#' Where a covariate is `NA`, its nearest known value is used, so no event is dropped. A warning of
#' class `spatmmc_warning_covariate_na` says how many events and how much area this affects.
#'
#' @section Warnings:
#' `fit$diagnosis` is `"sound"` if the fit found no problem. A doubtful fit is still returned, with
#' one warning. The warning has the class `spatmmc_warning`, and the first of the subclasses below
#' that applies. `fit$diagnosis` then holds the end of that name, such as `"collapsed"`.
#' \describe{
#'   \item{`spatmmc_warning_no_clustering`}{There is no clear clustering, so the estimate of `phi`
#'     is arbitrary. At no distance is the fitted K-function three standard deviations above that of
#'     the same number of independent events (a Poisson pattern).}
#'   \item{`spatmmc_warning_collapsed`}{The fitted clusters have shrunk to a spike, which describes
#'     the duplicates and not the true locations. The rule is that `phi` is below `delta / 4` or
#'     below `rmax / 512`. If `delta` is 0, the rule uses
#'     \eqn{\sqrt{\hat K(0) / \pi}}{sqrt(Khat(0) / pi)} in its place.}
#'   \item{`spatmmc_warning_on_bound`}{An estimate is at its `lower` or `upper` bound.}
#' }
#' If `lambda` is a kernel estimate whose bandwidth is close to the size of the clusters, the trend
#' absorbs the clusters, and `phi` may be far too small. The warning then has the subclass
#' `spatmmc_warning_absorbed`. This can happen to a fit that is otherwise sound, and it does not
#' change `fit$diagnosis`.
#'
#' Before it warns, the fit tries the likely remedies on the same data. The warning names the first
#' remedy that gives a sound fit. A doubtful fit therefore takes a few times longer than a sound
#' one. With over 50,000 events, a doubtful fit warns at once, and tries the remedies only when you
#' print it. If there are very many locations and `rmax` is small, the trials that need longer
#' distances are skipped. The fit then cannot tell whether a kernel has absorbed the clusters.
#'
#' @inheritSection k_function Large data sets
#' @inheritParams k_function
#' @inheritParams model_k
#' @param X The events, usually as the result of [set_snapping()]. Any other spatstat point pattern
#'   (`ppp`), or `sf` points, can be given too.
#' @param delta A number: the shortest distance that the contrast uses. Always name this argument.
#'   In the other methods the second argument is `partition`, so an unnamed number is easily
#'   misread. The default is [delta_thirds()] of the cells, or of the finest cells if there are
#'   several sets. If no cells are known, the default is 0 for events without duplicates, and events
#'   with duplicates need a `delta`.
#' @param rmax A number: the longest distance that the contrast uses. The default is a quarter of
#'   the shorter side of the study region's bounding box.
#' @param correction String: the edge correction, which makes up for unseen neighbours outside the
#'   study region. It is `"isotropic"`, `"translation"`, `"border"` or `"none"`.
#' @param q,p Numbers: the two powers in the contrast; see the section on the method. With `p` below
#'   1 the contrast has many local minima, and the search may miss the best one.
#' @param lower,upper Named numeric vectors: bounds on the estimates, such as `c(phi = 5)`. Give a
#'   parameter equal bounds to hold it fixed. By default `phi` and `scale` may range from
#'   `rmax / 1e4` to `1000 * rmax`, `sigma2` from 1e-6 to 50, and `kappa * rmax^2` from 1e-9 to 1e8.
#' @param statistic String: the curve that is fitted. It is `"K"` for the K-function, or `"pcf"` for
#'   the pair correlation function of [pair_correlation()].
#' @param bandwidth A number: with `statistic = "pcf"`, the smoothing bandwidth of
#'   [pair_correlation()].
#' @param data The covariates that a formula in `lambda` names. One of:
#'   * `sf` polygons whose columns are the covariates, or the path of a file of them. A column in an
#'     offset is taken as the total for each polygon, such as its population; see [fit_field()];
#'   * a named list of spatstat images (`im`), raster grids (from terra, stars or raster) and
#'     functions of `x` and `y`;
#'   * one raster grid with named layers.
#'
#'   A covariate that is not in `data` is a column of the polygons to which the events were snapped,
#'   unless you have an image, a grid or a function of that name.
#' @param partition,snapped The cells to which events were snapped (such as `sf` polygons of
#'   districts), and which events were snapped to them (such as a logical vector). [set_snapping()]
#'   lists the forms that they can take. Leave both out if `X` comes from `set_snapping()`.
#' @return A fit of class `spatmmc_mmc`. `coef()` gives the estimates, with `phi` in the unit of the
#'   coordinates, and [confint()][confint.spatmmc_fit()] gives their confidence intervals.
#'   [spatmmc_fit] describes the other methods.
#' @seealso [delta_profile()] shows how the estimates depend on `delta`.
#'   `vignette("simulation-study")` repeats the paper's study of the method.
#' @inherit spatmmc-package references
#' @examples
#' # Addresses of cancer cases, rounded to 0.1 km
#' X <- set_snapping(spatstat.data::chorley, partition = 0.1)
#' fit <- mmc(X)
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
