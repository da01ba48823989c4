#' @rdname spatmmc_fit
#' @export
print.spatmmc_fit <- function(x, ...) {
  fit <- current_fit(x)
  print_heading(fit, describe_fit(fit))
  estimates <- format_number(fit$coefficients)
  scale <- scale_name(fit$model)
  estimates[scale] <- with_unit(fit$coefficients[[scale]], unit_label(fit$X))
  print_rows(estimates)
  if (has_trend(fit)) {
    cat("\n")
    print_rows(format_number(coef(fit, "trend")))
  }
  print_notes(fit)
  invisible(x)
}

#' @param fit A fit.
#' @return A character vector, named by row.
#' @noRd
describe_fit <- function(fit) {
  unit <- unit_label(fit$X)
  c(
    Data = paste(
      count_of(fit$counts[["events"]], "event"), "at",
      count_of(fit$counts[["locations"]], "location")
    ),
    Intensity = describe_lambda(fit$lambda, fit$bandwidth),
    if (inherits(fit, "spatmmc_mmc")) {
      c(Range = paste0(
        "delta = ", format_number(fit$settings$delta), " (", fit$delta_source, ") to rmax = ",
        with_unit(fit$settings$rmax, unit)
      ))
    } else {
      c(Classes = fit$snapping$source, describe_snapping(fit$snapping, unit))
    }
  )
}

describe_method <- function(fit) {
  if (inherits(fit, "spatmmc_snapped")) {
    "modelling the snapping"
  } else {
    paste0(if (fit$settings$delta > 0) "modified ", "minimum contrast")
  }
}

print_heading <- function(fit, rows) {
  cat(describe_model(fit$model), ", fitted by ", describe_method(fit), "\n", sep = "")
  print_rows(rows)
  cat("\n")
}

print_notes <- function(fit, notes = NULL) {
  for (note in c(sprintf("Warning: %s", advice_of(fit)$text), notes)) {
    writeLines(c("", strwrap(note)))
  }
}

#' @return A character vector, named by class.
#' @noRd
describe_snapping <- function(snapping, unit) {
  counts <- tabulate(snapping$classes, length(snapping$precisions))
  where <- vapply(snapping$precisions, function(precision) {
    if (!is.null(precision$partition)) {
      paste0(
        "in ",
        if (isTRUE(precision$is_stand_in)) "the Dirichlet cells of their places" else "cells",
        ", about ", with_unit(signif(sqrt(precision$partition$mean_area), 3), unit), " wide"
      )
    } else if (precision$radius > 0) {
      paste("within", with_unit(signif(precision$radius, 3), unit), "of their places")
    } else {
      "at their places"
    }
  }, "")
  stats::setNames(paste(format_count(counts), where), paste0("  ", names(where)))[counts > 0]
}
