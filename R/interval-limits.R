#' Confidence intervals that allow for clustering and snapping
#'
#' Simulates patterns, snaps them as the data were snapped, estimates the intensity again, and
#' refits. `set.seed()` governs the result.
#'
#' Let \eqn{e} be the errors of the refitted log parameters. One interval is the log estimate plus
#' or minus the `level` quantile of \eqn{|e|}. Another is the same after removing the median error
#' from both. The result spans the two, because either alone is too short where the error grows with
#' the range. It is cut at the parameter's bounds. The standard error is the one that the 95%
#' interval implies: the estimate times a 3.92nd of the interval's width on the log scale. Trend
#' coefficients get a t interval from their standard deviation.
#'
#' Refits that fail, collapse or end on a default bound have no error to measure, so they are left
#' out, and counted in a message. If any failed, or they are over a quarter of all, it is a warning
#' of class `spatmmc_warning_resampling`.
#'
#' An [mmc()] estimate can be far off or collapse, which would make its own simulations misleading.
#' So where events were snapped, patterns are drawn at the parameters that [fit_snapped()] finds,
#' and refitted by `mmc()`.
#'
#' If a fit has duplicates or a `delta`, but no `partition`, the snapping is unknown and there is an
#' error of class `spatmmc_error_snapping_unknown`. If the data cannot identify the range, the
#' intervals are open (0 to `Inf`, or the bounds that you set) and the errors `NA`, with a warning
#' of class `spatmmc_warning_unidentified` that says why. That is so for a doubtful fit, which needs
#' no simulation, and when most refits are left out, which the first 20 usually show.
#'
#' @param object A fit from [mmc()] or [fit_snapped()].
#' @param parm Names or numbers of parameters; `"trend"` for the coefficients of a formula; or
#'   `"all"`. The default is the two clustering parameters.
#' @param level A number: the confidence level.
#' @param ... Must be empty.
#' @inheritParams spatmmc_fit
#' @param nsim A whole number: the simulated patterns, at least 20. Limits vary between runs by
#'   about a tenth of their distance from the estimate at the default; raise it for a final result.
#'   Too few for `level` bring a warning of class `spatmmc_warning_nsim`.
#' @return `confint()` gives a matrix of lower and upper limits, and `vcov()` a covariance matrix.
#'   `vignette("snapped")` has the measured coverage.
#' @references Davison, A. C. and Hinkley, D. V. (1997) *Bootstrap Methods and their Application*.
#'   Cambridge University Press.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' confint(fit_snapped(X, partition = 50), nsim = 40)
#' @export
confint.spatmmc_fit <- function(object, parm = NULL, level = 0.95, ..., nsim = 100) {
  check_dots_empty(...)
  fit <- current_fit(object)
  chosen <- choose_terms(fit, parm)
  level <- check_level(level)
  refits <- bootstrap(fit, nsim, chosen)
  report_refits(fit, refits, chosen, level)
  intervals(fit, refits, level, chosen)
}

#' @rdname confint.spatmmc_fit
#' @export
vcov.spatmmc_fit <- function(object, parm = NULL, ..., nsim = 100, complete = TRUE) {
  check_dots_empty(...)
  check_flag(complete, "complete")
  fit <- current_fit(object)
  chosen <- choose_terms(fit, parm)
  refits <- bootstrap(fit, nsim, chosen)
  report_refits(fit, refits, chosen)
  errors <- standard_errors(fit, refits, chosen)
  outer(errors, errors) * correlations(fit, refits, chosen, which(errors > 0))
}

#' @param fit A fit.
#' @param refits The result of `bootstrap()`.
#' @param level Number, checked.
#' @param chosen Integer vector: columns of the estimates.
#' @noRd
intervals <- function(fit, refits, level, chosen) {
  limits <- vapply(chosen, function(k) {
    (if (is_clustering(fit, k)) clustering_limits else trend_limits)(fit, refits, level, k)
  }, c(0, 0))
  labels <- list(names(coef(fit, "all"))[chosen], limit_labels(level))
  matrix(limits, ncol = 2, byrow = TRUE, dimnames = labels)
}

limit_labels <- function(level) {
  paste(format(100 * c(1 - level, 1 + level) / 2, trim = TRUE, scientific = FALSE, digits = 3), "%")
}

trend_limits <- function(fit, refits, level, k) {
  draws <- stats::na.omit(refits$estimates[, k])
  half_width <- stats::qt((1 + level) / 2, length(draws) - 1) * stats::sd(draws)
  coef(fit, "all")[[k]] + c(-1, 1) * half_width
}

clustering_limits <- function(fit, refits, level, k) {
  bounds <- c(fit$settings$lower[[k]], fit$settings$upper[[k]])
  if (!is.null(refits$doubt)) {
    defaults <- default_bounds(fit$model, fit$settings$rmax)
    return(ifelse(bounds == c(defaults$lower[[k]], defaults$upper[[k]]), c(0, Inf), bounds))
  }
  errors <- log(stats::na.omit(refits$estimates[, k]) / refits$truth[[k]])
  about <- function(centre) {
    c(-1, 1) * stats::quantile(abs(errors - centre), level, names = FALSE) - centre
  }
  limits <- fit$coefficients[[k]] * exp(range(about(0), about(stats::median(errors))))
  pmin(pmax(limits, bounds[1]), bounds[2])
}

# The refits' own spread is about the pilot, not the estimate, and leaves out their bias. So a
# clustering parameter's error is taken from its interval, and cannot contradict it.
standard_errors <- function(fit, refits, chosen) {
  errors <- vapply(chosen, function(k) {
    if (!is_clustering(fit, k)) {
      stats::sd(refits$estimates[, k], na.rm = TRUE)
    } else if (is.null(refits$doubt)) {
      log_width <- diff(log(clustering_limits(fit, refits, 0.95, k)))
      fit$coefficients[[k]] * log_width / (2 * stats::qnorm(0.975))
    } else {
      NA_real_
    }
  }, 0)
  stats::setNames(errors, names(coef(fit, "all"))[chosen])
}

#' @inheritParams intervals
#' @param varying Integer vector: those of `chosen` that are neither fixed nor unidentified.
#' @noRd
correlations <- function(fit, refits, chosen, varying) {
  result <- diag(length(chosen))
  if (length(varying) > 1) {
    draws <- refits$estimates
    is_logged <- is_clustering(fit, seq_len(ncol(draws)))
    draws[, is_logged] <- log(draws[, is_logged])
    result[varying, varying] <- stats::cor(draws[, chosen[varying]], use = "complete.obs")
  }
  result
}

#' Every coefficient with its standard error and interval
#'
#' @param fit A fit.
#' @param level,nsim What the user gave.
#' @return A matrix. The error is `NA` where the interval is open.
#' @noRd
coefficient_table <- function(fit, level, nsim) {
  level <- check_level(level)
  estimates <- coef(fit, "all")
  every <- seq_along(estimates)
  refits <- bootstrap(fit, nsim)
  report_refits(fit, refits, every, level)
  cbind(
    Estimate = estimates, "Std. Error" = standard_errors(fit, refits, every),
    intervals(fit, refits, level, every)
  )
}
