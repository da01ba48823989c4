# Advice takes further fits, so it is switched off where nobody would read it.
advising <- new.env()
most_events_for_trials <- 50000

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
  if (isTRUE(advising$is_off)) {
    return(fit)
  }
  if (fit$diagnosis != "sound" && pattern$n > most_events_for_trials) {
    warn(
      fit$diagnosis, describe_symptom(fit), " Print the fit to find the cause and a remedy, which ",
      "takes a few more fits."
    )
    return(fit)
  }
  fit$advice <- advise(fit, pattern)
  if (length(fit$advice) > 0) warn(fit$advice$topics, fit$advice$text)
  fit
}

# A large fit has none stored, and nor has one from `compare_methods()` or of format 1.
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
  names <- names(fit$coefficients)
  units <- ifelse(names == scale_name(fit$model), unit_label(fit$X), "")
  stats::setNames(paste(names, "=", with_unit(signif(fit$coefficients, 3), units)), names)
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
