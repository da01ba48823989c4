#' Select the bandwidth of a kernel estimate
#'
#' @description
#' The *bandwidth* of a kernel estimate of the intensity says how much the estimate is smoothed. It
#' is the standard deviation \eqn{h} of a Gaussian kernel. `select_bandwidth()` chooses it by one of
#' the eight methods that Chen, Jun and Cook compare. `bandwidth_criterion()` evaluates a method's
#' criterion at bandwidths that you give, so that you can plot it.
#'
#' These methods suit a map of the events. They assume that events are independent, so they smooth
#' too little for the trend of a clustering model. Use [kernel_auto()] for that purpose.
#'
#' @section The methods:
#' Each method has the same criterion as a function in spatstat or sparr, but is optimised here over
#' a continuous range of bandwidths.
#'
#' In the table, \eqn{\lambda_i}{lambda_i} is the estimated intensity at event \eqn{i}, with no edge
#' correction. \eqn{\lambda_{-i}}{lambda_-i} is the estimate there when that event is left out, with
#' the uniform edge correction. \eqn{f} is the estimate scaled to a probability density. \eqn{|W|}
#' is the area of the study region, and \eqn{s_x} and \eqn{s_y} are the standard deviations of the
#' coordinates of the \eqn{n} events.
#'
#' | `method` | the bandwidth | counterpart |
#' |---|---|---|
#' | `"CvL"` | is the first root of \eqn{(\sum_i 1 / \lambda_i - |W|)^2} | `bw.CvL()` |
#' | `"diggle"` | minimises the mean squared error of a disc of radius \eqn{2h} | `bw.diggle()` |
#' | `"ppl"` | minimises \eqn{\int \lambda - \sum_i \log \lambda_{-i}} | `bw.ppl()` before 3.3-3 |
#' | `"scott"` | is \eqn{\sqrt{s_x s_y} \, n^{-1/6}} | `bw.scott.iso()` |
#' | `"BOOT"` | minimises the smoothed bootstrap's integrated squared error | `BOOT.density()` |
#' | `"LIK"` | minimises the mean of \eqn{-\log f_{-i}} | `LIK.density()` |
#' | `"LSCV"` | minimises \eqn{\int f^2} minus twice the mean of \eqn{f_{-i}} | `LSCV.density()` |
#' | `"OS"` | is the largest that suits the spread of the events (oversmoothing) | `OS()` |
#'
#' @section Duplicates:
#' The methods `"diggle"`, `"ppl"`, `"LIK"` and `"LSCV"` use cross-validation: they ask how well the
#' other events predict each event. An event's duplicates predict it perfectly, which drives the
#' bandwidth towards zero. So by default, all the events at a location are left out together.
#'
#' @inheritParams k_function
#' @param method String: the name of a method in the table below.
#' @param leave_out String: what cross-validation leaves out. `"location"` leaves out an event
#'   together with its duplicates. `"event"` leaves out the one event only, as spatstat and sparr
#'   do.
#' @param range Two numbers: the smallest and the largest bandwidth to search. By default the
#'   smallest is half the first decile of the distances between neighbouring locations, and the
#'   largest is half the diagonal of the study region's bounding box. For `"diggle"`, the largest is
#'   1/16 of the shorter side of that box. For `"BOOT"`, the range is from 0.1 to 2 times the `"OS"`
#'   bandwidth. If the best bandwidth is at either end, there is a warning of class
#'   `spatmmc_warning_bandwidth_range`.
#' @param bandwidth Numeric vector: the bandwidths at which to evaluate the criterion.
#' @return `select_bandwidth()` gives a number: the bandwidth, in the unit of the coordinates.
#'   `bandwidth_criterion()` gives a numeric vector with the criterion at each `bandwidth`, where
#'   lower is better. `"scott"` and `"OS"` are formulas, and have no criterion.
#' @references
#' Berman, M. and Diggle, P. (1989) Estimating weighted integrals of the second-order intensity of
#' a spatial point process. *Journal of the Royal Statistical Society B* 51, 81-92.
#'
#' Cronie, O. and van Lieshout, M. N. M. (2018) A non-model-based approach to bandwidth selection
#' for kernel estimators of spatial intensity functions. *Biometrika* 105, 455-462.
#'
#' Davies, T. M., Marshall, J. C. and Hazelton, M. L. (2018) Tutorial on kernel estimation of
#' continuous spatial and spatiotemporal relative risk. *Statistics in Medicine* 37, 1191-1221.
#' @seealso [kernel_fixed()] accepts the name of a method as its bandwidth. [select_bandwidth_red()]
#'   chooses a bandwidth for simulated patterns, whose true parameters are known.
#' @examples
#' X <- spatstat.data::chorley
#' select_bandwidth(X, "CvL")
#' select_bandwidth(X, "ppl")
#' h <- seq(0.1, 1, by = 0.05)
#' plot(h, bandwidth_criterion(X, "ppl", h), type = "l", ylab = "Criterion")
#' @export
select_bandwidth <- function(X, method = "CvL", ..., leave_out = c("location", "event"),
                             range = NULL, window = NULL) {
  check_dots_empty(...)
  search <- bandwidth_search(method, leave_out, check_bandwidth_range(range))
  pattern <- prepare_pattern(with_window(X, window))
  choice <- core(rs_select_bandwidth(pattern$handle, search))
  warn_if_stuck(choice, search$selector, pattern$window, search$leave_out)
  choice$bandwidth
}

#' @rdname select_bandwidth
#' @export
bandwidth_criterion <- function(X, method, bandwidth, ..., leave_out = c("location", "event"),
                                window = NULL) {
  check_dots_empty(...)
  check_given("method", "bandwidth")
  core(rs_bandwidth_criterion(
    prepare_pattern(with_window(X, window))$handle, bandwidth_search(method, leave_out),
    check_positives(bandwidth, "bandwidth")
  ))
}

selectors <- c("CvL", "diggle", "ppl", "scott", "BOOT", "LIK", "LSCV", "OS")

bandwidth_search <- function(method, leave_out, range = NULL) {
  search_for_core(
    check_choice(method, "method", selectors),
    check_choice(leave_out, "leave_out", c("location", "event")), range
  )
}

check_bandwidth_range <- function(range) {
  if (is.null(range)) {
    return(NULL)
  }
  range <- check_positives(range, "range")
  if (length(range) != 2 || range[1] >= range[2]) {
    abort("range", "`range` must be two bandwidths, the smaller first.")
  }
  range
}

#' @param choice What the core selected.
#' @param method,leave_out Strings.
#' @noRd
warn_if_stuck <- function(choice, method, window, leave_out = "location") {
  if (is.null(choice$stuck_in)) {
    return(invisible())
  }
  is_low <- choice$bandwidth^2 < prod(choice$stuck_in)
  warn(
    "bandwidth_range", "The \"", method, "\" bandwidth, ", format_length(choice$bandwidth, window),
    ", is at the ", if (is_low) "lower" else "upper", " end of the range searched (",
    format_number(choice$stuck_in[1]), " to ", format_length(choice$stuck_in[2], window), "). ",
    if (!is_low) {
      "The intensity may be constant; or widen `range` in `select_bandwidth()`."
    } else if (leave_out == "event") {
      "Duplicates cause this: use `leave_out = \"location\"`."
    } else {
      "Near-duplicates can cause this: try \"CvL\", or widen `range` in `select_bandwidth()`."
    }
  )
}
