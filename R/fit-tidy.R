#' A fit as a data frame
#'
#' broom's `tidy()` gives a row for each coefficient, and `glance()` one row for the whole fit.
#' Packages that make tables of models, such as modelsummary, read a fit through them.
#'
#' `as.data.frame()` gives the rows of `tidy()` without errors or intervals. For a field it gives
#' the posterior draws instead, as described in [spatmmc_field].
#'
#' @param x Any fit.
#' @param row.names Character vector: the names of the rows, or `NULL`.
#' @param optional,stringsAsFactors Logical, as in [as.data.frame()]. The columns always have names.
#' @param ... Must be empty. `tidy()` and `glance()` only warn if it is not.
#' @param conf.int Logical: whether to add intervals. For [mmc()] and [fit_snapped()] that takes a
#'   simulation, which also gives the standard errors.
#' @param conf.level,nsim Numbers, as `level` and `nsim` in [confint.spatmmc_fit()].
#' @param exponentiate Logical: whether to give the coefficients of the trend, and their limits, as
#'   rate ratios, and those of the precision as odds ratios. As in broom, the standard errors stay
#'   on the log scale. The parameters of the clustering, such as `phi`, are not logarithms, and stay
#'   as they are.
#' @param which Character vector: the groups of a field's rows, as in [coef.spatmmc_field()].
#'   `c("trend", "marginal")` gives both kinds of slope.
#' @return A data frame. For coefficients it has `term`, `component` (`"clustering"` or `"trend"`),
#'   `estimate`, and perhaps `std.error`, `conf.low` and `conf.high`. A field adds `rhat`, and the
#'   bulk and tail effective sample sizes, `ess` and `ess_tail`. Its `component` can also be
#'   `"precision"`, `"marginal"`, or `"smooth"` for the variance of a smooth or of groups.
#' @seealso [spatmmc_methods]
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
