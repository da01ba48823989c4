#' Summarise and plot a simulation study
#'
#' @description
#' `summary()` reduces the result of [run_study()] to one row for each combination of scenario and
#' method. The row says how biased and how accurate the method was.
#'
#' `plot()` draws box plots of the estimates, like those in the paper of Chen, Jun and Cook. Each
#' combination of a scenario and a partition gets a row of panels, and there are three rows to a
#' page. A dashed line marks the true value, and outliers are not drawn.
#'
#' @details
#' Errors are measured by the relative Euclidean distance (RED) of the estimates from the truth, as
#' in [red()]:
#' \deqn{\sqrt{(\hat\phi / \phi - 1)^2 + (\hat\sigma^2 / \sigma^2 - 1)^2}.}{
#'   sqrt((phi_hat / phi - 1)^2 + (sigma2_hat / sigma2 - 1)^2).}
#' An error of 0.2 means that a fit is about 20% from the truth.
#'
#' @param object,x The result of [run_study()], or some of its rows. For `plot()`, `x` can also be
#'   the summary of a study.
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @return `summary()` gives a data frame with these columns:
#'   * `scenario`, `partition`, `cell`, `prop`, `method` and `delta`: the labels of the combination,
#'     as in [run_study()];
#'   * `fits`: the number of fits;
#'   * `failed` and `collapsed`: how many of the fits failed, and how many collapsed to a spike (see
#'     the warnings in [mmc()]);
#'   * `phi` and `sigma2`: the median estimates;
#'   * `red`: the RED of those medians, which measures bias;
#'   * `error` and `error_90`: the median and the 90th percentile of the RED of the single fits,
#'     which measure accuracy.
#'
#'   Each parameter also has columns that are not printed. Their names end in `_true` for the true
#'   value; in `_q05`, `_q25`, `_q75` and `_q95` for quantiles of the estimates; and in `_low` and
#'   `_high` for the ends of the whiskers in the box plot.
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
