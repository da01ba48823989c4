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
#'   all. The default is that of spatstat, or the pixels of a mask window.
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
  lambda <- resolve_formula(lambda, NULL, pattern)
  if (at == "pixels") {
    return(intensity_image(lambda, pattern, pixel_mask(pattern$window, dimyx)))
  }
  intensity <- evaluate_lambda(lambda, pattern)
  check_lambda_values(intensity$values, "event")
  structure(intensity$values, bandwidth = intensity$bandwidth)
}

#' @param lambda What the user gave.
#' @param pattern The result of `prepare_pattern()`.
#' @param mask An `owin` of type mask.
#' @noRd
intensity_image <- function(lambda, pattern, mask) {
  intensity <- evaluate_lambda(lambda, pattern, pixel_centres(mask))
  check_lambda_values(intensity$values, "pixel")
  image <- structure(fill_mask(mask, intensity$values), bandwidth = intensity$bandwidth)
  set_projection(image, projection_of(pattern$window))
}
