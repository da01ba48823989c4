# The methods of a fit by `mmc()`, for the generics in fit-generics.R.
# nolint start: object_name_linter, object_length_linter. It knows only this file's generics.

#' @export
describe_method.spatmmc_mmc <- function(fit) {
  paste0(if (fit$settings$delta > 0) "modified ", "minimum contrast")
}

#' @export
describe_setup.spatmmc_mmc <- function(fit) {
  c(Range = paste0(
    "delta = ", format_number(fit$settings$delta), " (", fit$delta_source, ") to rmax = ",
    with_unit(fit$settings$rmax, unit_label(fit$X))
  ))
}

#' @export
describe_objective.spatmmc_mmc <- function(fit) {
  settings <- fit$settings
  c(Contrast = paste0(
    format_number(fit$contrast), " on ", settings$statistic, " (q = ", format_number(settings$q),
    ", p = ", settings$p, ", correction \"", settings$correction, "\")"
  ))
}

#' @export
fit_picture.spatmmc_mmc <- function(fit, scale, recorded = TRUE) {
  r <- fit$curve$r
  is_k <- fit$settings$statistic == "K"
  curves <- cbind(
    Empirical = fit$curve$empirical, Fitted = fit$curve$fitted, Poisson = if (is_k) pi * r^2 else 1
  )
  k_picture(
    r, curves, if (is_k) check_choice(scale, "scale", c("K", "L")) else "pcf", unit_label(fit$X),
    fit$settings$delta,
    list(col = c("black", safe_colours[["blue"]], "grey45"), lty = c(1, 2, 3)), fit_title(fit)
  )
}

#' @export
estimator_of.spatmmc_mmc <- function(fit) mmc

#' @export
has_free_level.spatmmc_mmc <- function(fit) FALSE

#' @export
refit_with_kernel.spatmmc_mmc <- function(fit, pattern, kernel) {
  fit_contrast(pattern, evaluate_lambda(kernel, pattern), fit$settings, fit$model)
}

# The contrast is sensitive to the bandwidth, so its refits choose their own.
#' @export
estimator_to_repeat.spatmmc_mmc <- function(fit, pattern) {
  lambda <- if (is_auto_kernel(fit$lambda)) kernel_auto() else fit$lambda
  contrast_for_core(fit$settings, fit$model, intensity_rule(lambda, pattern))
}

# Snapping biases the contrast, so the patterns come from the estimator that models it.
#' @export
pilot_fit.spatmmc_mmc <- function(fit, pattern, snapping) {
  if (all(snapping$classes == 1) && snapping$precisions[[1]]$radius == 0) {
    return(NextMethod())
  }
  pilot <- fit_censored(pattern, snapping, fit$lambda, fit$settings, fit$model)
  list(
    parameters = pilot$parameters, doubt = doubt_about_pilot(pilot$parameters, pilot$diagnosis, fit)
  )
}

#' @export
steadier_fit.spatmmc_mmc <- function(fit) {
  if (length(fit$partitions) == 0) {
    return(NextMethod())
  }
  "`fit_snapped()` uses more of the information in the data."
}

#' @export
own_remedies.spatmmc_mmc <- function(fit) {
  delta <- fit$settings$delta
  list(
    model_snapping = if (length(fit$partitions) > 0) {
      list(label = "`fit_snapped()`", estimator = fit_snapped)
    },
    larger_delta = changed_setting("delta", max(2 * delta, fit$settings$rmax / 10), "larger", fit),
    no_delta = if (delta > 0) list(label = "`delta = 0`", changes = list(delta = 0))
  )
}

#' @export
spike_cause.spatmmc_mmc <- function(fit, pattern) {
  if (!is_excess_from_duplicates(fit, pattern)) {
    return(list(
      text = "The extra pairs are between distinct places, and very close.",
      remedies = c("model_snapping", "no_delta", "smaller_rmax", "auto_kernel"),
      otherwise = "If locations were snapped and then jittered, `describe_duplicates()` shows it."
    ))
  }
  list(
    text = c("It describes the duplicates, not the process.", describe_heavy_piles(fit, pattern)),
    remedies = c("model_snapping", "larger_delta", "auto_kernel"),
    otherwise = if (length(fit$partitions) > 0) needs_finer_cells else
      "Give the cells as `partition`, and use `fit_snapped()`."
  )
}
# nolint end
