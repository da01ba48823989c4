#' Confidence intervals that allow for clustering and snapping
#'
#' Simulates patterns, snaps them as the data were snapped, estimates the intensity again, and
#' refits. `set.seed()` governs the result, and progress is reported through progressr.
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

#' Refit simulated patterns
#'
#' @param fit A fit.
#' @param nsim What the user gave.
#' @param clustering Logical: whether to refit the clustering too, or only the trend.
#' @return A list: the `truth` that was simulated; `estimates`, a matrix with a column for each of
#'   `coef(fit, "all")`; and `doubt`, the diagnosis that leaves the range unidentified, if any.
#' @noRd
bootstrap <- function(fit, nsim, clustering = TRUE) {
  nsim <- check_count(nsim, "nsim", limits$replicates, least = 20)
  pattern <- unchecked(prepare_pattern(fit$X))
  snapping <- snapping_of(fit, pattern)
  intensity <- intensity_for_core(fit$lambda, pattern)
  pilot <- pilot_fit(fit, pattern, snapping)
  scale <- pilot$parameters[[scale_name(fit$model)]]
  # Pixels twice the usual width halve the time, and change the errors by far less than nsim does.
  sides <- sides_of(pattern$window)
  eps <- if (scale / 5 > sqrt(prod(sides)) / 2048) min(scale / 5, max(sides) / 64)
  refits <- resample(
    pattern, snapping, fitted_process(fit, pattern, pilot$parameters, eps), nsim, resample_fits,
    estimator = estimator_for_core(fit$settings, fit$model, intensity), clustering = clustering
  )
  estimates <- do.call(rbind, lapply(refits, function(refit) {
    trend <- if (length(refit$trend) > 0) drop(fit$lambda$basis %*% refit$trend)
    c(from_core(refit$parameters, fit$model), trend)
  }))
  often_unresolved <- mean(vapply(refits, `[[`, "", "diagnosis") == "unresolved") > 0.1
  list(
    truth = pilot$parameters, estimates = estimates,
    doubt = c(pilot$doubt, if (often_unresolved) "unresolved")[1]
  )
}

# The parameters to simulate from.
pilot_fit <- function(fit, pattern, snapping) {
  by_censoring <- function(settings) {
    result <- fit_censored(pattern, snapping, fit$lambda, settings, fit$model)
    list(parameters = from_core(result$parameters, fit$model), diagnosis = result$diagnosis)
  }
  settings <- fit$settings[c("rmax", "lower", "upper")]
  is_snapped <- any(snapping$classes > 1) || snapping$precisions[[1]]$radius > 0
  pilot <- if (inherits(fit, "spatmmc_mmc") && is_snapped) {
    by_censoring(settings)
  } else {
    list(parameters = fit$coefficients, diagnosis = fit$diagnosis)
  }
  name <- scale_name(fit$model)
  workable <- settings$rmax * c(0.01, 2)
  scale <- pilot$parameters[[name]]
  doubt <- if (pilot$diagnosis %in% c("no_clustering", "unresolved", "collapsed")) {
    pilot$diagnosis
  } else if (scale > 10 * settings$rmax) {
    "unbounded"
  }
  if (!is.null(doubt) && (scale < workable[1] || scale > workable[2])) {
    # The trend's errors still need patterns, so take the best fit that can be simulated.
    settings$lower[name] <- settings$upper[name] <- min(max(scale, workable[1]), workable[2])
    pilot <- by_censoring(settings)
  }
  list(parameters = pilot$parameters, doubt = doubt)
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
