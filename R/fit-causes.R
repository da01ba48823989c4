#' The bound that an estimate is nearest to
#'
#' @param fit A fit.
#' @param estimate Named numeric vector.
#' @return A list: the parameter's `name`, the `side`, and whether the bound `is_touched`, and
#'   `is_users`.
#' @noRd
touched_bound <- function(fit, estimate = fit$coefficients) {
  bounds <- do.call(cbind, fit$settings[c("lower", "upper")])
  gaps <- abs(log(bounds / estimate))
  gaps[bounds[, 1] == bounds[, 2], ] <- Inf
  stuck <- arrayInd(which.min(gaps), dim(gaps))
  defaults <- do.call(cbind, default_bounds(fit$model, fit$settings$rmax))
  list(
    name = fit$model$parameters[stuck[1]], side = colnames(bounds)[stuck[2]],
    is_touched = gaps[stuck] < 1e-3, is_users = bounds[stuck] != defaults[stuck]
  )
}

#' Why a fit is doubtful, if its kernel is not to blame
#'
#' @inheritParams with_advice
#' @return A list: the `text`, if any; the names of the `remedies` worth trying, in order; and what
#'   to say `otherwise`.
#' @noRd
likely_cause <- function(fit, pattern) {
  bound <- if (fit$diagnosis == "on_bound") touched_bound(fit)
  if (fit$diagnosis == "no_clustering") {
    list(remedies = c("model_snapping", "smaller_rmax"), otherwise = describe_no_clustering(fit))
  } else if (isTRUE(bound$is_users)) {
    list(otherwise = paste0("Leave `", bound$side, "` out, and follow the next warning."))
  } else if (!is.null(bound) && fitted_scale(fit) > fit$settings$rmax) {
    list(
      text = "The excess of pairs does not fade within `rmax`, as when a trend is left in.",
      remedies = c("auto_kernel", "larger_rmax", "smaller_rmax"),
      otherwise = "Model the trend with covariates, or fit a part of the region."
    )
  } else {
    spike_cause(fit, pattern)
  }
}

describe_no_clustering <- function(fit) {
  flat <- if (!is.null(fit$lambda)) trial_fit(fit, list(lambda = NULL))
  if (!identical(flat$diagnosis, "sound")) {
    return("The events are consistent with a Poisson model of this intensity.")
  }
  paste0(
    "Without `lambda` there is clustering (", toString(describe_estimates(flat)), "), so `lambda` ",
    "accounts for all of it. If that is not all trend, use a smoother `lambda`, or none."
  )
}

spike_cause <- function(fit, pattern) {
  piles <- describe_heavy_piles(fit, pattern)
  finer <- "Only finer cells or exact locations can tell the range."
  if (inherits(fit, "spatmmc_snapped")) {
    list(text = piles, remedies = "auto_kernel", otherwise = finer)
  } else if (is_excess_from_duplicates(fit, pattern)) {
    list(
      text = c("It describes the duplicates, not the process.", piles),
      remedies = c("model_snapping", "larger_delta", "auto_kernel"),
      otherwise = if (length(fit$partitions) > 0) finer else
        "Give the cells as `partition`, and use `fit_snapped()`."
    )
  } else {
    list(
      text = "The extra pairs are between distinct places, and very close.",
      remedies = c("model_snapping", "no_delta", "smaller_rmax", "auto_kernel"),
      otherwise = "If locations were snapped and then jittered, `describe_duplicates()` shows it."
    )
  }
}
