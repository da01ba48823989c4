#' Turn a fit into a data frame, for tables of results
#'
#' @description
#' `tidy()` gives a data frame with a row for each coefficient of a fit. `glance()` gives one row
#' that describes the whole fit. These are the generics that broom uses, so packages that make
#' regression tables, such as modelsummary, can read any spatmmc fit. Load broom or generics to call
#' them yourself.
#'
#' `as.data.frame()` gives the rows of `tidy()` without standard errors or intervals. A fit from
#' [fit_field()] is the exception: `as.data.frame()` then gives the posterior draws, as described in
#' [spatmmc_field].
#'
#' @param x A fit from [fit_field()], [fit_snapped()], [mmc()] or [fit_spacetime()].
#' @param row.names Character vector: the names of the rows, or `NULL`.
#' @param optional,stringsAsFactors Logical, as in [as.data.frame()]. The columns always have names,
#'   whatever `optional` is.
#' @param ... Must be empty. If it is not, `tidy()` and `glance()` give a warning, and
#'   `as.data.frame()` gives an error.
#' @param conf.int Logical: whether to add intervals. They are credible intervals for [fit_field()],
#'   and confidence intervals for the other fits. For [mmc()] and [fit_snapped()], `TRUE` runs the
#'   bootstrap of [confint.spatmmc_fit()], and only then are there standard errors.
#' @param conf.level A number between 0 and 1: the level of the intervals.
#' @param nsim A whole number: how many patterns the bootstrap simulates, for [mmc()] and
#'   [fit_snapped()].
#' @param exponentiate Logical: whether to exponentiate the regression coefficients and their
#'   intervals. The coefficients of the trend then become rate ratios. Those of the model for
#'   whether an event is snapped (the `"precision"` component) become odds ratios. As in broom, the
#'   standard errors stay on the log scale. Parameters of the clustering, such as `phi`, are not
#'   logarithms, so they do not change.
#' @param which Character vector: the groups of rows to return for a fit from [fit_field()], as in
#'   [coef.spatmmc_field()]. `c("trend", "marginal")` gives both kinds of slope;
#'   [spatmmc_regression] explains the difference.
#' @return `tidy()` gives a data frame with these columns:
#'   * `term`: the name of the parameter;
#'   * `component`: `"clustering"` for parameters such as `phi` and `sigma2`, or `"trend"` for the
#'     coefficients of `lambda`. For [fit_field()] it can also be `"marginal"` for the marginal
#'     slopes, `"precision"` for the model of whether an event is snapped, or `"smooth"` for the
#'     variance of a smooth term or of a random effect of groups;
#'   * `estimate` and `std.error`: the estimate and its standard error. For [fit_field()] they are
#'     the posterior median and standard deviation;
#'   * `conf.low` and `conf.high`: the ends of the interval, if `conf.int = TRUE`;
#'   * `rhat`, `ess` and `ess_tail`, for [fit_field()] only: the MCMC diagnostic R-hat, and the bulk
#'     and tail effective sample sizes.
#'
#'   `glance()` gives a data frame with one row. It always has `nobs`, the number of events;
#'   `locations`, the number of distinct recorded locations; and `diagnosis`, which is `"sound"` or
#'   names the fit's problem. Its other columns depend on the fit:
#'   * [mmc()] and [fit_snapped()]: the `model` and the `method` in words, and `rmax`, the longest
#'     distance used. `delta` and the minimised `contrast` are `NA` except for `mmc()`;
#'   * [fit_field()]: `eps`, the side of a pixel, and the numbers of MCMC `chains` and `iterations`;
#'   * [fit_spacetime()]: `rmax` and `lag_max`, the longest distance and time lag used, and the
#'     `p.value` of the test for space-time interaction.
#' @seealso [spatmmc_methods] lists all the methods. `vignette("methods")` says which `phi` and
#'   `sigma2` to report.
#' @examples
#' fit <- mmc(spatstat.data::bei, lambda = ~ elev + grad, data = spatstat.data::bei.extra)
#' as.data.frame(fit)
#' @examplesIf requireNamespace("generics", quietly = TRUE)
#' generics::tidy(fit, exponentiate = TRUE)
#' @name spatmmc_tidiers
NULL

# nolint start: object_name_linter. The generics set these names.

#' @rdname spatmmc_tidiers
#' @export
as.data.frame.spatmmc_fit <- function(x, row.names = NULL, optional = FALSE, ...,
                                      stringsAsFactors = FALSE) {
  check_dots_empty(...)
  estimates <- coef(x, "all")
  fit <- current_any_fit(x)
  component <- replace(rep("clustering", length(estimates)), term_groups(fit)$trend, "trend")
  # The variances of a field's regression are listed with its other parameters.
  component[startsWith(names(estimates), "variance_s(") & component != "trend"] <- "smooth"
  component[startsWith(names(estimates), "snapped_") & component != "trend"] <- "precision"
  data.frame(
    term = names(estimates), component, estimate = unname(estimates), row.names = row.names,
    stringsAsFactors = stringsAsFactors
  )
}

