#' Summarise, plot and update a fit from fit_spacetime()
#'
#' These methods read a fit from [fit_spacetime()]. Start with `summary()`, which gives the range
#' `phi`, the strength `sigma2` and the duration `tau` of the transient clusters, and explains them
#' in words. `vignette("methods")` says how this `phi` and `sigma2` differ from those of the other
#' fits, and which to report.
#'
#' @details
#' The confidence intervals come from the jackknife described in [fit_spacetime()], and are
#' symmetric on the log scale. If the fit found no clear space-time interaction, all three intervals
#' run from 0 to infinity.
#'
#' `plot()` draws the number of pairs of events relative to chance, for both the data and the model.
#' The left panel shows this ratio against distance, for pairs whose time lag is up to about `tau`.
#' The right panel shows it against the lag, for pairs whose distance is up to about `phi`. Snapped
#' places and vague dates blur the curve of the data, and the model's curve is blurred in the same
#' way, so the two can be compared.
#'
#' A fit is a plain list, and `saveRDS()` stores all of it.
#'
#' @param x,object A fit from [fit_spacetime()].
#' @param parm A character or numeric vector: the names or positions of the parameters. The default
#'   is all three.
#' @param which String: `"clustering"` or `"all"`. Both give the same three parameters, because this
#'   fit has no trend coefficients.
#' @param type String: the kind of residual. `"response"` is the observed number of pairs minus the
#'   fitted number. `"pearson"` divides that difference by the square root of the fitted number.
#' @param level A number between 0 and 1: the confidence level.
#' @param distance,lag Numeric vectors: the distances and time lags at which to predict. Distances
#'   are in the unit of the coordinates, and lags are usually in days, as `tau` is. The shorter
#'   vector is recycled.
#' @inheritParams spatmmc_fit
#' @param ... For `plot()`, graphical parameters. For `update()`, new values of `rmax`, `lag_max` or
#'   `nsim`. Otherwise it must be empty.
#' @return
#' * `coef()` gives a named vector of `phi`, `sigma2` and `tau`. `confint()` gives a matrix of their
#'   confidence intervals, and `vcov()` gives their covariance matrix.
#' * `summary()` gives a list that prints. Its matrix `coefficients` has the estimates, the standard
#'   errors and the intervals.
#' * `predict()` gives a numeric vector. Each value says how many times likelier than usual an event
#'   is, at that `distance` and that `lag` from another event.
#' * `fitted()` and `residuals()` give a value for each bin of pairs, and not for each event. The
#'   bins are the rows of the data frame `fit$pairs`. Its columns are the `distance` and the `lag`
#'   of the bin, the `observed` number of pairs, the number `expected` without any interaction, and
#'   the `fitted` number.
#' * `formula()` always gives `~ 1`, because any trend cancels out of the fit.
#' * `update()` gives a new fit.
#' @seealso [spatmmc_methods] lists all the methods. See in particular
#'   [simulate.spatmmc_spacetime()] and [goodness_of_fit()].
#' @examples
#' X <- simulate_spacetime(spatstat.geom::square(20), 0.5, 2, 14, 5, c(0, 365), eps = 0.25)
#' fit <- fit_spacetime(X)
#' confint(fit)
#' predict(fit, distance = 0.2, lag = c(1, 7, 30))
#' @name spatmmc_spacetime
NULL

#' @rdname spatmmc_spacetime
#' @export
coef.spatmmc_spacetime <- function(object, which = c("clustering", "trend", "all"), ...,
                                   complete = TRUE) {
  check_dots_empty(...)
  fit <- current_spacetime(object)
  fit$coefficients[choose_group(fit, which, complete)]
}

#' @rdname spatmmc_spacetime
#' @export
vcov.spatmmc_spacetime <- function(object, parm = NULL, ..., complete = TRUE) {
  check_dots_empty(...)
  estimates <- coef(object, complete = complete)
  chosen <- choose_terms(object, parm)
  (outer(estimates, estimates) * object$log_covariance)[chosen, chosen, drop = FALSE]
}

#' @export
fitted.spatmmc_spacetime <- function(object, ...) {
  check_dots_empty(...)
  current_spacetime(object)$pairs$fitted
}

