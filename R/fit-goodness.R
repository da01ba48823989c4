#' Test a fit against patterns simulated from it
#'
#' Simulates from the fit, snaps each pattern as the data were snapped, estimates its intensity, and
#' compares the K-functions with that of the data, duplicates and all.
#'
#' The test is global. Each curve \eqn{L = \sqrt{K / \pi}}{L = sqrt(K / pi)} is scored by its
#' largest deviation from the mean of all the curves, in standard deviations. The p-value is the
#' share of scores that reach the data's, so the data leave the envelope exactly when it is at most
#' `1 - level`. The parameters were fitted to the same data, which makes the test conservative.
#'
#' @param fit A fit from [mmc()] or [fit_snapped()].
#' @param nsim A whole number: the simulated patterns, at least 19.
#' @param level A number: the envelope's coverage.
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @return A list that prints and plots, with the `p_value` and a data frame `curves` of `r` and the
#'   `observed`, `central`, `lower` and `upper` K.
#' @references Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017) Global
#'   envelope tests for spatial processes. *Journal of the Royal Statistical Society B* 79, 381-404.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' test <- goodness_of_fit(fit_snapped(X, partition = 50), nsim = 39)
#' test
#' plot(test)
#' @export
goodness_of_fit <- function(fit, nsim = 199, level = 0.95, ...) {
  check_dots_empty(...)
  fit <- current_fit(fit)
  level <- check_level(level)
  nsim <- check_count(nsim, "nsim", 1e5, least = least_replicates(level))
  pattern <- unchecked(prepare_pattern(fit$X))
  snapping <- snapping_of(fit, pattern)
  r <- r_grid(fit$settings$rmax)
  settings <- list(statistic = "K", correction = "isotropic", renormalise = TRUE)
  observed <- empirical_curve(pattern, event_intensity(fit$lambda, pattern), r, settings)$empirical
  simulated <- resample(
    pattern, snapping, fitted_process(fit, pattern), nsim, resample_curves,
    recipe = recipe_for_core(settings, r),
    intensity = intensity_for_core(intensity_rule(fit$lambda, pattern))
  )
  simulated <- without_failures(simulated)
  roots <- sqrt(cbind(observed, do.call(cbind, simulated)))
  central <- rowMeans(roots)
  spread <- sqrt(rowMeans((roots - central)^2))
  scores <- apply(abs(roots - central)[which(spread > 0), ] / spread[which(spread > 0)], 2, max)
  critical <- sort(scores, decreasing = TRUE)[floor((1 - level) * length(scores) + 1e-9) + 1]
  curves <- data.frame(
    r, observed, central = central^2, lower = pmax(central - critical * spread, 0)^2,
    upper = (central + critical * spread)^2
  )
  structure(
    list(
      p_value = mean(scores >= scores[1]), nsim = length(simulated), level = level,
      curves = stats::na.omit(curves), unit = unit_label(fit$X)
    ),
    class = "spatmmc_envelope"
  )
}

without_failures <- function(curves) {
  failures <- Filter(is_failure, curves)
  if (length(failures) > 0) {
    warn(
      "resampling", length(failures), " of the ", length(curves), " simulated patterns have no K, ",
      "and were left out. Treat the result with caution. The first failure was: ",
      failures[[1]]$reason
    )
  }
  lapply(Filter(Negate(is_failure), curves), `[[`, "values")
}

#' @export
print.spatmmc_envelope <- function(x, ...) {
  cat(
    "Global envelope test of K, from ", x$nsim, " simulations snapped as the data were\n",
    "  p = ", format_number(x$p_value, 2), "\n", sep = ""
  )
  invisible(x)
}

#' @rdname goodness_of_fit
#' @param x The result of `goodness_of_fit()`.
#' @param scale String: `"L"` or `"K"`, as in [plot.spatmmc_fit()].
#' @export
plot.spatmmc_envelope <- function(x, ..., scale = c("L", "K")) {
  curves <- x$curves
  plot_k_curves(
    curves$r, cbind(Observed = curves$observed, "Simulated mean" = curves$central),
    check_choice(scale, "scale", c("L", "K")), x$unit, 0,
    list(col = c("black", safe_colours[["blue"]]), lty = 1:2),
    paste0(format_percent(x$level), " global envelope, p = ", format_number(x$p_value, 2)), ...,
    band = cbind(curves$lower, curves$upper)
  )
  invisible(x)
}