#' @export
as.data.frame.spatmmc_spacetime <- as.data.frame.spatmmc_fit

#' @rdname spatmmc_tidiers
#' @method tidy spatmmc_fit
#' @exportS3Method generics::tidy spatmmc_fit
tidy.spatmmc_fit <- function(x, conf.int = FALSE, conf.level = 0.95, nsim = 100, ...,
                             exponentiate = FALSE) {
  warn_of_dots(...)
  if (!check_flag(conf.int, "conf.int")) {
    warn_if_given("nsim", "`conf.int = TRUE`")
  }
  columns <- if (conf.int) coefficient_table(current_fit(x), conf.level, nsim)
  tidy_rows(as.data.frame(x), columns, conf.int, conf.level, exponentiate)
}

#' @rdname spatmmc_tidiers
#' @method tidy spatmmc_field
#' @exportS3Method generics::tidy spatmmc_field
tidy.spatmmc_field <- function(x, conf.int = FALSE, conf.level = 0.95, ..., exponentiate = FALSE,
                               which = "all") {
  warn_of_dots(...)
  fit <- current_field(x)
  rows_of <- function(group) {
    if (group == "marginal") {
      columns <- marginal_table(fit, conf.level)
      table <- data.frame(
        term = rownames(columns), component = group, estimate = unname(columns[, 1])
      )
      columns <- cbind(columns, matrix(NA, nrow(columns), 3))
    } else {
      rows <- choose_terms(fit, group)
      table <- as.data.frame.spatmmc_fit(fit)[rows, ]
      columns <- summary(fit, level = conf.level)$coefficients[rows, , drop = FALSE]
    }
    tidy_rows(table, columns, conf.int, conf.level, exponentiate)
  }
  groups <- check_choice(which, "which", field_groups, several = TRUE)
  `rownames<-`(do.call(rbind, lapply(groups, rows_of)), NULL)
}

#' @rdname spatmmc_tidiers
#' @method tidy spatmmc_spacetime
#' @exportS3Method generics::tidy spatmmc_spacetime
tidy.spatmmc_spacetime <- function(x, conf.int = FALSE, conf.level = 0.95, ...,
                                   exponentiate = FALSE) {
  warn_of_dots(...)
  columns <- summary(x, level = conf.level)$coefficients
  tidy_rows(as.data.frame(x), columns, conf.int, conf.level, exponentiate)
}

# `columns` is the matrix of a summary's coefficients, or `NULL` for the estimates alone.
tidy_rows <- function(table, columns, conf.int, conf.level, exponentiate) {
  # Packages that make tables pass the default level whether or not they ask for intervals.
  if (isFALSE(conf.int) && !identical(conf.level, 0.95)) {
    warn_if_given("conf.level", "`conf.int = TRUE`")
  }
  if (!is.null(columns)) {
    names <- c("std.error", "conf.low", "conf.high", "rhat", "ess", "ess_tail")
    table[names[seq_len(ncol(columns) - 1)]] <- unname(columns[, -1])
  }
  if (check_flag(exponentiate, "exponentiate")) {
    is_log <- table$component %in% c("trend", "marginal") |
      table$component == "precision" & !grepl("^snapped_variance($|_s[(])", table$term)
    logs <- intersect(c("estimate", "conf.low", "conf.high"), names(table))
    table[logs] <- lapply(table[logs], function(column) ifelse(is_log, exp(column), column))
  }
  if (check_flag(conf.int, "conf.int")) table else table[!startsWith(names(table), "conf.")]
}

#' @rdname spatmmc_tidiers
#' @method glance spatmmc_fit
#' @exportS3Method generics::glance spatmmc_fit
glance.spatmmc_fit <- function(x, ...) {
  warn_of_dots(...)
  fit <- current_fit(x)
  data.frame(
    model = describe_model(fit$model), method = describe_method(fit), nobs = nobs(fit),
    locations = fit$counts[["locations"]], delta = c(fit$settings$delta, NA_real_)[1],
    rmax = fit$settings$rmax, contrast = c(fit[["contrast"]], NA_real_)[1],
    diagnosis = fit$diagnosis
  )
}

#' @rdname spatmmc_tidiers
#' @method glance spatmmc_field
#' @exportS3Method generics::glance spatmmc_field
glance.spatmmc_field <- function(x, ...) {
  warn_of_dots(...)
  fit <- current_field(x)
  data.frame(
    nobs = nobs(fit), locations = fit$counts[["locations"]], eps = pixel_side(fit),
    chains = fit$settings$chains, iterations = fit$run$iterations, diagnosis = fit$diagnosis
  )
}

#' @rdname spatmmc_tidiers
#' @method glance spatmmc_spacetime
#' @exportS3Method generics::glance spatmmc_spacetime
glance.spatmmc_spacetime <- function(x, ...) {
  warn_of_dots(...)
  data.frame(
    nobs = nobs(x), locations = x$counts[["locations"]], x$settings[c("rmax", "lag_max")],
    p.value = x$p_value, diagnosis = x$diagnosis
  )
}
# nolint end
