# Advice takes further fits, so it is switched off where nobody would read it.
advising <- new.env()

# For functions that report the diagnosis in a column instead.
without_diagnoses <- function(expr) {
  before <- advising$is_off
  on.exit(advising$is_off <- before)
  advising$is_off <- TRUE
  expr
}

#' Record on a new fit what is wrong with it, and warn
#'
#' @param fit A fit.
#' @param pattern Its pattern, prepared.
#' @noRd
with_advice <- function(fit, pattern) {
  if (!isTRUE(advising$is_off)) {
    fit$advice <- advise(fit, pattern)
    if (length(fit$advice) > 0) warn(fit$advice$topics, fit$advice$text)
  }
  fit
}

# A fit from `compare_methods()`, or of format 1, has none stored.
advice_of <- function(fit) {
  if (is.null(fit$advice)) advise(fit, unchecked(prepare_pattern(fit$X))) else fit$advice
}

#' What is wrong with a fit, why, and what cures it
#'
#' @inheritParams with_advice
#' @return A list of the warning's `topics` and `text`; empty if nothing is wrong.
#' @noRd
advise <- function(fit, pattern) {
  is_sound <- fit$diagnosis == "sound"
  by_default <- if (!is_sound) try_remedies(fit, c("default_bounds", "default_rmax"))$cure
  if (!is.null(by_default)) {
    return(new_advice(fit, c("A setting of the fit causes this.", by_default)))
  }
  kernel <- judge_kernel(fit, pattern)
  if (is_sound && !kernel$has_absorbed) {
    return(list())
  }
  remedy <- if (kernel$is_cured) {
    describe_cure(auto_kernel_label, kernel$refit)
  } else if (is_sound) {
    "`trend_profile()` shows the estimates at wider bandwidths."
  } else {
    cause_and_remedy(fit, pattern, if (kernel$has_absorbed) list(lambda = kernel_auto()))
  }
  fault <- if (kernel$has_absorbed || kernel$is_cured) describe_kernel_fault(fit, kernel)
  new_advice(fit, c(fault, remedy), if (kernel$has_absorbed) "absorbed")
}

new_advice <- function(fit, sentences, topic = NULL) {
  list(
    topics = c(setdiff(fit$diagnosis, "sound"), topic),
    text = paste(c(describe_symptom(fit), sentences), collapse = " ")
  )
}

cause_and_remedy <- function(fit, pattern, trend) {
  cause <- likely_cause(fit, pattern)
  tried <- try_remedies(fit, cause$remedies, trend)
  failures <- if (length(tried$failed) > 0) {
    paste0("It is no better with ", paste(tried$failed, collapse = ", or "), ".")
  }
  c(cause$text, if (is.null(tried$cure)) c(failures, cause$otherwise) else tried$cure)
}

describe_estimates <- function(fit) {
  stats::setNames(
    paste(names(fit$coefficients), "=", format_number(fit$coefficients, 3)), names(fit$coefficients)
  )
}

describe_symptom <- function(fit) {
  estimates <- describe_estimates(fit)
  scale <- estimates[[scale_name(fit$model)]]
  switch(fit$diagnosis,
    no_clustering = paste("The fit finds no clustering beyond chance, so", scale, "means nothing."),
    collapsed = paste0(
      "The fit collapsed to a spike (", toString(estimates), "), narrower than the distances that ",
      "it uses can show."
    ),
    unresolved = paste0(
      "The range cannot be identified at this cell size: ", scale, " is below a tenth of a cell, ",
      "and any smaller value fits as well."
    ),
    on_bound = {
      bound <- touched_bound(fit)
      paste0("The estimate ", estimates[[bound$name]], " sits on its ", bound$side, " bound.")
    }
  )
}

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
    list(otherwise = paste0("Leave `", bound$side, "` out, and follow the warning that then comes."))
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
