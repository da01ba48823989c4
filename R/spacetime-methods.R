#' Methods for a fit in space and time
#'
#' A fit is a plain list, which `saveRDS()` stores whole. The intervals are symmetric in the
#' logarithm. Without a clear interaction, those of `phi` and `tau` run from 0 to infinity.
#'
#' The plot shows the pairs relative to chance: by distance for lags up to `tau`, and by lag for
#' distances up to `phi`. Snapping and vague dates blur the data and the model alike there.
#'
#' @param x,object A fit from [fit_spacetime()].
#' @param parm Names or numbers of parameters.
#' @param distance,lag Numeric vectors, which are recycled.
#' @inheritParams spatmmc_field
#' @param ... For `plot()`, graphical parameters. For `update()`, new values of `rmax`, `lag_max` or
#'   `nsim`.
#' @return `coef()` gives `phi`, `sigma2` and `tau`, and `confint()` and `vcov()` matrices.
#'   `predict()` gives how many times likelier than usual an event is, at a `distance` and a `lag`
#'   from another. `fitted()` and `residuals()` (Pearson's) are for the bins in `fit$pairs`.
#'   broom's `tidy()` gives a row for each parameter, and `glance()` one for the fit.
#' @examples
#' X <- simulate_spacetime(spatstat.geom::square(20), 0.5, 2, 14, 5, c(0, 365), eps = 0.25)
#' fit <- fit_spacetime(X)
#' confint(fit)
#' predict(fit, distance = 0.2, lag = c(1, 7, 30))
#' @name spatmmc_spacetime
NULL

#' @export
coef.spatmmc_spacetime <- function(object, ...) {
  current_spacetime(object)$coefficients
}

#' @export
vcov.spatmmc_spacetime <- function(object, ...) {
  outer(coef(object), coef(object)) * object$log_covariance
}

#' @export
fitted.spatmmc_spacetime <- function(object, ...) {
  current_spacetime(object)$pairs$fitted
}

#' @export
residuals.spatmmc_spacetime <- function(object, ...) {
  (object$pairs$observed - stats::fitted(object)) / sqrt(stats::fitted(object))
}

#' @export
nobs.spatmmc_spacetime <- function(object, ...) {
  current_spacetime(object)$X$n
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
  limits[if (is.null(parm)) TRUE else match_terms(parm, names(estimates)), , drop = FALSE]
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
update.spatmmc_spacetime <- function(object, ...) {
  fit <- current_spacetime(object)
  changes <- list(...)
  if (sum(names(changes) %in% names(fit$given)) < length(changes)) {
    abort("argument", "`update()` changes only ", quote_all(names(fit$given), "`"), ". Name one.")
  }
  fit$given[names(changes)] <- changes
  call <- updated_call(fit, match.call(expand.dots = FALSE)$...)
  fit_dated(c(fit[c("X", "periods", "snapping")], list(kept = seq_len(fit$X$n))), fit$given, call)
}

#' @export
print.spatmmc_spacetime <- function(x, ...) {
  print_spacetime_heading(current_spacetime(x))
  print_rows(stats::setNames(format_number(coef(x), 3), spacetime_labels(x)))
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
print.summary.spatmmc_spacetime <- function(x, ...) {
  fit <- current_spacetime(x$fit)
  print_spacetime_heading(fit)
  shown <- apply(x$coefficients, 2, format_number, 3)
  rownames(shown) <- paste0("  ", spacetime_labels(fit))
  print(shown, quote = FALSE, right = TRUE)
  warnings <- sprintf("Warning: %s", unlist(fit$advice))
  print_paragraphs(c(warnings, explain_passing(fit, x$coefficients)))
  invisible(x)
}

spacetime_labels <- function(fit) {
  c(axis_label("phi", unit_label(fit$X)), "sigma2", axis_label("tau", fit$clock$unit))
}

print_spacetime_heading <- function(fit) {
  unit <- unit_label(fit$X)
  cat("Passing clusters, beyond lasting hot spots and seasons\n")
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

# nolint start: object_name_linter. The generics set these names.

#' @rdname spatmmc_spacetime
#' @method tidy spatmmc_spacetime
#' @exportS3Method generics::tidy spatmmc_spacetime
tidy.spatmmc_spacetime <- function(x, conf.int = FALSE, conf.level = 0.95, ...) {
  table <- data.frame(term = names(coef(x)), component = "clustering")
  table[c("estimate", "std.error", "conf.low", "conf.high")] <-
    unname(summary(x, level = conf.level)$coefficients)
  if (check_flag(conf.int, "conf.int")) table else table[1:4]
}

#' @rdname spatmmc_spacetime
#' @method glance spatmmc_spacetime
#' @exportS3Method generics::glance spatmmc_spacetime
glance.spatmmc_spacetime <- function(x, ...) {
  data.frame(
    nobs = nobs(x), locations = x$counts[["locations"]], x$settings[c("rmax", "lag_max")],
    p.value = x$p_value, diagnosis = x$diagnosis
  )
}

#' @export
Window.spatmmc_spacetime <- function(X, ...) {
  current_spacetime(X)$X$window
}
# nolint end
