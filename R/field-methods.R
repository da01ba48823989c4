#' Summarise and plot a fitted field
#'
#' @description
#' These methods report the results of [fit_field()]. The fit is Bayesian: the estimates are
#' posterior medians, and the intervals are central (equal-tailed) credible intervals.
#'
#' ```r
#' summary(fit)             # all the parameters, and what they mean in words
#' confint(fit)             # the range (phi) and the variance (sigma2) of the hot spots
#' confint(fit, "trend")    # the regression coefficients
#' plot(fit)                # the map of the relative risk
#' plot(fit, "exceedance")  # the probability that the relative risk is above 2
#' plot(fit, "effects")     # the effect of each covariate
#' ```
#'
#' By default, `coef()` and `confint()` give `phi` and `sigma2`, and not the regression
#' coefficients. Ask for `"trend"` to get those. The page of [fit_field()] defines each parameter,
#' and `vignette("methods")` says which `phi` and `sigma2` to report.
#'
#' A fit is a plain list, so `saveRDS()` stores all of it. `update()` refits it with other
#' arguments, as described in [spatmmc_fit].
#'
#' @param x,object A fit from [fit_field()].
#' @param which String: the group of parameters. One of:
#'   * `"clustering"`: `phi` and `sigma2`.
#'   * `"trend"`: the coefficients of `lambda`, given the field (the spatial random effect). The
#'     intercept is set so that the covariates and the offset alone predict the observed number of
#'     events.
#'   * `"marginal"`: the coefficients of `lambda` without the field. [spatmmc_regression] explains
#'     the two kinds of coefficient.
#'   * `"precision"`: the coefficients of the log odds that an event is snapped.
#'   * `"all"`: every parameter that was sampled, which leaves out the marginal coefficients.
#' @param parm A character or numeric vector: the names or the positions of parameters in
#'   `coef(fit, "all")`. It can also be one of the groups that `which` takes.
#' @param level A number between 0 and 1: the probability of the intervals.
#' @param ... Must be empty.
#' @inheritParams spatmmc_fit
#' @inheritParams spatmmc_tidiers
#' @return `coef()` gives a named vector of posterior medians. `confint()` gives a matrix with the
#'   two ends of each credible interval, and `vcov()` gives the posterior covariance matrix.
#'   `plot()` returns the fit, invisibly.
#'
#'   `summary()` gives a list that prints as a report. Its matrix `coefficients` has a row for each
#'   parameter, and these columns:
#'   * `Estimate`: the posterior median.
#'   * `Std. Error`: the posterior standard deviation.
#'   * Two columns with the ends of the credible interval.
#'   * `R-hat`: how well the MCMC chains agree. It should be below 1.05.
#'   * `ESS`, `Tail ESS`: the effective sample sizes in the bulk and in the tails of the posterior.
#'     Each is the number of independent draws that the chains are worth, and should be at
#'     least 100.
#'
#'   If the fit has slopes, the summary's matrix `marginal` has the marginal coefficients. If the
#'   types of event have their own slopes, its matrix `types` has those slopes.
#'
#'   `as.data.frame()` gives the posterior draws, with a row for each draw and a column for each
#'   parameter. The columns `.chain` and `.iteration` say where each draw came from.
#'   `posterior::as_draws()` converts the draws for the posterior and bayesplot packages. For draws
#'   of the map, use `predict(fit, type = "draws")`.
#' @seealso [predict.spatmmc_field()] for maps and counts as data, [simulate.spatmmc_field()] for
#'   new patterns, [goodness_of_fit()] to check the fit, and [spatmmc_methods] for a list of all the
#'   methods.
#' @examples
#' fit <- fit_field(spatstat.data::redwood, eps = 0.04, chains = 2, ess = 60)
#' confint(fit)
#' plot(sigma2 ~ phi, as.data.frame(fit), log = "xy")
#' @name spatmmc_field
NULL

field_draws <- function(fit, parm) {
  fit <- current_field(fit)
  if (identical(parm, "marginal") && !parm %in% colnames(fit$draws)) {
    return(marginal_draws(fit))
  }
  fit$draws[, choose_terms(fit, parm), drop = FALSE]
}

marginal_draws <- function(fit) {
  if (length(term_groups(fit)$trend) < 2) {
    abort("which", "This fit has no slopes. Give `lambda` a covariate that is not in a smooth.")
  }
  if (length(varying_slopes(fit)) > 0) {
    abort(
      "which", "There are no marginal slopes where covariates vary in time. Those of ",
      "`which = \"trend\"` then compare each place with itself."
    )
  }
  regression_of(fit)$marginal
}

regression_of <- function(fit) {
  if (is.null(fit$regression)) {
    abort(
      "which", if (has_trend(fit)) {
        "This fit is from an earlier version of spatmmc, which did not keep that. Use `update()`."
      } else {
        "This fit has no covariates. Give a formula as `lambda`."
      }
    )
  }
  fit$regression
}

field_groups <- c("clustering", "trend", "all", "marginal", "precision")

# A new draw falls below these quantiles with their own probability.
central_limits <- function(draws, level) {
  stats::quantile(draws, c(1 - level, 1 + level) / 2, names = FALSE, type = 6)
}

#' @rdname spatmmc_field
#' @export
coef.spatmmc_field <- function(object, which = c("clustering", "trend", "all"), ...,
                               complete = TRUE) {
  check_dots_empty(...)
  check_flag(complete, "complete")
  group <- if (identical(which, field_groups[1:3])) which[1] else
    check_choice(which, "which", field_groups)
  apply(field_draws(object, group), 2, stats::median)
}

#' @rdname spatmmc_field
#' @export
confint.spatmmc_field <- function(object, parm = NULL, level = 0.95, ..., which = NULL) {
  check_dots_empty(...)
  if (!is.null(which)) {
    warn_if_given("parm", "a call without `which`")
    parm <- check_choice(which, "which", field_groups)
  }
  limits <- t(apply(field_draws(object, parm), 2, central_limits, check_level(level)))
  `colnames<-`(limits, limit_labels(level))
}

#' @rdname spatmmc_field
#' @export
vcov.spatmmc_field <- function(object, parm = NULL, ..., complete = TRUE) {
  check_dots_empty(...)
  check_flag(complete, "complete")
  stats::cov(field_draws(object, parm))
}

# nolint start: object_name_linter. The generic sets these names.

#' @rdname spatmmc_field
#' @export
as.data.frame.spatmmc_field <- function(x, row.names = NULL, optional = FALSE, ...,
                                        stringsAsFactors = FALSE) {
  check_dots_empty(...)
  chains <- current_field(x)$settings$chains
  each <- nrow(x$draws) / chains
  data.frame(
    x$draws, .chain = rep(seq_len(chains), each = each), .iteration = seq_len(each),
    row.names = row.names, check.names = FALSE
  )
}
# nolint end
