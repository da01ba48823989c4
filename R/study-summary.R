#' Summarise and plot a study
#'
#' `summary()` reduces each combination of scenario and method to a row. `plot()` draws the paper's
#' box plots, from a study or from its summary: a row of panels for each scenario and partition,
#' three to a page, with the truth dashed and outliers left out.
#'
#' Errors are relative Euclidean distances (RED),
#' \deqn{\sqrt{(\hat\phi / \phi - 1)^2 + (\hat\sigma^2 / \sigma^2 - 1)^2}.}{
#'   sqrt((phi_hat / phi - 1)^2 + (sigma2_hat / sigma2 - 1)^2).}
#'
#' @param object,x The result of [run_study()], or rows of it. `x` may be its summary.
#' @param ... For `plot()`, graphical parameters. Otherwise unused.
#' @return A data frame with the labels of each combination and:
#'   * `fits`, `failed` and `collapsed`: counts;
#'   * `phi` and `sigma2`: the median estimates;
#'   * `red`: the [red()] of those medians, which measures bias;
#'   * `error` and `error_90`: the median and the 90th percentile of each fit's own RED;
#'   * for each parameter, columns ending in `_true`; `_q05`, `_q25`, `_q75` and `_q95` for
#'     quantiles; and `_low` and `_high` for the whiskers. These are not printed.
#' @inherit spatmmc-package references
#' @examples
#' study <- run_study(paper_scenarios("H.1", cell = 45, prop = 0.6), nsim = 20)
#' summary(study)
#' @export
summary.spatmmc_study <- function(object, ...) {
  check_dots_empty(...)
  labels <- c("scenario", "partition", "cell", "prop", "method", "delta")
  parameters <- study_parameters(object, c(labels, "red", "diagnosis"))
  keys <- object[c(labels, paste0(parameters, "_true"))]
  key <- do.call(paste, c(unname(as.list(keys)), sep = "\r"))
  groups <- split(as.data.frame(object), factor(key, unique(key)))
  table <- bind_rows(lapply(groups, function(rows) {
    truth <- rows[1, paste0(parameters, "_true")]
    medians <- lapply(rows[parameters], stats::median, na.rm = TRUE)
    errors <- stats::quantile(rows$red, c(0.5, 0.9), na.rm = TRUE, names = FALSE)
    c(
      rows[1, labels],
      fits = nrow(rows), failed = sum(rows$diagnosis == "failed"),
      collapsed = sum(rows$diagnosis == "collapsed"), medians,
      red = relative_distance(medians, truth), error = errors[1], error_90 = errors[2], truth,
      do.call(c, lapply(parameters, spread_columns, rows = rows))
    )
  }))
  structure(table, class = c("spatmmc_study_summary", "data.frame"))
}

study_parameters <- function(x, needed) {
  parameters <- sub("_true$", "", grep("_true$", names(x), value = TRUE))
  if (length(parameters) == 0 || !all(c(parameters, needed) %in% names(x)) || nrow(x) == 0) {
    abort("study", "This needs one or more whole rows of a study. Keep all of its columns.")
  }
  parameters
}

spread_columns <- function(rows, name) {
  values <- rows[[name]]
  spread <- c(
    stats::quantile(values, c(0.05, 0.25, 0.75, 0.95), na.rm = TRUE),
    grDevices::boxplot.stats(values)$stats[c(1, 5)]
  )
  stats::setNames(as.list(spread), paste0(name, "_", c("q05", "q25", "q75", "q95", "low", "high")))
}

#' @export
print.spatmmc_study_summary <- function(x, digits = 3, ...) {
  is_detail <- grepl("_(true|q[0-9]+|low|high)$", names(x))
  print(as.data.frame(x)[if (all(is_detail)) TRUE else !is_detail], digits = digits, ...)
  if ("error" %in% names(x)) {
    print_paragraphs(paste(
      "The parameters are median estimates. An `error` of 0.2 means that a typical fit is about",
      "20% from the truth."
    ))
  }
  invisible(x)
}
