#' Select a kernel bandwidth
#'
#' The eight selectors that the paper compares, for the standard deviation \eqn{h} of a Gaussian
#' kernel. Each has the criterion of its namesake in spatstat or sparr, but is optimised over a
#' continuous range. `bandwidth_criterion()` evaluates the criterion, for plotting.
#'
#' Write \eqn{\lambda_{-i}}{lambda_-i} for the estimate at event \eqn{i} with that event left out,
#' under the uniform edge correction, and \eqn{f} for the estimate scaled to a density.
#'
#' | `method` | minimises, or is | peer |
#' |---|---|---|
#' | `"CvL"` | \eqn{(\sum_i 1 / \lambda_i - |W|)^2}, at its first root | `bw.CvL()` |
#' | `"diggle"` | the mean squared error of a disc kernel of radius \eqn{2h} | `bw.diggle()` |
#' | `"ppl"` | \eqn{\int \lambda - \sum_i \log \lambda_{-i}} | `bw.ppl()` before 3.3-3 |
#' | `"scott"` | \eqn{\sqrt{s_x s_y} \, n^{-1/6}} | `bw.scott.iso()` |
#' | `"BOOT"` | the smoothed bootstrap's integrated squared error | `BOOT.density()` |
#' | `"LIK"` | the mean of \eqn{-\log f_{-i}} | `LIK.density()` |
#' | `"LSCV"` | \eqn{\int f^2} less twice the mean of \eqn{f_{-i}} | `LSCV.density()` |
#' | `"OS"` | the largest bandwidth that suits the spread of the events | `OS()` |
#'
#' An event's duplicates predict it perfectly, which drives `"diggle"`, `"ppl"`, `"LIK"` and
#' `"LSCV"` towards zero. So by default its whole location is left out.
#'
#' @inheritParams k_function
#' @param method String: the selector.
#' @param leave_out String: `"location"`, or `"event"` to leave duplicates in as the peers do.
#' @param range Two numbers: the bandwidths to search. The default runs from half the first decile
#'   of the distances between neighbouring locations to half the window's diagonal; for `"diggle"`
#'   to 1/16 of its shorter side, and for `"BOOT"` from 0.1 to 2 times `"OS"`. A best value at
#'   either end gives a warning of class `spatmmc_warning_bandwidth_range`.
#' @param bandwidth Numeric vector of bandwidths.
#' @return `select_bandwidth()` gives a number. `bandwidth_criterion()` gives the criterion at each
#'   `bandwidth`; lower is better.
#' @references
#' Berman, M. and Diggle, P. (1989) Estimating weighted integrals of the second-order intensity of
#' a spatial point process. *Journal of the Royal Statistical Society B* 51, 81-92.
#'
#' Cronie, O. and van Lieshout, M. N. M. (2018) A non-model-based approach to bandwidth selection
#' for kernel estimators of spatial intensity functions. *Biometrika* 105, 455-462.
#'
#' Davies, T. M., Marshall, J. C. and Hazelton, M. L. (2018) Tutorial on kernel estimation of
#' continuous spatial and spatiotemporal relative risk. *Statistics in Medicine* 37, 1191-1221.
#' @seealso [select_bandwidth_red()] for simulated patterns, whose parameters are known.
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
