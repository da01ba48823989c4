#' Estimate the intensity of events, as an image or at each event
#'
#' @description
#' The *intensity* is the expected number of events per unit area at each place. By default,
#' `estimate_intensity()` gives a kernel estimate of it, which is a smoothed map of the events. It
#' also evaluates any other form of `lambda`, so you can see the trend that [k_function()] or
#' [mmc()] would use.
#'
#' A kernel estimate smooths the locations as they were recorded. For a map of risk that allows for
#' events snapped to districts or towns, use [fit_field()].
#'
#' @details
#' The default estimate places a Gaussian kernel \eqn{\kappa}{k} at each event \eqn{x_i}. To correct
#' for the edge, it divides each kernel by \eqn{q(x_i)}, the share of that kernel that lies inside
#' the study region:
#' \deqn{\hat\lambda(u) = \sum_i \kappa(u - x_i) / q(x_i).}{lambda(u) = sum_i k(u - x_i) / q(x_i).}
#' The sum is computed directly at each event or pixel centre \eqn{u}. [kernel_fixed()] describes
#' the other kernels and edge corrections.
#'
#' @inheritParams k_function
#' @param at String: `"pixels"` for an image, or `"points"` for the value at each event.
#' @param ... Must be empty.
#' @param dimyx One or two whole numbers: the numbers of rows and columns in the image, which can
#'   have at most 2^24 pixels. The default is spatstat's default. If the study region is itself a
#'   pixel mask, the default is its pixels. If the pixels are too wide for the bandwidth of a
#'   kernel, there is a warning of class `spatmmc_warning_pixels`.
#' @return A spatstat image (`im`), or a numeric vector with a value for each event of `X`. The
#'   values are in events per unit area. For a kernel estimate, the attribute `"bandwidth"` holds
#'   the bandwidth, which is the global bandwidth if the kernel is adaptive.
#' @inherit kernel_fixed references
#' @examples
#' X <- spatstat.data::chorley
#' surface <- estimate_intensity(X, kernel_adaptive())
#' attr(surface, "bandwidth")
#' plot(surface, main = "Cases per square km")
#' head(estimate_intensity(X, kernel_fixed(1.5), at = "points"))
#' @export
estimate_intensity <- function(X, lambda = kernel_fixed(), at = c("pixels", "points"), ...,
                               dimyx = NULL, window = NULL) {
  check_dots_empty(...)
  at <- check_choice(at, "at", c("pixels", "points"))
  pattern <- prepare_pattern(with_window(X, window), least = 1)
  lambda <- resolve_lambda(lambda, NULL, pattern)
  if (at == "pixels") {
    return(intensity_image(lambda, pattern, pixel_mask(pattern$window, dimyx), is_shown = TRUE))
  }
  intensity <- evaluate_lambda(lambda, pattern)
  check_lambda_values(intensity$values, "event")
  structure(intensity$values, bandwidth = intensity$bandwidth)
}

#' @param lambda What the user gave.
#' @param pattern The result of `prepare_pattern()`.
#' @param mask An `owin` of type mask.
#' @param is_shown Logical: whether the user sees the image, and can choose its pixels.
#' @noRd
intensity_image <- function(lambda, pattern, mask, is_shown = FALSE) {
  intensity <- evaluate_lambda(lambda, pattern, pixel_centres(mask))
  check_lambda_values(intensity$values, "pixel")
  if (is_shown && is_kernel(lambda)) {
    warn_if_pixels_coarse(intensity$narrowest, mask)
  }
  image <- structure(fill_mask(mask, intensity$values), bandwidth = intensity$bandwidth)
  set_projection(image, projection_of(pattern$window))
}

# At two and a half bandwidths to a pixel, a kernel's sampled mass can be off by a sixth.
warn_if_pixels_coarse <- function(bandwidth, mask) {
  pixel <- max(mask$xstep, mask$ystep)
  if (pixel > 2.5 * bandwidth) {
    enough <- ceiling(rev(sides_of(mask)) / bandwidth)
    warn(
      "pixels", "The pixels, of side ", format_length(pixel, mask, 3), ", are too wide for a ",
      "kernel as narrow as ", format_length(bandwidth, mask, 3), ", so the image misses or ",
      "overstates its peaks. ",
      if (prod(enough) <= limits$pixels) paste0("Give `dimyx = c(", toString(enough), ")`.") else
        "Use a wider bandwidth, or `at = \"points\"` in `estimate_intensity()`."
    )
  }
}
