#' Fixed and adaptive kernel estimates of the intensity
#'
#' @description
#' These functions describe how to smooth events into an estimate of their intensity, which is the
#' expected number of events per unit area. They compute nothing themselves. Give the result as
#' `lambda` to another function, which then estimates the intensity from its own events.
#' [estimate_intensity()] shows the estimate.
#'
#' `kernel_fixed()` smooths by the same amount everywhere. `kernel_adaptive()` smooths less where
#' events are dense, and more where they are sparse.
#'
#' The automatic bandwidths of these functions suit a map. As the trend of a clustering model they
#' tend to absorb the clusters, so [kernel_auto()] is the safer choice for a fit.
#'
#' @details
#' Let \eqn{\kappa_h}{k_h} be the Gaussian density with standard deviation \eqn{h} along each axis.
#' \eqn{h} is the *bandwidth*. Let \eqn{q_h(u)} be the share of that density that lies inside the
#' study region, when it is centred at \eqn{u}. The default estimate, with Diggle's edge correction,
#' is
#' \deqn{\hat\lambda(u) = \sum_i \kappa_{h_i}(u - x_i) / q_{h_i}(x_i).}{
#'   lambda(u) = sum_i k_hi(u - x_i) / q_hi(x_i).}
#' Here \eqn{x_i} is the location of event \eqn{i}, and \eqn{h_i} is its bandwidth. This estimate
#' integrates to the number of events. The estimate at an event includes that event's own kernel.
#'
#' The uniform edge correction instead divides the whole sum by \eqn{q_{h(u)}(u)}{q_h(u)(u)}, where
#' \eqn{h(u)} is the bandwidth at \eqn{u}. The result is not rescaled afterwards.
#'
#' A fixed kernel has \eqn{h_i = h} for every event. An adaptive kernel follows Abramson's rule,
#' \deqn{h_i = h \min(\sqrt{G / f(x_i)}, \mathrm{trim}).}{h_i = h min(sqrt(G / f(x_i)), trim).}
#' Here \eqn{h} is the *global* bandwidth, \eqn{f} is a pilot estimate with a fixed bandwidth, and
#' \eqn{G} is the geometric mean of \eqn{f} over the events.
#'
#' No step of the computation uses pixels. Each kernel is accurate to 1e-12 of its peak, and \eqn{q}
#' is accurate to 1e-9.
#'
#' @param bandwidth A number: the bandwidth, in the unit of the coordinates. It can also be a string
#'   that names a method of [select_bandwidth()]. For an adaptive kernel, this is the global
#'   bandwidth.
#' @param ... Must be empty.
#' @param edge String: the edge correction, which makes up for the part of each kernel that falls
#'   outside the study region. It is `"diggle"`, `"uniform"` or `"none"`.
#' @param pilot A number: the bandwidth of the pilot estimate. `NULL` uses the global bandwidth.
#' @param trim A number: the largest bandwidth that an event may have, as a multiple of the global
#'   bandwidth. `Inf` gives the untrimmed rule that Chen, Jun and Cook use.
#' @return An object of class `spatmmc_kernel`, to give as `lambda`.
#' @references
#' Abramson, I. S. (1982) On bandwidth variation in kernel estimates: a square root law.
#' *Annals of Statistics* 10, 1217-1223.
#'
#' Diggle, P. J. (1985) A kernel method for smoothing point process data. *Applied Statistics* 34,
#' 138-147.
#' @examples
#' kernel_adaptive(2)
#' plot(estimate_intensity(spatstat.data::chorley, kernel_fixed(1.5)), main = "")
#' @export
kernel_fixed <- function(bandwidth = "CvL", ..., edge = "diggle") {
  check_dots_empty(...)
  new_kernel(bandwidth, edge, adaptive = FALSE)
}

#' @rdname kernel_fixed
#' @export
kernel_adaptive <- function(bandwidth = "CvL", ..., edge = "diggle", pilot = NULL, trim = 5) {
  check_dots_empty(...)
  new_kernel(
    bandwidth, edge,
    adaptive = TRUE,
    pilot = if (!is.null(pilot)) check_positive(pilot, "pilot"),
    trim = check_positive(trim, "trim", infinite = TRUE)
  )
}

new_kernel <- function(bandwidth, edge, ...) {
  bandwidth <- if (is.character(bandwidth)) {
    check_choice(bandwidth, "bandwidth", selectors)
  } else {
    check_positive(bandwidth, "bandwidth")
  }
  edge <- check_choice(edge, "edge", c("diggle", "uniform", "none"))
  structure(list(bandwidth = bandwidth, edge = edge, ...), class = "spatmmc_kernel")
}

is_kernel <- function(x) {
  inherits(x, "spatmmc_kernel")
}

#' Describe a recipe in one line
#'
#' @param kernel A recipe.
#' @param chosen Number or `NULL`: the bandwidth that its selector chose.
#' @noRd
describe_kernel <- function(kernel, chosen = NULL) {
  if (identical(kernel$bandwidth, "auto")) {
    return("fixed kernel, whose bandwidth allows for the clustering and the snapping")
  }
  bandwidth <- if (is_auto_kernel(kernel)) {
    paste(format_number(kernel$bandwidth), "by kernel_auto()")
  } else if (is.character(kernel$bandwidth)) {
    paste(c(format_number(chosen), "by", kernel$bandwidth), collapse = " ")
  } else {
    format_number(kernel$bandwidth)
  }
  paste0(
    if (kernel$adaptive) "adaptive" else "fixed", " kernel, bandwidth ", bandwidth,
    if (!is.null(kernel$pilot)) paste0(", pilot ", format_number(kernel$pilot)),
    if (kernel$adaptive && kernel$trim != 5) paste0(", trim ", format_number(kernel$trim)),
    ", ", switch(kernel$edge, diggle = "Diggle's", uniform = "uniform", none = "no"),
    " edge correction"
  )
}

#' @export
print.spatmmc_kernel <- function(x, ...) {
  warn_of_dots(...)
  cat("Intensity recipe: ", describe_kernel(x), "\n", sep = "")
  invisible(x)
}
