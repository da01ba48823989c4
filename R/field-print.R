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
  summary <- list(fit = fit, coefficients = table)
  summary$marginal <- if (!is.null(fit$regression$marginal)) marginal_table(fit, level)
  summary$types <- if (!is.null(fit$regression$own)) own_slopes_table(fit, level)
  structure(summary, class = "summary.spatmmc_field")
}

# Of the coefficients that the types share too, which are nearly always all of them.
own_slopes_table <- function(fit, level) {
  shared <- shared_slopes(fit)
  draws <- do.call(cbind, Map(function(own, type) {
    names <- intersect(colnames(own), colnames(shared))
    sums <- own[, names, drop = FALSE] + shared[, names, drop = FALSE]
    `colnames<-`(sums, paste(names, "for", type, recycle0 = TRUE))
  }, own_slopes(fit), type_names(fit)))
  if (ncol(draws) > 0) {
    columns <- c("Estimate", colnames(confint(fit, level = level)))
    `dimnames<-`(as.matrix(effect_limits(draws, level)), list(colnames(draws), columns))
  }
}

marginal_table <- function(fit, level) {
  errors <- apply(marginal_draws(fit), 2, stats::sd)
  cbind(Estimate = coef(fit, "marginal"), "Std. Error" = errors, confint(fit, "marginal", level))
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
    "95% of prior" = replace(rep("", nrow(table)), match(names(priors), rownames(table)), priors)
  )
  rownames(shown) <- paste0("  ", field_labels(fit))
  print(shown, quote = FALSE, right = TRUE)
  print_more <- function(heading, table) {
    if (!is.null(table)) {
      cat("\n", heading, ":\n", sep = "")
      shown <- apply(table, 2, format_number, digits)
      print(`rownames<-`(shown, paste0("  ", rownames(table))), quote = FALSE, right = TRUE)
    }
  }
  print_more(paste0("Each ", stratum_noun(fit), "'s slopes"), x$types)
  print_more("Marginal coefficients, without the field", x$marginal)
  of_field <- explain_field(fit, table)
  if (!is.null(fit$strata)) {
    opening <- paste0("Take all ", stratum_noun(fit), "s together.")
    of_field <- paste(c(opening, of_field), collapse = " ")
  }
  words <- c(explain_regression(fit, table, x$marginal), of_field, explain_types(fit))
  print_paragraphs(c(sprintf("Warning: %s", unlist(fit$advice)), words))
  invisible(x)
}

field_labels <- function(fit) {
  terms <- colnames(fit$draws)
  ifelse(column_flags(fit, "is_length", FALSE), axis_label(terms, unit_label(fit$X)), terms)
}

print_field_heading <- function(fit) {
  unit <- unit_label(fit$X)
  cat("Bayesian log-Gaussian Cox process, fitted by MCMC\n")
  print_rows(c(
    Data = describe_events(fit$counts), Types = describe_types(fit),
    Periods = if (has_periods(fit)) describe_periods(fit), Classes = fit$snapping$source,
    describe_snapping(fit$snapping, unit), Baseline = describe_lambda(fit$lambda),
    Precision = paste("chance of being snapped,", fit$regression$precision, recycle0 = TRUE),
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
