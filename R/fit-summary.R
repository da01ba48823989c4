#' @rdname spatmmc_fit
#' @inheritParams confint.spatmmc_fit
#' @param nsim A whole number: how many patterns to simulate for the confidence intervals. It is at
#'   least 20, or 0 to skip the intervals.
#' @export
summary.spatmmc_fit <- function(object, ..., level = 0.95, nsim = 100) {
  check_dots_empty(...)
  fit <- current_fit(object)
  level <- check_level(level)
  nsim <- check_count(nsim, "nsim", limits$replicates, least = 0)
  with_memory(summary_of(fit, level, nsim))
}

summary_of <- function(fit, level, nsim) {
  fit$advice <- advice_of(fit)
  pattern <- unchecked(prepare_pattern(fit$X))
  table <- annotated_table(fit, level, nsim)
  is_quick <- is_auto_kernel(fit$lambda) || is_affordable(fit)
  trends <- if (is_quick) {
    in_silence(refit_at_bandwidths(fit, pattern, auto_kernel_of(fit, pattern)))
  }
  piles <- describe_heavy_piles(fit, pattern)
  is_said <- length(piles) > 0 && any(grepl(piles, fit$advice$text, fixed = TRUE))
  notes <- c(
    table$notes, piles = if (!is_said) piles, misfit = in_silence(describe_misfit(fit, pattern)),
    if (!is.null(trends)) describe_trends(trends, fit),
    if (!is_quick) "With so many locations, other trends were not tried. See `trend_profile()`."
  )
  structure(
    list(fit = fit, coefficients = table$coefficients, nsim = nsim, notes = notes, trends = trends),
    class = "summary.spatmmc_fit"
  )
}

#' The table of a summary, with what `confint()` would signal kept as notes
#'
#' @param fit A fit.
#' @param level,nsim Numbers, checked.
#' @noRd
annotated_table <- function(fit, level, nsim) {
  bare <- function(remarks = character()) {
    list(value = cbind(Estimate = coef(fit, "all")), remarks = remarks)
  }
  no_intervals <- function(cause) bare(paste("No intervals.", conditionMessage(cause)))
  noted <- c(
    "spatmmc_warning_unidentified", "spatmmc_warning_resampling", "spatmmc_message_resampling"
  )
  table <- tryCatch(
    if (nsim > 0) with_remarks(coefficient_table(fit, level, nsim), noted) else bare(),
    spatmmc_error_snapping_unknown = no_intervals, spatmmc_error_limit = no_intervals,
    spatmmc_error_embedding = no_intervals, spatmmc_error_resampling = no_intervals
  )
  list(
    coefficients = table$value, notes = c(table$remarks, describe_vague_limits(table$value, fit))
  )
}

# An interval whose upper limit is this many times its lower one says little.
vague_ratio <- 30

describe_vague_limits <- function(table, fit) {
  table <- table[is_clustering(fit, seq_len(nrow(table))), , drop = FALSE]
  is_vague <- if (ncol(table) > 1) !is.na(table[, 2]) & table[, 4] > vague_ratio * table[, 3]
  if (any(is_vague)) {
    paste0(
      "The data say little about ", paste(rownames(table)[is_vague], collapse = " and "),
      ": the upper limit is over ", vague_ratio, " times the lower. Report the interval, not the ",
      "estimate."
    )
  }
}

#' @export
print.summary.spatmmc_fit <- function(x, ..., digits = 4) {
  warn_of_dots(...)
  fit <- current_fit(x$fit)
  print_heading(fit, c(describe_fit(fit), describe_details(fit)))
  table <- x$coefficients
  has_intervals <- ncol(table) > 1 && !all(is.na(table[, 2]))
  is_open <- is.na(table) | (col(table) > 2 & is_clustering(fit, row(table)) & table %in% c(0, Inf))
  shown <- format_number(table, check_digits(digits))
  table[] <- ifelse(is_open, ifelse(col(table) == 2, "", "open"), shown)
  scale <- scale_name(fit$model)
  rownames(table)[match(scale, rownames(table))] <- parameter_label(scale, unit_label(fit$X))
  rownames(table) <- paste0("  ", rownames(table))
  print(table, quote = FALSE, right = TRUE)
  if (has_intervals) {
    cat("\nErrors and intervals are from", x$nsim, "simulated patterns.\n")
  }
  print_notes(fit, c(x$notes, explain_pair_fit(fit, x$coefficients)))
  invisible(x)
}

describe_details <- function(fit) {
  counts <- fit$counts
  c(
    Duplicates = paste0(
      count_of(counts[["events_involved"]], "event"), " share a location; ",
      count_of(counts[["extra_copies"]], "extra copy", "extra copies"), "; largest pile ",
      format_count(counts[["largest_pile"]])
    ),
    describe_objective(fit),
    if (fit$model$name != "lgcp") {
      c(Clusters = paste(format_number(mean_cluster_size(fit), 3), "events each, on average"))
    }
  )
}

mean_cluster_size <- function(fit) {
  fit$X$n / spatstat.geom::area(fit$X$window) / fit$coefficients[["kappa"]]
}
