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

#' @export
print.spatmmc_field <- function(x, ...) {
  print_field_heading(current_field(x))
  estimates <- coef(x, "all")
  print_rows(stats::setNames(format_number(estimates, 3), field_labels(x)))
  print_paragraphs(sprintf("Warning: %s", unlist(x$advice)))
  invisible(x)
}

#' @rdname spatmmc_field
#' @export
summary.spatmmc_field <- function(object, ..., level = 0.95) {
  check_dots_empty(...)
  fit <- current_field(object)
  table <- cbind(
    Estimate = coef(fit, "all"), "Std. Error" = apply(fit$draws, 2, stats::sd),
    confint(fit, "all", level), "R-hat" = fit$convergence[, "rhat"], ESS = fit$convergence[, "ess"]
  )
  structure(list(fit = fit, coefficients = table), class = "summary.spatmmc_field")
}

#' @export
print.summary.spatmmc_field <- function(x, ...) {
  fit <- current_field(x$fit)
  print_field_heading(fit)
  table <- x$coefficients
  priors <- vapply(fit$settings$priors, function(prior) {
    paste(format_number(prior[1] * exp(c(-1.96, 1.96) * prior[2]), 2), collapse = " to ")
  }, "")
  shown <- cbind(
    apply(table[, 1:4], 2, format_number, 3), "R-hat" = sprintf("%.2f", table[, "R-hat"]),
    ESS = round(table[, "ESS"]), "95% of prior" = c(priors, rep("", nrow(table) - length(priors)))
  )
  rownames(shown) <- paste0("  ", field_labels(fit))
  print(shown, quote = FALSE, right = TRUE)
  print_paragraphs(c(sprintf("Warning: %s", unlist(fit$advice)), explain_field(fit, table)))
  invisible(x)
}

field_labels <- function(fit) {
  terms <- colnames(fit$draws)
  is_length <- seq_along(terms) %in% which(names(fit$settings$priors) %in% c("phi", "long_range"))
  ifelse(is_length, axis_label(terms, unit_label(fit$X)), terms)
}

print_field_heading <- function(fit) {
  unit <- unit_label(fit$X)
  cat("Log-Gaussian Cox process, fitted by its likelihood through the snapping\n")
  print_rows(c(
    Data = describe_events(fit$counts), Classes = fit$snapping$source,
    describe_snapping(fit$snapping, unit), Baseline = describe_lambda(fit$lambda),
    Pixels = paste(fit$maps$columns, "by", fit$maps$rows, "of side",
                   with_unit(signif(pixel_side(fit), 3), unit)),
    Sampler = paste0(
      count_of(fit$settings$chains, "chain"), " of ", count_of(fit$run$iterations, "iteration"),
      " (at most ", format_count(fit$settings$max_iter), ")",
      if (fit$run$divergences > 0) paste0(", of which ", fit$run$divergences, " diverged")
    )
  ))
  cat("\n")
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
