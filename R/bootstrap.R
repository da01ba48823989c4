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
