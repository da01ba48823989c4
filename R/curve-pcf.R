#' The pair correlation function
#'
#' How many times likelier than usual an event is at each distance from another, for the places as
#' recorded. [pcf_snapped()] gives that of the true places.
#'
#' This is the kernel estimate of \eqn{g(r) = K'(r) / 2 \pi r}{g(r) = K'(r) / (2 pi r)},
#' homogeneous or not.
#' It is the sum of [k_function()] with \eqn{1(d_{ij} \le r)}{1(d_ij <= r)} replaced by
#' \eqn{k(r - d_{ij}) / 2 \pi r}{k(r - d_ij) / (2 pi r)}, for an Epanechnikov kernel \eqn{k}.
#'
#' That is spatstat's `pcf()` with `divisor = "r"` and `zerocor = "none"`, which were its defaults
#' until spatstat.explore 3.7.
#'
#' Duplicates inflate it only up to the kernel's half-width. Distances are binned first, which
#' moves each by at most 1/400 of that half-width, or 1/65,536 of the range if that is more.
#'
#' @inheritParams k_function
#' @param correction Character vector: any of `"isotropic"`, `"translation"` and `"none"`.
#' @param bandwidth A number: the kernel's standard deviation, which is its half-width over
#'   \eqn{\sqrt 5}{sqrt(5)}. The default is Stoyan's rule, as in spatstat's `pcf()`: a half-width of
#'   0.15 over the root of the mean intensity.
#' @return An `fv` with columns `r`, `theo`, and `iso`, `trans` or `un`. It is `NA` at 0.
#' @references Stoyan, D. and Stoyan, H. (1994) *Fractals, Random Shapes and Point Fields*. Wiley.
#' @examples
#' plot(pair_correlation(spatstat.data::bei), xlim = c(2, 100), main = "")
#' @export
pair_correlation <- function(X, lambda = NULL, r = NULL, correction = "isotropic",
                             renormalise = TRUE, ..., rmax = NULL, bandwidth = NULL,
                             window = NULL, zerocor = "none") {
  check_dots_empty(...)
  check_zerocor(zerocor)
  summary_function(
    with_window(X, window), lambda, r, rmax, correction, renormalise,
    statistic_settings("pcf", bandwidth)
  )
}

#' @param statistic,bandwidth What the user gave.
#' @return A list of the `statistic` and its kernel's `half_width`, if that was given.
#' @noRd
statistic_settings <- function(statistic, bandwidth = NULL) {
  statistic <- check_choice(statistic, "statistic", c("K", "pcf"))
  if (statistic == "K" && !is.null(bandwidth)) {
    abort(
      "bandwidth", "`bandwidth` is for `statistic = \"pcf\"`. For the intensity's, use ",
      "`lambda = kernel_fixed(bandwidth)`."
    )
  }
  list(
    statistic = statistic,
    half_width = if (!is.null(bandwidth)) sqrt(5) * check_positive(bandwidth, "bandwidth")
  )
}
