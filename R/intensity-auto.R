#' A trend that leaves the clustering alone
#'
#' Use this as `lambda` when events are denser in some parts of the region than in others, and you
#' have no covariates that say why. It smooths the events into a broad trend, and chooses how much
#' to smooth so that the clusters stay out of it. The selectors of [kernel_fixed()] and
#' [kernel_adaptive()] assume independent events, so they follow the clusters, and leave little or
#' nothing for a fit to find.
#'
#' First [fit_snapped()] measures the clusters under a wide kernel, a fifth of the window's width;
#' that estimator barely depends on the bandwidth once it is wide. Those clusters imply a
#' K-function. The bandwidth is then the one at which the inhomogeneous K of the data agrees with
#' it, on average over the far half of the default `rmax`. A narrower kernel would take pairs away
#' from the clusters, and a wider one would add those of the trend.
#'
#' [fit_snapped()] needs less smoothing, and takes the pilot's bandwidth if that is narrower. It
#' also uses the uniform edge correction, which leaves a flat intensity flat, in place of Diggle's.
#'
#' The bandwidth is at least four times the clusters' range, the width of the cells if nearly all
#' events are snapped, and a twentieth of the window's width (the root of its area). It is at most
#' 0.35 of the window's diagonal. It does not depend on the model or the settings of a fit.
#' Functions that have no `partition` use what [set_snapping()] stored, or else take each pile as
#' gathered from around its place.
#'
#' Data cannot say where trend ends and clustering begins, and real events cluster at many scales.
#' [trend_profile()] shows how much the answer depends on that choice, and `vignette("bandwidth")`
#' gives the measured accuracy.
#'
#' @param ... Must be empty.
#' @return An object of class `spatmmc_kernel`, for a fixed Gaussian kernel. A fit records the
#'   choice as `fit$bandwidth`.
#' @inherit spatmmc-package references
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' fit <- fit_snapped(X, partition = 50, lambda = kernel_auto())
#' fit
#' plot(predict(fit), main = "Trend")
#' @export
kernel_auto <- function(...) {
  if (...length() > 0) {
    abort("argument", "`kernel_auto()` has no arguments. To set a bandwidth, use `kernel_fixed()`.")
  }
  recipe <- kernel_fixed()
  recipe$bandwidth <- "auto"
  recipe
}

# Before its bandwidth is chosen, or after.
is_auto_kernel <- function(lambda) {
  is_kernel(lambda) && (identical(lambda$bandwidth, "auto") || isTRUE(lambda$is_auto))
}

#' The fixed kernel that `kernel_auto()` stands for
#'
#' @param pattern The result of `prepare_pattern()`.
#' @param snapping The result of `as_snapping()`, or `NULL` if it is unknown.
#' @param has_free_level Logical: whether it is for `fit_snapped()`.
#' @return A list: the `kernel`, and the pilot's `clusters`, or `NULL` if it could measure none.
#' @noRd
settle_auto_kernel <- function(pattern, snapping, has_free_level) {
  if (is.null(snapping)) {
    snapping <- presumed_snapping(pattern)
  }
  chosen <- core(rs_auto_kernel(pattern$handle, snapping_for_core(snapping), has_free_level))
  kernel <- kernel_fixed(chosen$bandwidth, edge = chosen$edge)
  kernel$is_auto <- TRUE
  list(kernel = kernel, clusters = chosen$clusters)
}
