#' @export
print.spatmmc_field <- function(x, ..., digits = 3) {
  warn_of_dots(...)
  fit <- current_field(x)
  print_field_heading(fit)
  estimates <- format_number(coef(fit, "all"), check_digits(digits))
  print_rows(stats::setNames(estimates, field_labels(fit)))
  print_paragraphs(sprintf("Warning: %s", unlist(fit$advice)))
  invisible(x)
}

#' @rdname spatmmc_field
#' @export
summary.spatmmc_field <- function(object, ..., level = 0.95) {
  check_dots_empty(...)
  fit <- current_field(object)
  table <- cbind(
    Estimate = coef(fit, "all"), "Std. Error" = apply(fit$draws, 2, stats::sd),
    confint(fit, "all", level), "R-hat" = fit$convergence[, "rhat"], ESS = fit$convergence[, "ess"],
    "Tail ESS" = fit$convergence[, "ess_tail"]
  )
  structure(list(fit = fit, coefficients = table), class = "summary.spatmmc_field")
}

#' @export
print.summary.spatmmc_field <- function(x, ..., digits = 3) {
  warn_of_dots(...)
  fit <- current_field(x$fit)
  print_field_heading(fit)
  table <- x$coefficients
  priors <- vapply(fit$settings$priors, function(prior) {
    paste(format_number(prior[1] * exp(c(-1.96, 1.96) * prior[2]), 2), collapse = " to ")
  }, "")
  shown <- cbind(
    apply(table[, 1:4], 2, format_number, check_digits(digits)),
    "R-hat" = sprintf("%.2f", fit$convergence[, "rhat"]), ESS = round(fit$convergence[, "ess"]),
    Tail = round(fit$convergence[, "ess_tail"]),
    "95% of prior" = c(priors, rep("", nrow(table) - length(priors)))
  )
  rownames(shown) <- paste0("  ", field_labels(fit))
  print(shown, quote = FALSE, right = TRUE)
  print_paragraphs(c(sprintf("Warning: %s", unlist(fit$advice)), explain_field(fit, table)))
  invisible(x)
}

field_labels <- function(fit) {
  terms <- colnames(fit$draws)
  ifelse(column_flags(fit, "is_length", FALSE), axis_label(terms, unit_label(fit$X)), terms)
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
