#' Methods for a fitted field
#'
#' The estimates are posterior medians, and the intervals are central credible ones. A fit is a
#' plain list, which `saveRDS()` stores whole. `update()` refits it, as in [spatmmc_fit]. See
#' [predict.spatmmc_field()] for its maps, and [simulate.spatmmc_field()] and [goodness_of_fit()].
#'
#' @param x,object A fit from [fit_field()].
#' @param which String: `"clustering"` for `phi` and `sigma2`; `"trend"` for the coefficients of
#'   `lambda` given the field; `"precision"` for those of the log odds that an event is snapped; or
#'   `"all"` that were sampled. `"marginal"` gives the coefficients of `lambda` without the field;
#'   see [spatmmc_regression]. The intercept makes the trend alone predict the number of events.
#' @param parm Names or numbers among `coef(fit, "all")`, or a value of `which`.
#' @param level A number: the probability of an interval.
#' @param ... For `update()`, the arguments to change. Otherwise it must be empty.
#' @inheritParams spatmmc_fit
#' @inheritParams spatmmc_tidiers
#' @return `coef()` gives a named vector, and `confint()` and `vcov()` matrices. `summary()` gives a
#'   list whose matrix `coefficients` also has each parameter's R-hat, and its bulk and tail
#'   effective sample sizes. If there are slopes, its matrix `marginal` has the marginal ones.
#'
#'   `as.data.frame()` gives the posterior draws of the parameters, with their `.chain` and
#'   `.iteration`. `posterior::as_draws()` gives them to the posterior and bayesplot packages, and
#'   `predict(fit, type = "draws")` gives the draws of the map.
#' @seealso [spatmmc_methods], for all the methods.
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
