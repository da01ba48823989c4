#' Relative Euclidean distance, and the bandwidth that minimises it
#'
#' The relative Euclidean distance (RED) of an estimate from the truth is
#' \deqn{\sqrt{(\hat\phi / \phi - 1)^2 + (\hat\sigma^2 / \sigma^2 - 1)^2}.}{
#'   sqrt((phi_hat / phi - 1)^2 + (sigma2_hat / sigma2 - 1)^2).}
#' `select_bandwidth_red()` fits each pattern at each bandwidth, averages the estimates over the
#' patterns, and takes the bandwidth whose average has the least RED. It needs the truth, so it is
#' for simulations only.
#'
#' @param estimate A fit, a named numeric vector, or a data frame or matrix with a column for each
#'   name in `truth`.
#' @param truth A named numeric vector, such as `c(phi = 20, sigma2 = 2)`.
#' @param X A `ppp`, or a list of them, simulated with the parameters `truth` and not snapped.
#' @param bandwidth Numeric vector: the bandwidths to try.
#' @param ... Arguments of [mmc()].
#' @param kernel A function from a bandwidth to a recipe, such as [kernel_adaptive()].
#' @param average A function that averages a numeric vector.
#' @return `red()` gives a number for each estimate. `select_bandwidth_red()` gives the best
#'   bandwidth, with a data frame of `bandwidth`, the average estimates and `red` in the attribute
#'   `"profile"`. It warns if that is the smallest or the largest one tried.
#' @references Davies, T. M. and Hazelton, M. L. (2013) Assessing minimum contrast parameter
#'   estimation for spatial and spatiotemporal log-Gaussian Cox processes. *Statistica Neerlandica*
#'   67, 355-389.
#' @examples
#' truth <- c(phi = 20, sigma2 = 2)
#' red(c(phi = 18, sigma2 = 2.1), truth)
#'
#' trend <- function(x, y) exp(-7.0753 - 0.0018 * x + 0.0026 * y)
#' patterns <- simulate_lgcp(spatstat.geom::square(810), 20, 2, trend, nsim = 20)
#' select_bandwidth_red(patterns, truth, bandwidth = c(100, 200, 300, 500, 1000))
#' @export
red <- function(estimate, truth) {
  check_given("estimate", "truth")
  check_positives(truth, "truth")
  if (inherits(estimate, c("spatmmc_fit", "spatmmc_field"))) {
    estimate <- coef(estimate)
  }
  if (is.matrix(estimate)) {
    estimate <- as.data.frame(estimate)
  }
  estimate <- unclass(as.list(estimate))
  if (is.null(names(truth)) || !all(vapply(estimate[names(truth)], is.numeric, TRUE))) {
    abort("truth", "`truth` must be named, and `estimate` must have numbers with the same names.")
  }
  relative_distance(estimate[names(truth)], truth)
}

# Both are lists, or vectors, in the same order.
relative_distance <- function(estimate, truth) {
  sqrt(Reduce(`+`, Map(function(estimate, truth) (estimate / truth - 1)^2, estimate, truth)))
}

#' @rdname red
#' @export
select_bandwidth_red <- function(X, truth, bandwidth, ..., kernel = kernel_fixed,
                                 average = stats::median) {
  check_given("X", "truth", "bandwidth")
  if (!is.function(kernel) || !is.function(average)) {
    abort("argument", "`kernel` and `average` must be functions, as in `kernel = kernel_adaptive`.")
  }
  patterns <- if (inherits(X, "ppp") || length(X) == 0) list(X) else X
  bandwidth <- sort(check_positives(bandwidth, "bandwidth"))
  averages <- with_progress(length(bandwidth), function(advance) {
    lapply(bandwidth, function(h) {
      fit_one <- function(X) coef(without_diagnoses(mmc(X, ..., lambda = kernel(h))))
      estimates <- do.call(rbind, lapply(patterns, fit_one))
      advance()
      apply(estimates, 2, average)
    })
  })
  profile <- data.frame(bandwidth, do.call(rbind, averages))
  profile$red <- red(profile, truth)
  best <- which.min(profile$red)
  if (best %in% c(1, length(bandwidth))) {
    warn(
      "bandwidth_range", "The best bandwidth, ", format_number(bandwidth[best]),
      ", is at the end of those tried. Try a wider `bandwidth`."
    )
  }
  structure(bandwidth[best], profile = profile)
}
