#' Refit simulated patterns
#'
#' @param fit A fit.
#' @param nsim What the user gave.
#' @param chosen Integer vector: which of `coef(fit, "all")` are wanted.
#' @return A list: the `truth` that was simulated; `estimates`, a matrix with a column for each of
#'   `coef(fit, "all")`, `NA` where a refit has no sound value; each refit's `outcomes`; and
#'   `doubt`, a sentence, if the clustering can have no interval. Only the doubt is there if it
#'   leaves nothing to simulate for.
#' @noRd
bootstrap <- function(fit, nsim, chosen = seq_along(coef(fit, "all"))) {
  nsim <- check_count(nsim, "nsim", limits$replicates, least = 20)
  pattern <- unchecked(prepare_pattern(fit$X))
  snapping <- snapping_of(fit, pattern)
  wants_trend <- any(chosen > 2)
  doubt <- doubt_about_fit(fit)
  if (is.null(doubt) || wants_trend) {
    pilot <- pilot_fit(fit, pattern, snapping)
    doubt <- c(doubt, pilot$doubt)[1]
  }
  if (!is.null(doubt) && !wants_trend) {
    return(list(doubt = doubt))
  }
  truth <- if (is.null(doubt)) pilot$parameters else workable(pilot, fit, pattern, snapping)
  wants_clustering <- is.null(doubt) && any(chosen <= 2)
  refits <- resample(
    pattern, snapping, coarse_process(fit, pattern, truth), nsim, resample_fits,
    estimator = estimator_to_repeat(fit, pattern), clustering = wants_clustering,
    is_hopeless = if (wants_clustering && !wants_trend) function(first) is_hopeless(first, fit)
  )
  outcomes <- refit_outcomes(refits, fit)
  list(
    truth = truth, estimates = refit_estimates(refits, outcomes, fit), outcomes = outcomes,
    failure = Find(is.character, refits),
    doubt = c(doubt, if (wants_clustering) doubt_about_refits(outcomes, fit))[1]
  )
}

coarse_process <- function(fit, pattern, parameters) {
  scale <- parameters[[scale_name(fit$model)]]
  # Pixels twice the usual width halve the time, and change the errors by far less than nsim does.
  sides <- sides_of(pattern$window)
  eps <- if (scale / 5 > sqrt(prod(sides)) / 2048) min(scale / 5, max(sides) / 64)
  fitted_process(fit, pattern, parameters, eps)
}

estimator_to_repeat <- function(fit, pattern) {
  # The contrast is sensitive to the bandwidth, so its refits choose their own. The censored
  # estimator barely is, and keeping the bandwidth halves its time.
  is_chosen_anew <- inherits(fit, "spatmmc_mmc") && is_auto_kernel(fit$lambda)
  lambda <- if (is_chosen_anew) kernel_auto() else fit$lambda
  estimator_for_core(fit$settings, fit$model, intensity_for_core(lambda, pattern))
}

# "sound" stands for every refit whose values measure an error. One on a bound that the user set
# does, and so does one whose clustering is too weak to be significant but has a range.
refit_outcomes <- function(refits, fit) {
  vapply(refits, function(refit) {
    if (is.character(refit)) {
      return("failed")
    }
    if (!refit$diagnosis %in% c("on_bound", "no_clustering")) {
      return(refit$diagnosis)
    }
    estimate <- from_core(refit$parameters, fit$model)
    bound <- touched_bound(fit, estimate)
    has_range <- estimate[[scale_name(fit$model)]] > fit$settings$rmax / 512
    if (has_range && (bound$is_users || !bound$is_touched)) "sound" else refit$diagnosis
  }, "")
}

# A doubtful refit ends wherever its search gave up, so its value says nothing of the error of a
# sound fit.
refit_estimates <- function(refits, outcomes, fit) {
  unknown <- coef(fit, "all") * NA
  t(mapply(function(refit, outcome) {
    row <- unknown
    if (outcome == "sound") {
      row[1:2] <- from_core(refit$parameters, fit$model)
    }
    if (outcome != "failed" && has_trend(fit)) {
      row[-(1:2)] <- fit$lambda$basis %*% refit$trend
    }
    row
  }, refits, outcomes))
}

# Well beyond the shares at which `doubt_about_refits()` objects, so more refits would not help.
is_hopeless <- function(refits, fit) {
  outcomes <- refit_outcomes(refits, fit)
  mean(outcomes != "sound") > 0.75 || mean(outcomes == "unresolved") > 0.3
}

#' The parameters to simulate from
#'
#' @param fit A fit.
#' @param pattern Its pattern, prepared.
#' @param snapping The result of `snapping_of()`.
#' @return A list of the `parameters`, and any `doubt` about them.
#' @noRd
pilot_fit <- function(fit, pattern, snapping) {
  is_snapped <- any(snapping$classes > 1) || snapping$precisions[[1]]$radius > 0
  if (!inherits(fit, "spatmmc_mmc") || !is_snapped) {
    return(list(parameters = fit$coefficients))
  }
  result <- fit_censored(pattern, snapping, fit$lambda, fit$settings, fit$model)
  parameters <- from_core(result$parameters, fit$model)
  list(parameters = parameters, doubt = doubt_about_pilot(parameters, result$diagnosis, fit))
}

# The trend's errors still need patterns, so take the best fit that can be simulated.
workable <- function(pilot, fit, pattern, snapping) {
  name <- scale_name(fit$model)
  settings <- fit$settings
  scale <- min(max(pilot$parameters[[name]], 0.01 * settings$rmax), 2 * settings$rmax)
  if (scale == pilot$parameters[[name]]) {
    return(pilot$parameters)
  }
  settings$lower[name] <- settings$upper[name] <- scale
  from_core(fit_censored(pattern, snapping, fit$lambda, settings, fit$model)$parameters, fit$model)
}
