#' Bootstrap confidence intervals that allow for clustering and snapping
#'
#' @description
#' Gives confidence intervals, and a covariance matrix, for a fit from [fit_snapped()] or [mmc()].
#' They come from a parametric bootstrap. Patterns of events are simulated from the fitted model,
#' and snapped to cells in the same way as the data. The trend is estimated again for each pattern,
#' and the model is refitted. The errors of these refits show how uncertain the estimates are.
#'
#' The result is random, so call `set.seed()` first if you need to reproduce it.
#' `vignette("clustering")` gives the measured coverage of the intervals, and `vignette("methods")`
#' says which `phi` and `sigma2` to report.
#'
#' @section How the intervals are computed:
#' The intervals of the clustering parameters, such as `phi` and `sigma2`, are computed on the log
#' scale. The *error* of a refit is its log estimate minus the log of the value that was simulated.
#' Two intervals are formed:
#' * the log estimate, plus or minus the `level` quantile of the absolute errors;
#' * the same, after the median error has been subtracted from the log estimate and from each error.
#'
#' The reported interval is the shortest that contains both, because either alone is too short when
#' the error grows with the range of the clusters. It is then cut at the bounds of the parameter.
#'
#' The standard error of a clustering parameter is derived from its 95% interval. It is the estimate
#' times the width of that interval on the log scale, divided by 3.92. A coefficient of the trend
#' gets a t interval, based on its standard deviation over the refits.
#'
#' An estimate from [mmc()] can be far from the truth, or can collapse, and simulating from it would
#' then mislead. So if any events were snapped, the patterns for an `mmc()` fit are simulated with
#' the parameters that [fit_snapped()] finds. They are still refitted by `mmc()`.
#'
#' @section Refits that are left out:
#' A refit may fail, collapse to a spike, or end on a default bound. Its error then means nothing,
#' so it is left out, and a message counts such refits. The message becomes a warning of class
#' `spatmmc_warning_resampling` if any refit failed, or if over a quarter of the refits were left
#' out.
#'
#' @section When there is no interval:
#' The bootstrap must know how the events were snapped. If a fit has duplicates or a positive
#' `delta`, but no cells, there is an error of class `spatmmc_error_snapping_unknown`. Call
#' [set_snapping()] on the events, and fit again.
#'
#' Sometimes the data cannot identify the range of the clusters. The intervals then run from 0 to
#' `Inf`, or between the bounds that you set, and the standard errors are `NA`. A warning of class
#' `spatmmc_warning_unidentified` gives the reason. This happens if the fit itself is doubtful, in
#' which case the clustering parameters need no simulation. It also happens if most refits are left
#' out, and the bootstrap then usually stops after the first 20.
#'
#' @param object A fit from [mmc()] or [fit_snapped()].
#' @param parm A character or numeric vector: the names or positions of the parameters. It can also
#'   be `"trend"` for the coefficients of a formula in `lambda`, or `"all"`. The default is the two
#'   clustering parameters.
#' @param level A number between 0 and 1: the confidence level.
#' @param ... Must be empty.
#' @inheritParams spatmmc_fit
#' @param nsim A whole number, at least 20: how many patterns to simulate. With the default, each
#'   end of an interval varies between runs by about a tenth of its distance from the estimate.
#'   Raise `nsim` for a result that you will publish. If it is too small for `level`, there is a
#'   warning of class `spatmmc_warning_nsim`.
#' @return `confint()` gives a matrix with a row for each parameter. Its two columns are the lower
#'   and the upper end of the interval. `vcov()` gives the covariance matrix of the estimates.
#' @references Davison, A. C. and Hinkley, D. V. (1997) *Bootstrap Methods and their Application*.
#'   Cambridge University Press.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' confint(fit_snapped(X), nsim = 40)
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
