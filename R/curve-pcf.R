#' The pair correlation function of the locations as recorded
#'
#' @description
#' The pair correlation function \eqn{g(r)} says how many times likelier it is to find another event
#' at distance \eqn{r} from an event than it would be by chance. Values above 1 mean that events
#' cluster, and values below 1 mean that they keep apart.
#'
#' `pair_correlation()` takes every recorded location as exact. If events were snapped to districts
#' or towns, use [pcf_snapped()] to estimate the curve of their true locations.
#'
#' @details
#' The pair correlation is related to the K-function by
#' \eqn{g(r) = K'(r) / 2 \pi r}{g(r) = K'(r) / (2 pi r)}. It is estimated by kernel smoothing, with
#' or without a trend in `lambda`. The formula is that of [k_function()], with
#' \eqn{1(d_{ij} \le r)}{1(d_ij <= r)} replaced by
#' \eqn{k(r - d_{ij}) / 2 \pi r}{k(r - d_ij) / (2 pi r)}, where \eqn{k} is an Epanechnikov kernel.
#'
#' This is the same estimator as spatstat's `pcf()` with `divisor = "r"` and `zerocor = "none"`.
#' Those were spatstat's defaults until spatstat.explore 3.7.
#'
#' Duplicates inflate the estimate only at distances up to the half-width of the kernel.
#'
#' The distances between events are binned before they are smoothed. Binning moves a distance by at
#' most 1/400 of the kernel's half-width, or by 1/65,536 of the range of distances if that is more.
#'
#' @inheritSection k_function Large data sets
#' @inheritParams k_function
#' @param correction Character vector: the edge corrections, which are any of `"isotropic"`,
#'   `"translation"` and `"none"`.
#' @param bandwidth A number: the standard deviation of the smoothing kernel, which is its
#'   half-width divided by \eqn{\sqrt 5}{sqrt(5)}. The default is Stoyan's rule, as in spatstat's
#'   `pcf()`. That rule sets the half-width to 0.15 divided by the square root of the mean
#'   intensity.
#' @return A spatstat function table (`fv`), which is a data frame that can be plotted. Its columns
#'   are:
#'   * `r`: the distance;
#'   * `theo`: the value for independent events, which is 1;
#'   * an estimate for each edge correction: `iso` (isotropic), `trans` (translation) or `un`
#'     (uncorrected). The estimates are `NA` at distance 0.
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
