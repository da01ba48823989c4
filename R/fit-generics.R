# All that the shared code asks of a kind of fit. An estimator gives a method for each generic that
# has none here. `pattern` is always the fit's own, from `prepare_pattern()`.

# Describing ----

# The rest of "fitted by ...".
describe_method <- function(fit) UseMethod("describe_method")

# Named rows for `print()`.
describe_setup <- function(fit) UseMethod("describe_setup")

# Named rows that `summary()` adds.
describe_objective <- function(fit) UseMethod("describe_objective")

# A sentence for `summary()` if the model is far from the data, or `NULL`.
describe_misfit <- function(fit, pattern) UseMethod("describe_misfit")

#' @export
describe_misfit.spatmmc_fit <- function(fit, pattern) NULL

# The result of `curve_picture()`, for `plot()` and `autoplot()`. `scale` is unchecked.
fit_picture <- function(fit, scale, recorded = TRUE) UseMethod("fit_picture")

# The model's "K" or "pcf" at the distances `r`. A field has its own method.
curve_of <- function(fit, r, statistic) UseMethod("curve_of")

#' @export
curve_of.spatmmc_fit <- function(fit, r, statistic) model_curve(r, coef(fit), fit$model, statistic)

# Refitting ----

# The function that made it.
estimator_of <- function(fit) UseMethod("estimator_of")

# Whether it estimates the level of the pair correlation under a kernel, or takes it as right.
has_free_level <- function(fit) UseMethod("has_free_level")

# A list with the `parameters` and the `diagnosis` under another kernel recipe.
refit_with_kernel <- function(fit, pattern, kernel) UseMethod("refit_with_kernel")

# Simulating ----

# The process to draw patterns from. A field has its own methods for these two.
process_of <- function(fit, pattern, ...) UseMethod("process_of")

# How `goodness_of_fit()` compares K: a list of the distances `r`, those that it `judges`, the
# `lambda`, and the function that `steadies` the variance of K, with its `inverse`.
k_comparison <- function(fit) UseMethod("k_comparison")

#' @export
k_comparison.spatmmc_fit <- function(fit) {
  list(
    r = r_grid(fit$settings$rmax), judges = TRUE, lambda = fit$lambda, steadies = sqrt,
    inverse = function(root) pmax(root, 0)^2
  )
}

# Intervals ----

# The core's list for repeating the fit on simulated patterns.
estimator_to_repeat <- function(fit, pattern) UseMethod("estimator_to_repeat")

# A list of the `parameters` to simulate from, and any `doubt` about them. `snapping` is from
# `snapping_of()`.
pilot_fit <- function(fit, pattern, snapping) UseMethod("pilot_fit")

#' @export
pilot_fit.spatmmc_fit <- function(fit, pattern, snapping) list(parameters = fit$coefficients)

# Advice ----

# What to do when its refits are unstable, as a sentence.
steadier_fit <- function(fit) UseMethod("steadier_fit")

#' @export
steadier_fit.spatmmc_fit <- function(fit) {
  "Only more events, or a larger region, would steady them."
}

# Entries to add to `possible_remedies()`.
own_remedies <- function(fit) UseMethod("own_remedies")

#' @export
own_remedies.spatmmc_fit <- function(fit) list()

# Why its range is too short to believe, in the form of `likely_cause()`.
spike_cause <- function(fit, pattern) UseMethod("spike_cause")
