#' Assemble a fitted field, and warn if it is doubtful
#'
#' @param result The result of `field_from_core()`.
#' @inheritParams new_fit
#' @param snapping The result of `as_snapping()`.
#' @param lambda That of `resolve_baseline()`.
#' @noRd
new_field <- function(given, result, settings, pattern, snapping, lambda) {
  settings$priors <- result$priors
  fit <- structure(
    c(
      list(
        format_version = field_format_version, call = given$call, arguments = given$values,
        X = pattern$X, counts = count_duplicates(pattern), snapping = snapping, lambda = lambda,
        settings = settings, diagnosis = c(result$doubts, "sound")[1]
      ),
      result[c("draws", "convergence", "run", "maps")]
    ),
    class = "spatmmc_field"
  )
  if (has_trend(fit)) {
    fit$arguments[c("lambda", if (!inherits(fit$arguments$data, "sf")) "data")] <- NULL
  } else if (is_grid(fit$arguments$lambda)) {
    fit$arguments$lambda <- lambda
  }
  fit$advice <- advise_on_field(fit, result$doubts, result$stragglers)
  if (length(fit$advice) > 0 && !isTRUE(advising$is_off)) {
    warn(names(fit$advice), paste(fit$advice, collapse = " "))
  }
  fit
}

field_format_version <- 1L

# Every method passes its fit through here, which is where a migration belongs.
current_field <- function(fit) {
  check_fit_class(fit, "spatmmc_field", "`fit_field()`")
  check_format_version(fit, field_format_version, "fit")
}
