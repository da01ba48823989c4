#' Which methods each kind of fit has
#'
#' spatmmc has four functions that fit a model. You read their results with the same generic
#' functions as you would a `glm()`. The table shows which generics work for which fit. If a generic
#' has no meaning for a fit, calling it gives an error of class `spatmmc_error_unsupported`, which
#' says what to use instead.
#'
#' @details
#' | function | [mmc()] | [fit_snapped()] | [fit_field()] | [fit_spacetime()] |
#' |---|---|---|---|---|
#' | `print()`, `summary()` | yes | yes | yes | yes |
#' | `plot()`, `ggplot2::autoplot()` | yes | yes | yes | yes |
#' | `coef()`, `confint()`, `vcov()`, `nobs()` | yes | yes | yes | yes |
#' | `generics::tidy()`, `generics::glance()`, `as.data.frame()` | yes | yes | yes | yes |
#' | `formula()`, `terms()`, `update()` | yes | yes | yes | yes |
#' | `predict()`, `fitted()` | yes | yes | yes | yes |
#' | `simulate()`, `goodness_of_fit()` | yes | yes | yes | yes |
#' | `snapping()`, `Window()`, `as.owin()`, `unitname()` | yes | yes | yes | yes |
#' | `spatstat.explore::envelope()` | yes | yes | yes | no |
#' | `fitted_k()`, `spatstat.model::Kmodel()` | yes | yes | yes | no |
#' | `fitted_pcf()`, `spatstat.model::pcfmodel()` | yes | yes | yes | no |
#' | `residuals()` | no | no | yes | yes |
#' | `posterior::as_draws()` | no | no | yes | no |
#' | `logLik()`, `AIC()`, `BIC()`, `extractAIC()` | no | no | no | no |
#' | `deviance()`, `anova()`, `step()` | no | no | no | no |
#'
#' Three pages say what these functions return: [spatmmc_fit] for `mmc()` and `fit_snapped()`,
#' [spatmmc_field] for `fit_field()`, and [spatmmc_spacetime] for `fit_spacetime()`.
#' `vignette("methods")` says which fit answers which question.
#'
#' @section Why there is no AIC:
#' No fit has a maximised likelihood. [fit_field()] is Bayesian, and samples from a posterior
#' distribution. The other three fits match counts of pairs of events. To judge a term, look at its
#' interval in `confint(fit, "all")`. To judge a whole model, use [goodness_of_fit()]. To compare
#' models from `fit_field()`, use [cross_validate()].
#'
#' @section Arguments that do not apply:
#' No argument is silently ignored. An argument that a method does not have is an error. An argument
#' that the method has, but cannot use for this fit, gives a warning of class
#' `spatmmc_warning_unused`. `print()`, `tidy()` and `glance()` only warn about an unknown argument,
#' because other packages pass their own options to them.
#'
#' @name spatmmc_methods
#' @evalNamespace shared_method_directives()
NULL

# Saved fits share no class, so one function is registered for each class that it serves.
shared_method_directives <- function() {
  every <- c("fit", "field", "spacetime")
  methods <- list(
    list("nobs", "count_fitted_events", every), list("formula", "formula_of_fit", every),
    list("terms", "terms_of_fit", every),
    list("Window", "window_of_fit", every), list("as.owin", "fit_as_window", every),
    list("unitname", "unit_of_fit", every), list("snapping", "snapping_of_fit", every),
    list("spatstat.explore::envelope", "envelope_of_fit", every),
    list("spatstat.model::Kmodel", "k_of_model", every),
    list("spatstat.model::pcfmodel", "pcf_of_model", every),
    list("posterior::as_draws", "fit_as_draws", every),
    list("residuals", "refuse_residuals", "fit"), list("logLik", "refuse_likelihood", every),
    list("deviance", "refuse_likelihood", every), list("anova", "refuse_likelihood", every),
    list("extractAIC", "refuse_criterion", every)
  )
  unlist(lapply(methods, function(one) {
    sprintf("S3method(%s,spatmmc_%s,%s)", one[[1]], one[[3]], one[[2]])
  }))
}

refuse_likelihood <- function(object, ...) {
  abort(
    "unsupported",
    if (inherits(object, "spatmmc_field")) {
      "A field is sampled from its posterior, and has no maximised likelihood, "
    } else {
      "This fit compares pairs of events, and has no likelihood, "
    },
    "so `logLik()`, `AIC()`, `BIC()`, `deviance()` and `anova()` do not apply. Judge a term by ",
    "`confint(fit, \"all\")`, and the model by `goodness_of_fit()`.",
    if (inherits(object, "spatmmc_field")) " Compare models by `cross_validate()`."
  )
}

refuse_criterion <- function(fit, scale, k = 2, ...) {
  refuse_likelihood(fit)
}

refuse_residuals <- function(object, ...) {
  abort(
    c("unsupported", "fit"), "Single events have no residuals. `goodness_of_fit()` tests the ",
    "model, and `plot()` shows the fit."
  )
}

count_residuals <- function(observed, expected, type) {
  is_scaled <- check_choice(type, "type", c("pearson", "response")) == "pearson"
  (observed - expected) / if (is_scaled) sqrt(expected) else 1
}
