#' Intensity as an image, or at the events
#'
#' Evaluates any form of `lambda`, so that you can see what [k_function()] and [mmc()] divide by.
#' The default is the sum of a Gaussian kernel \eqn{\kappa}{k} at each event, over its mass \eqn{q}
#' in the window,
#' \deqn{\hat\lambda(u) = \sum_i \kappa(u - x_i) / q(x_i),}{lambda(u) = sum_i k(u - x_i) / q(x_i),}
#' computed at the exact events or pixel centres. [kernel_fixed()] gives the variants.
#'
#' @inheritParams k_function
#' @param at String: `"pixels"` or `"points"`.
#' @param ... Must be empty.
#' @param dimyx One or two whole numbers: the image's rows and columns, at most 2^24 pixels in
#'   all. The default is that of spatstat, or the pixels of a mask window. Pixels too wide for a
#'   kernel bring a warning of class `spatmmc_warning_pixels`.
#' @return An `im`, or a number for each event of `X`, in events per unit area. A kernel's
#'   (global) bandwidth is in the attribute `"bandwidth"`.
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
