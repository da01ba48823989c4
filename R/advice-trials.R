# A warning recommends only what it has tried on the same data.

auto_kernel_label <- "`lambda = kernel_auto()`"

#' The ways to refit that could apply to a fit
#'
#' @param fit A fit.
#' @return A named list. Each has a `label`, the `changes` to the arguments, and perhaps another
#'   `estimator`.
#' @noRd
possible_remedies <- function(fit) {
  rmax <- fit$settings$rmax
  c(own_remedies(fit), list(
    auto_kernel = if (is.null(fit$lambda)) {
      list(label = auto_kernel_label, changes = list(lambda = kernel_auto()))
    },
    smaller_rmax = changed_setting("rmax", rmax / 5, "smaller", fit),
    larger_rmax = changed_setting("rmax", 1.8 * rmax, "larger", fit),
    default_rmax = if (rmax != check_rmax(NULL, fit$X$window)) {
      list(label = "the default `rmax`", changes = list(rmax = NULL))
    },
    default_bounds = if (length(c(fit$arguments$lower, fit$arguments$upper)) > 0) {
      list(label = "the default bounds", changes = list(lower = NULL, upper = NULL))
    }
  ))
}

changed_setting <- function(name, value, kind, fit) {
  value <- signif(value, 2)
  list(
    label = paste0("a ", kind, " `", name, "` (", format_length(value, fit$X), ")"),
    changes = stats::setNames(list(value), name)
  )
}

#' Find the first remedy that gives a sound fit
#'
#' @param fit A doubtful fit.
#' @param remedies Character vector: names in `possible_remedies()`.
#' @param trend A list with a `lambda` to use in every refit, or `NULL`.
#' @return A list: the `cure` in words, or else the labels of all that `failed`.
#' @noRd
try_remedies <- function(fit, remedies, trend = NULL) {
  base <- if (!is.null(trend)) auto_kernel_label
  failed <- base
  for (remedy in Filter(length, possible_remedies(fit)[remedies])) {
    refit <- trial_fit(fit, c(remedy$changes, trend), remedy$estimator)
    if (identical(refit$diagnosis, "sound")) {
      return(list(cure = describe_cure(paste(c(remedy$label, base), collapse = " and "), refit)))
    }
    failed <- c(failed, if (!is.null(refit)) remedy$label)
  }
  list(failed = failed)
}

describe_cure <- function(label, refit) {
  estimates <- toString(describe_estimates(refit))
  paste0("Use ", label, ", which gives a sound fit here (", estimates, ").")
}

#' Refit in silence
#'
#' @param fit A fit.
#' @param changes Named list of arguments.
#' @param estimator A function, or `NULL` for the fit's own.
#' @return A fit, or `NULL` if the changes are refused, or would take too long.
#' @noRd
trial_fit <- function(fit, changes, estimator = NULL) {
  estimator <- if (is.null(estimator)) estimator_of(fit) else estimator
  arguments <- updated_arguments(fit, updated_trend(fit, NULL, globalenv()), changes)
  # `kernel_auto()` looks as far as the default `rmax`, whatever the fit's own.
  if (!is_affordable(fit, if (!is_auto_kernel(arguments$lambda)) arguments$rmax)) {
    return(NULL)
  }
  in_silence(without_diagnoses(
    do.call(estimator, arguments[names(arguments) %in% names(formals(estimator))])
  ))
}

#' Whether unasked work on the pairs within `rmax` is brief, or at most a few times the fit's own
#'
#' @param fit A fit.
#' @param rmax Number, or `NULL` for the default.
#' @noRd
is_affordable <- function(fit, rmax = NULL) {
  window <- fit$X$window
  rmax <- if (is.null(rmax)) check_rmax(NULL, window) else rmax
  # About a second's work.
  brief_pairs <- 2e8
  rmax <= 2 * fit$settings$rmax ||
    fit$counts[["locations"]]^2 * pi * rmax^2 / spatstat.geom::area(window) <= brief_pairs
}
