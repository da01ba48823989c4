#' @rdname spatmmc_fit
#' @param digits A whole number: how many significant digits of the estimates to print. You can also
#'   give it when you print a summary.
#' @export
print.spatmmc_fit <- function(x, ..., digits = 4) {
  warn_of_dots(...)
  fit <- current_fit(x)
  digits <- check_digits(digits)
  print_heading(fit, describe_fit(fit))
  estimates <- format_number(fit$coefficients, digits)
  scale <- scale_name(fit$model)
  estimates[scale] <- trimws(paste(estimates[scale], unit_label(fit$X)))
  print_rows(estimates)
  if (has_trend(fit)) {
    cat("\n")
    print_rows(format_number(coef(fit, "trend"), digits))
  }
  print_notes(fit)
  invisible(x)
}

#' @param fit A fit.
#' @return A character vector, named by row.
#' @noRd
describe_fit <- function(fit) {
  c(
    Data = describe_events(fit$counts),
    Intensity = describe_lambda(fit$lambda, fit$bandwidth),
    describe_setup(fit)
  )
}

print_heading <- function(fit, rows) {
  cat(describe_model(fit$model), ", fitted by ", describe_method(fit), "\n", sep = "")
  print_rows(rows)
  cat("\n")
}

print_notes <- function(fit, notes = NULL) {
  print_paragraphs(c(sprintf("Warning: %s", advice_of(fit)$text), notes))
}
