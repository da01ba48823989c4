#' Relative error of estimates, and the bandwidth that minimises it
#'
#' @description
#' These functions are for simulation studies, because both need the true parameters.
#'
#' `red()` measures how far an estimate is from the truth, by the *relative Euclidean distance*
#' (RED). The RED is 0 for a perfect estimate. It is 0.2 if one parameter is exact and the other is
#' 20% off.
#'
#' `select_bandwidth_red()` finds the bandwidth of a kernel trend that gives the least biased
#' estimates. It fits each simulated pattern by [mmc()] at each bandwidth, and averages the
#' estimates over the patterns. It returns the bandwidth whose average estimate has the smallest
#' RED. For real data, use [kernel_auto()] instead.
#'
#' @details
#' For the parameters `phi` and `sigma2`, the RED is
#' \deqn{\sqrt{(\hat\phi / \phi - 1)^2 + (\hat\sigma^2 / \sigma^2 - 1)^2}.}{
#'   sqrt((phi_hat / phi - 1)^2 + (sigma2_hat / sigma2 - 1)^2).}
#'
#' @param estimate The estimates: a fit, a named numeric vector, or a data frame or matrix with a
#'   column for each name in `truth`.
#' @param truth Named numeric vector: the true parameters, such as `c(phi = 20, sigma2 = 2)`.
#' @param X A point pattern (`ppp`), or a list of them. They should be simulated with the parameters
#'   in `truth`, and not snapped.
#' @param bandwidth Numeric vector: the bandwidths to try.
#' @param ... Further arguments of [mmc()].
#' @param kernel A function that takes a bandwidth and returns a kernel for `lambda`, such as
#'   [kernel_fixed()] or [kernel_adaptive()].
#' @param average A function that averages a numeric vector, such as `median` or `mean`.
#' @return `red()` gives a numeric vector, with the RED of each estimate.
#'
#'   `select_bandwidth_red()` gives the best bandwidth, with a warning if that is the smallest or
#'   the largest one tried. Its attribute `"profile"` is a data frame with a row for each
#'   `bandwidth`. The other columns are the average estimate of each parameter, and `red`, the RED
#'   of those averages.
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
