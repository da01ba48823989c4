#' Confidence intervals that allow for clustering and snapping
#'
#' Simulates patterns, snaps them as the data were snapped, estimates the intensity again, and
#' refits. `set.seed()` governs the result.
#'
#' Let \eqn{e} be the errors of the refitted log parameters. One interval is the log estimate plus
#' or minus the `level` quantile of \eqn{|e|}. Another is the same after removing the median error
#' from both. The result spans the two, because either alone is too short where the error grows with
#' the range. Trend coefficients get a t interval from their standard deviation.
#'
#' An [mmc()] estimate can be far off or collapse, which would make its own simulations misleading.
#' So where events were snapped, patterns are drawn at the parameters that [fit_snapped()] finds,
#' and refitted by `mmc()`.
#'
#' If a fit has duplicates or a `delta`, but no `partition`, the snapping is unknown and there is an
#' error of class `spatmmc_error_snapping_unknown`. If the data cannot identify the range, the
#' intervals are open, with a warning of class `spatmmc_warning_unidentified`.
#'
#' @param object A fit from [mmc()] or [fit_snapped()].
#' @param parm Names or numbers of parameters; `"trend"` for the coefficients of a formula; or
#'   `"all"`. The default is the two clustering parameters.
#' @param level A number: the confidence level.
#' @param ... Must be empty.
#' @param nsim A whole number: the simulated patterns, at least 20. Limits vary between runs by
#'   about a tenth of their distance from the estimate at the default; raise it for a final result.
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
  intervals(fit, bootstrap(fit, nsim, any(chosen <= 2)), level, chosen)
}

#' @rdname confint.spatmmc_fit
#' @export
vcov.spatmmc_fit <- function(object, parm = NULL, ..., nsim = 100) {
  check_dots_empty(...)
  fit <- current_fit(object)
  chosen <- choose_terms(fit, parm)
  refits <- bootstrap(fit, nsim, any(chosen <= 2))
  warn_if_unidentified(fit, refits, chosen)
  stats::cov(refits$estimates[, chosen, drop = FALSE])
}

check_level <- function(level) {
  if (!is_number(level) || level <= 0 || level >= 1) {
    abort(
      "level", "`level` must be between 0 and 1, such as 0.95, not ", describe_value(level), "."
    )
  }
  level
}

#' @param fit A fit.
#' @param refits The result of `bootstrap()`.
#' @param level Number, checked.
#' @param chosen Integer vector: columns of the estimates.
#' @noRd
intervals <- function(fit, refits, level, chosen) {
  estimates <- coef(fit, "all")
  limits <- vapply(chosen, function(k) {
    draws <- refits$estimates[, k]
    if (k > 2) {
      half_width <- stats::qt((1 + level) / 2, length(draws) - 1) * stats::sd(draws)
      return(estimates[[k]] + c(-1, 1) * half_width)
    }
    errors <- log(draws / refits$truth[[k]])
    about <- function(centre) {
      c(-1, 1) * stats::quantile(abs(errors - centre), level, names = FALSE) - centre
    }
    estimates[[k]] * exp(range(about(0), about(stats::median(errors))))
  }, c(0, 0))
  if (warn_if_unidentified(fit, refits, chosen)) {
    limits[, chosen <= 2] <- c(0, Inf)
  }
  labels <- paste(format(100 * c(1 - level, 1 + level) / 2, trim = TRUE, digits = 3), "%")
  matrix(limits, ncol = 2, byrow = TRUE, dimnames = list(names(estimates)[chosen], labels))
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
  refits <- bootstrap(fit, nsim)
  ends <- intervals(fit, refits, level, seq_along(estimates))
  errors <- ifelse(is.finite(ends[, 2]), apply(refits$estimates, 2, stats::sd), NA)
  cbind(Estimate = estimates, "Std. Error" = errors, ends)
}

warn_if_unidentified <- function(fit, refits, chosen) {
  if (is.null(refits$doubt) || all(chosen > 2)) {
    return(FALSE)
  }
  warn(
    "unidentified", scale_name(fit$model), " cannot be identified",
    switch(refits$doubt,
      no_clustering = ", because there is no clustering beyond chance. Try a Poisson model.",
      unresolved = " at this cell size. Only finer cells or some exact locations can tell.",
      collapsed = ": it is below the distances that were fitted. Try a smaller `rmax`.",
      unbounded = ": it is far beyond `rmax`. Model the trend with `lambda`."
    )
  )
  TRUE
}
