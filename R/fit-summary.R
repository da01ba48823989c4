#' @rdname spatmmc_fit
#' @inheritParams confint.spatmmc_fit
#' @param nsim A whole number: the patterns to simulate for the intervals, or 0 for none.
#' @export
summary.spatmmc_fit <- function(object, ..., level = 0.95, nsim = 100) {
  check_dots_empty(...)
  fit <- current_fit(object)
  level <- check_level(level)
  table <- cbind(Estimate = coef(fit, "all"))
  notes <- character()
  add_note <- function(condition) notes <<- c(notes, conditionMessage(condition))
  no_intervals <- function(cause) notes <<- paste("No intervals.", conditionMessage(cause))
  if (check_count(nsim, "nsim", limits$replicates, least = 0) > 0) {
    tryCatch(
      withCallingHandlers(
        table <- coefficient_table(fit, level, nsim),
        spatmmc_warning_unidentified = function(condition) {
          add_note(condition)
          invokeRestart("muffleWarning")
        }
      ),
      spatmmc_error_snapping_unknown = no_intervals, spatmmc_error_limit = no_intervals,
      spatmmc_error_embedding = no_intervals, spatmmc_error_resampling = no_intervals
    )
  }
  structure(
    list(fit = fit, coefficients = table, nsim = nsim, notes = notes),
    class = "summary.spatmmc_fit"
  )
}

#' @export
print.summary.spatmmc_fit <- function(x, ...) {
  fit <- current_fit(x$fit)
  print_heading(fit, c(describe_fit(fit), describe_details(fit)))
  table <- x$coefficients
  table[] <- format_number(table)
  scale <- scale_name(fit$model)
  rownames(table)[match(scale, rownames(table))] <- parameter_label(scale, unit_label(fit$X))
  rownames(table) <- paste0("  ", rownames(table))
  print(table, quote = FALSE, right = TRUE)
  if (ncol(table) > 1) {
    cat("\nErrors and intervals are from", x$nsim, "simulated patterns.\n")
  }
  print_notes(fit, x$notes)
  invisible(x)
}

describe_details <- function(fit) {
  settings <- fit$settings
  counts <- fit$counts
  c(
    Duplicates = paste0(
      count_of(counts[["events_involved"]], "event"), " share a location; ",
      count_of(counts[["extra_copies"]], "extra copy", "extra copies"), "; largest pile ",
      format_count(counts[["largest_pile"]])
    ),
    if (inherits(fit, "spatmmc_mmc")) {
      c(Contrast = paste0(
        format_number(fit$contrast), " on ", settings$statistic, " (q = ",
        format_number(settings$q),
        ", p = ", settings$p, ", correction \"", settings$correction, "\")"
      ))
    } else {
      c(Weights = paste("down to a quarter at", with_unit(signif(fit$range, 3), unit_label(fit$X))))
    },
    if (fit$model$name != "lgcp") {
      c(Clusters = paste(format_number(mean_cluster_size(fit), 3), "events each, on average"))
    }
  )
}

mean_cluster_size <- function(fit) {
  fit$X$n / spatstat.geom::area(fit$X$window) / fit$coefficients[["kappa"]]
}
