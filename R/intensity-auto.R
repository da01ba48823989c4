#' An automatic trend for measuring clustering
#'
#' @description
#' Give `lambda = kernel_auto()` to [fit_snapped()], [mmc()], [pcf_snapped()] or [test_clustering()]
#' when events are denser in some parts of the region than in others, and you have no covariates
#' that explain why. It smooths the events into a broad trend, and the method then measures the
#' clustering beyond that trend.
#'
#' The *bandwidth* of a kernel estimate says how much it smooths. `kernel_auto()` chooses a
#' bandwidth wide enough to keep the clusters out of the trend. The usual selectors, which
#' [kernel_fixed()] and [kernel_adaptive()] use, assume that events are independent. Their trend
#' therefore follows the clusters, and leaves little or no clustering for a fit to find.
#'
#' The data alone cannot say where trend ends and clustering begins, and real events cluster at many
#' scales. [trend_profile()] shows how much your estimates depend on the bandwidth.
#' `vignette("methods")` says which estimates to report, and `vignette("clustering")` gives
#' the measured accuracy.
#'
#' @section How the bandwidth is chosen:
#' In this section, the *width* of the study region means the square root of its area.
#'
#' 1. A pilot fit by [fit_snapped()] measures the clusters, with a trend whose bandwidth is a fifth
#' of the region's width. The result of `fit_snapped()` barely depends on the bandwidth once it is
#' that wide.
#' 2. The pilot fit implies a K-function; see [k_function()].
#' 3. The chosen bandwidth is the one at which the inhomogeneous K-function of the data agrees with
#' the pilot's. The two are compared on average, over the distances from half of the default `rmax`
#' to the default `rmax`. A narrower kernel would absorb pairs of events that belong to the
#' clusters. A wider one would count pairs that are due to the trend as clustering.
#'
#' [fit_snapped()] needs less smoothing than [mmc()], so it takes the pilot's bandwidth if that is
#' the narrower. It also uses the uniform edge correction in place of Diggle's, because the uniform
#' correction leaves a flat intensity flat. [pcf_snapped()], [k_snapped()] and [test_clustering()]
#' do the same.
#'
#' The bandwidth is never below four times the range of the clusters, nor below a twentieth of the
#' region's width. If nearly all events are snapped to cells, it is also never below the width of
#' the cells. An upper limit overrides these rules: the bandwidth is at most 0.35 times the diagonal
#' of the region's bounding box. It does not depend on the `model` or the other settings of a fit.
#'
#' The pilot fit needs to know how the events were snapped. A function without a `partition`
#' argument, such as [k_function()], uses what [set_snapping()] stored with the events. If nothing
#' was stored, the duplicates at each location are assumed to have come from the area around it.
#'
#' @param ... Must be empty. To set a bandwidth yourself, use [kernel_fixed()].
#' @return An object of class `spatmmc_kernel`, to give as `lambda`. It stands for a Gaussian kernel
#'   with a fixed bandwidth, which is chosen only when a method uses it. A fit stores the chosen
#'   bandwidth as `fit$bandwidth`.
#' @inherit spatmmc-package references
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' fit <- fit_snapped(X, lambda = kernel_auto())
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
  chosen <- remembered(
    list(coordinates_of(pattern$X), pattern$window, snapping, has_free_level),
    core(rs_auto_kernel(pattern$handle, snapping_for_core(snapping), has_free_level))
  )
  kernel <- kernel_fixed(chosen$bandwidth, edge = chosen$edge)
  kernel$is_auto <- TRUE
  list(kernel = kernel, clusters = chosen$clusters)
}
