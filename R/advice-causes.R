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

needs_finer_cells <- "Only finer cells or exact locations can tell the range."
