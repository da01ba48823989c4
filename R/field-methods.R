#' Methods for a fitted field
#'
#' The estimates are posterior medians, and the intervals are central credible ones. A fit is a
#' plain list, which `saveRDS()` stores whole. `update()` refits it, as in [spatmmc_fit]. See
#' [predict.spatmmc_field()] for its maps, and [simulate.spatmmc_field()] and [goodness_of_fit()].
#'
#' @param x,object A fit from [fit_field()].
#' @param which String: `"clustering"` for `phi` and `sigma2`, `"trend"` for the coefficients of a
#'   formula, or `"all"`. The intercept makes the trend alone predict the number of events.
#' @param parm Names or numbers among `coef(fit, "all")`, or a value of `which`.
#' @param level,conf.level A number: the probability of an interval.
#' @param conf.int Logical: whether to add the intervals.
#' @param row.names,optional,... Unused.
#' @return `coef()` gives a named vector, and `confint()` and `vcov()` matrices. `summary()` gives a
#'   list whose matrix `coefficients` also has each parameter's R-hat and effective sample size.
#'   `as.data.frame()` gives the draws, with their `.chain` and `.iteration`. broom's `tidy()` gives
#'   a row for each parameter, and `glance()` one for the fit.
#' @examples
#' fit <- fit_field(spatstat.data::redwood, eps = 0.04, chains = 2, ess = 60)
#' confint(fit)
#' plot(sigma2 ~ phi, as.data.frame(fit), log = "xy")
#' @name spatmmc_field
NULL

#' @param fit A field fit.
#' @param parm What the user gave.
#' @return Integer vector: columns of the draws.
#' @noRd
field_terms <- function(fit, parm) {
  terms <- colnames(fit$draws)
  groups <- list(
    clustering = match(c("phi", "sigma2"), terms), all = seq_along(terms),
    trend = seq_along(terms)[-seq_along(fit$settings$priors)]
  )
  parm <- if (is.null(parm)) "clustering" else parm
  is_group <- is.character(parm) && length(parm) == 1 && parm %in% names(groups)
  if (!is_group) {
    return(match_terms(parm, terms))
  }
  if (length(groups[[parm]]) == 0) {
    abort_no_trend()
  }
  groups[[parm]]
}

field_draws <- function(fit, parm) {
  current_field(fit)$draws[, field_terms(fit, parm), drop = FALSE]
}

# A new draw falls below these quantiles with their own probability.
central_limits <- function(draws, level) {
  stats::quantile(draws, c(1 - level, 1 + level) / 2, names = FALSE, type = 6)
}

#' @rdname spatmmc_field
#' @export
coef.spatmmc_field <- function(object, which = c("clustering", "trend", "all"), ...) {
  which <- check_choice(which, "which", c("clustering", "trend", "all"))
  apply(field_draws(object, which), 2, stats::median)
}

#' @rdname spatmmc_field
#' @export
confint.spatmmc_field <- function(object, parm = NULL, level = 0.95, ...) {
  check_dots_empty(...)
  limits <- t(apply(field_draws(object, parm), 2, central_limits, check_level(level)))
  `colnames<-`(limits, limit_labels(level))
}

#' @rdname spatmmc_field
#' @export
vcov.spatmmc_field <- function(object, parm = NULL, ...) {
  check_dots_empty(...)
  stats::cov(field_draws(object, parm))
}

#' @export
nobs.spatmmc_field <- function(object, ...) {
  current_field(object)$X$n
}

# nolint start: object_name_linter. The generics set these names.

#' @rdname spatmmc_field
#' @export
as.data.frame.spatmmc_field <- function(x, row.names = NULL, optional = FALSE, ...) {
  chains <- current_field(x)$settings$chains
  each <- nrow(x$draws) / chains
  data.frame(
    x$draws, .chain = rep(seq_len(chains), each = each), .iteration = seq_len(each),
    check.names = FALSE
  )
}

#' @rdname spatmmc_field
#' @method tidy spatmmc_field
#' @exportS3Method generics::tidy spatmmc_field
tidy.spatmmc_field <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  columns <- unname(summary(x, level = conf.level)$coefficients)
  is_trend <- seq_len(nrow(columns)) > length(x$settings$priors)
  table <- data.frame(term = colnames(x$draws), component = ifelse(is_trend, "trend", "clustering"))
  table[c("estimate", "std.error", "conf.low", "conf.high", "rhat", "ess")] <- columns
  if (check_flag(conf.int, "conf.int")) table else table[!startsWith(names(table), "conf.")]
}

#' @rdname spatmmc_field
#' @method glance spatmmc_field
#' @exportS3Method generics::glance spatmmc_field
glance.spatmmc_field <- function(x, ...) {
  data.frame(
    nobs = nobs(x), locations = x$counts[["locations"]], eps = pixel_side(x),
    chains = x$settings$chains, iterations = x$run$iterations, diagnosis = x$diagnosis
  )
}

#' @export
Window.spatmmc_field <- function(X, ...) {
  current_field(X)$X$window
}
# nolint end
