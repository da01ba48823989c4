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
  wants_trend <- !all(is_clustering(fit, chosen))
  doubt <- doubt_about_fit(fit)
  if (is.null(doubt) || wants_trend) {
    pilot <- pilot_fit(fit, pattern, snapping)
    doubt <- c(doubt, pilot$doubt)[1]
  }
  if (!is.null(doubt) && !wants_trend) {
    return(list(doubt = doubt))
  }
  truth <- if (is.null(doubt)) pilot$parameters else workable(pilot, fit, pattern, snapping)
  wants_clustering <- is.null(doubt) && any(is_clustering(fit, chosen))
  refits <- resample(
    pattern, snapping, coarse_process(fit, pattern, truth), nsim, resample_fits,
    estimator = estimator_to_repeat(fit, pattern), clustering = wants_clustering,
    is_hopeless = if (wants_clustering && !wants_trend) function(first) is_hopeless(first, fit)
  )
  outcomes <- refit_outcomes(refits, fit)
  list(
    truth = truth, estimates = refit_estimates(refits, outcomes, fit), outcomes = outcomes,
    failure = Find(is_failure, refits)$reason,
    doubt = c(doubt, if (wants_clustering) doubt_about_refits(outcomes, fit))[1]
  )
}

coarse_process <- function(fit, pattern, parameters) {
  scale <- parameters[[scale_name(fit$model)]]
  # Wider pixels than usual save most of the time, and change the errors far less than nsim does.
  sides <- sides_of(pattern$window)
  eps <- if (scale / 4 > sqrt(prod(sides)) / 2048) min(scale / 4, max(sides) / 64)
  fitted_process(fit, pattern, parameters, eps)
}

# "sound" stands for every refit whose values measure an error. One on a bound that the user set
# does, and so does one whose clustering is too weak to be significant but has a range.
refit_outcomes <- function(refits, fit) {
  vapply(refits, function(refit) {
    if (is_failure(refit)) {
      return("failed")
    }
    diagnosis <- c(refit$estimate$diagnosis, "not fitted")[1]
    if (!diagnosis %in% c("on_bound", "no_clustering")) {
      return(diagnosis)
    }
    estimate <- parameters_from_core(refit$estimate$parameters, fit$model)
    bound <- touched_bound(fit, estimate)
    has_range <- estimate[[scale_name(fit$model)]] > fit$settings$rmax / 512
    if (has_range && (bound$is_users || !bound$is_touched)) "sound" else diagnosis
  }, "")
}

# A doubtful refit ends wherever its search gave up, so its value says nothing of the error of a
# sound fit.
refit_estimates <- function(refits, outcomes, fit) {
  unknown <- coef(fit, "all") * NA
  is_own <- is_clustering(fit, seq_along(unknown))
  do.call(rbind, Map(function(refit, outcome) {
    row <- unknown
    if (outcome == "sound") {
      row[is_own] <- parameters_from_core(refit$estimate$parameters, fit$model)
    }
    if (outcome != "failed" && has_trend(fit)) {
      row[!is_own] <- fit$lambda$basis %*% refit$trend
    }
    row
  }, refits, outcomes))
}

# Well beyond the shares at which `doubt_about_refits()` objects, so more refits would not help.
is_hopeless <- function(refits, fit) {
  outcomes <- refit_outcomes(refits, fit)
  mean(outcomes != "sound") > 0.75 || mean(outcomes == "unresolved") > 0.3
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
  fit_censored(pattern, snapping, fit$lambda, settings, fit$model)$parameters
}
