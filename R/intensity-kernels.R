#' Recipes for a kernel estimate of the intensity
#'
#' Pass a recipe as `lambda` and the intensity is estimated from the pattern itself, anew for
#' each pattern. [estimate_intensity()] shows the estimate. Their selectors suit a map. In a fit
#' they tend to absorb the clustering, and [kernel_auto()] is the safer choice.
#'
#' With \eqn{\kappa_h}{k_h} the Gaussian density of standard deviation \eqn{h} on each axis and
#' \eqn{q_h(u)} the mass of \eqn{\kappa_h(\cdot - u)}{k_h(. - u)} inside the window, the default is
#' \deqn{\hat\lambda(u) = \sum_i \kappa_{h_i}(u - x_i) / q_{h_i}(x_i),}{
#'   lambda(u) = sum_i k_hi(u - x_i) / q_hi(x_i),}
#' which integrates to the number of events. Each event's own kernel counts at its location.
#' The uniform correction divides the whole sum by \eqn{q_{h(u)}(u)}{q_h(u)(u)} instead, and is
#' not rescaled afterwards.
#'
#' A fixed kernel has \eqn{h_i = h}. An adaptive one follows Abramson's rule,
#' \deqn{h_i = h \min(\sqrt{G / f(x_i)}, \mathrm{trim}),}{h_i = h min(sqrt(G / f(x_i)), trim),}
#' where \eqn{f} is a fixed pilot estimate and \eqn{G} its geometric mean over the events.
#'
#' No step uses pixels. Each kernel is right to 1e-12 of its peak, and \eqn{q} to 1e-9.
#'
#' @param bandwidth A number in the unit of the coordinates, or the name of a method of
#'   [select_bandwidth()]. For an adaptive kernel it is the global bandwidth.
#' @param ... Must be empty.
#' @param edge String: the edge correction, `"diggle"`, `"uniform"` or `"none"`.
#' @param pilot A number: the pilot's bandwidth. `NULL` takes the global bandwidth.
#' @param trim A number: the largest bandwidth, as a multiple of the global one. `Inf` gives the
#'   paper's untrimmed rule.
#' @return An object of class `spatmmc_kernel`.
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
