#' @rdname spatmmc_fit
#' @export
print.spatmmc_fit <- function(x, ...) {
  fit <- current_fit(x)
  print_fit(fit, describe_fit(fit))
  invisible(x)
}

#' @rdname spatmmc_fit
#' @export
summary.spatmmc_fit <- function(object, ...) {
  check_dots_empty(...)
  fit <- current_fit(object)
  used <- fit$curve$r >= fit$settings$delta & fit$curve$r > 0
  structure(
    list(
      fit = fit, coefficients = fit$coefficients, counts = fit$counts, contrast = fit$contrast,
      misfit = stats::median(abs(fit$curve$empirical / fit$curve$fitted - 1)[used]),
      diagnosis = fit$diagnosis
    ),
    class = "summary.spatmmc_fit"
  )
}

#' @export
print.summary.spatmmc_fit <- function(x, ...) {
  fit <- current_fit(x$fit)
  settings <- fit$settings
  print_fit(fit, c(
    describe_fit(fit),
    Duplicates = paste0(
      count_of(x$counts[["events_involved"]], "event"), " share a location; ",
      count_of(x$counts[["extra_copies"]], "extra copy", "extra copies"), "; largest pile ",
      format_count(x$counts[["largest_pile"]])
    ),
    Edges = paste0(
      "correction \"", settings$correction, "\"",
      if (!is.null(fit$lambda) && settings$renormalise) ", K renormalised"
    ),
    Contrast = paste0(
      format_number(x$contrast), " (q = ", format_number(settings$q), ", p = ", settings$p, ")"
    ),
    Misfit = paste0("median ", format_number(100 * x$misfit, 2), "% of the fitted K"),
    Bounds = toString(paste(
      names(settings$lower), format_number(settings$lower), "to", format_number(settings$upper)
    ))
  ))
  invisible(x)
}

#' @param fit A fit.
#' @return A character vector, named by row.
#' @noRd
describe_fit <- function(fit) {
  c(
    Data = paste(
      count_of(fit$counts[["events"]], "event"), "at",
      count_of(fit$counts[["locations"]], "location")
    ),
    Intensity = describe_lambda(fit$lambda, fit$bandwidth),
    Range = paste0(
      "delta = ", format_number(fit$settings$delta), " (", fit$delta_source, ") to rmax = ",
      with_unit(fit$settings$rmax, unit_label(fit$X))
    )
  )
}

print_fit <- function(fit, rows) {
  method <- if (fit$settings$delta > 0) "modified minimum contrast" else "minimum contrast"
  cat("Log-Gaussian Cox process, fitted by ", method, "\n", sep = "")
  print_rows(rows)
  cat("\n")
  estimates <- format_number(fit$coefficients)
  estimates[1] <- with_unit(fit$coefficients[1], unit_label(fit$X))
  print_rows(estimates)
  doubt <- explain_diagnosis(fit)
  if (!is.null(doubt)) {
    writeLines(c("", strwrap(paste("Warning:", doubt))))
  }
}

print_rows <- function(rows) {
  writeLines(paste0("  ", format(names(rows)), "  ", rows))
}