#' @rdname spatmmc_spacetime
#' @export
residuals.spatmmc_spacetime <- function(object, type = c("pearson", "response"), ...) {
  check_dots_empty(...)
  count_residuals(current_spacetime(object)$pairs$observed, stats::fitted(object), type)
}

#' @rdname spatmmc_spacetime
#' @export
confint.spatmmc_spacetime <- function(object, parm = NULL, level = 0.95, ...) {
  check_dots_empty(...)
  estimates <- coef(object)
  quantiles <- stats::qt((1 + check_level(level)) / 2, object$freedom)
  half <- quantiles * sqrt(diag(object$log_covariance))
  half[is.na(half) | object$diagnosis == "no_interaction"] <- Inf
  limits <- `colnames<-`(estimates * exp(outer(half, c(-1, 1))), limit_labels(level))
  limits[choose_terms(object, parm), , drop = FALSE]
}

#' @rdname spatmmc_spacetime
#' @export
predict.spatmmc_spacetime <- function(object, distance = 0, lag = 0, ...) {
  check_dots_empty(...)
  estimates <- as.list(coef(object))
  distance <- check_positives(distance, "distance", zero = TRUE)
  lag <- check_positives(lag, "lag", zero = TRUE)
  exp(estimates$sigma2 * exp(-distance / estimates$phi - lag / estimates$tau))
}

#' @rdname spatmmc_spacetime
#' @export
update.spatmmc_spacetime <- function(object, ..., evaluate = TRUE) {
  fit <- current_spacetime(object)
  changes <- list(...)
  if (sum(names(changes) %in% names(fit$given)) < length(changes)) {
    abort("argument", "`update()` changes only ", quote_all(names(fit$given), "`"), ". Name one.")
  }
  fit$given[names(changes)] <- changes
  call <- updated_call(fit, match.call(expand.dots = FALSE)$...)
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  fit_dated(c(fit[c("X", "periods", "snapping")], list(kept = seq_len(fit$X$n))), fit$given, call)
}

#' @export
print.spatmmc_spacetime <- function(x, ..., digits = 3) {
  warn_of_dots(...)
  print_spacetime_heading(current_spacetime(x))
  print_rows(stats::setNames(format_number(coef(x), check_digits(digits)), spacetime_labels(x)))
  print_paragraphs(sprintf("Warning: %s", unlist(x$advice)))
  invisible(x)
}

#' @rdname spatmmc_spacetime
#' @export
summary.spatmmc_spacetime <- function(object, ..., level = 0.95) {
  check_dots_empty(...)
  table <- cbind(
    Estimate = coef(object), "Std. Error" = sqrt(diag(vcov(object))), confint(object, NULL, level)
  )
  structure(list(fit = object, coefficients = table), class = "summary.spatmmc_spacetime")
}

#' @export
print.summary.spatmmc_spacetime <- function(x, ..., digits = 3) {
  warn_of_dots(...)
  fit <- current_spacetime(x$fit)
  print_spacetime_heading(fit)
  shown <- apply(x$coefficients, 2, format_number, check_digits(digits))
  rownames(shown) <- paste0("  ", spacetime_labels(fit))
  print(shown, quote = FALSE, right = TRUE)
  warnings <- sprintf("Warning: %s", unlist(fit$advice))
  print_paragraphs(c(warnings, explain_transient(fit, x$coefficients)))
  invisible(x)
}

spacetime_labels <- function(fit) {
  c(axis_label("phi", unit_label(fit$X)), "sigma2", axis_label("tau", fit$clock$unit))
}

print_spacetime_heading <- function(fit) {
  unit <- unit_label(fit$X)
  cat("Transient clusters, beyond lasting hot spots and seasons\n")
  print_rows(c(
    Data = describe_events(fit$counts), describe_snapping(fit$snapping, unit),
    Period = describe_period(fit$periods),
    Pairs = paste(
      "within", with_unit(fit$settings$rmax, unit), "and",
      with_unit(fit$settings$lag_max, fit$clock$unit)
    ),
    Test = if (fit$settings$nsim > 0) {
      paste0("p = ", format_number(fit$p_value, 2), ", from ", fit$settings$nsim, " shuffles")
    }
  ))
  cat("\n")
}
