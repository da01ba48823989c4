#' Use a fit with other packages
#'
#' `as.data.frame()` and broom's `tidy()` give a row for each coefficient, and `glance()` one row
#' for the fit. See [model_k()] for spatstat's `Kmodel()` and `pcfmodel()`, and
#' [simulate.spatmmc_fit()] for its `envelope()`. Its `Window()` and `unitname()` work too.
#'
#' @param x A fit from [mmc()] or [fit_snapped()].
#' @param row.names,optional,... Unused.
#' @param conf.int Logical: whether to simulate standard errors and intervals.
#' @param conf.level,nsim Numbers, as `level` and `nsim` in [confint.spatmmc_fit()].
#' @return A data frame. For coefficients it has `term`, `component` (`"clustering"` or `"trend"`),
#'   `estimate`, and perhaps `std.error`, `conf.low` and `conf.high`.
#' @inherit spatmmc-package references
#' @examples
#' fit <- mmc(spatstat.data::bei, lambda = ~ elev + grad, data = spatstat.data::bei.extra)
#' as.data.frame(fit)
#' @name spatmmc_tidiers
NULL

# nolint start: object_name_linter. The generics set these names.

#' @rdname spatmmc_tidiers
#' @export
as.data.frame.spatmmc_fit <- function(x, row.names = NULL, optional = FALSE, ...) {
  estimates <- coef(x, "all")
  component <- ifelse(is_clustering(x, seq_along(estimates)), "clustering", "trend")
  data.frame(term = names(estimates), component, estimate = unname(estimates))
}

#' @rdname spatmmc_tidiers
#' @method tidy spatmmc_fit
#' @exportS3Method generics::tidy spatmmc_fit
tidy.spatmmc_fit <- function(x, conf.int = FALSE, conf.level = 0.95, nsim = 100, ...) {
  table <- as.data.frame(x)
  if (check_flag(conf.int, "conf.int")) {
    columns <- coefficient_table(current_fit(x), conf.level, nsim)[, -1]
    table[c("std.error", "conf.low", "conf.high")] <- unname(columns)
  }
  table
}

#' @rdname spatmmc_tidiers
#' @method glance spatmmc_fit
#' @exportS3Method generics::glance spatmmc_fit
glance.spatmmc_fit <- function(x, ...) {
  fit <- current_fit(x)
  data.frame(
    model = describe_model(fit$model), method = describe_method(fit), nobs = nobs(fit),
    locations = fit$counts[["locations"]], delta = c(fit$settings$delta, NA_real_)[1],
    rmax = fit$settings$rmax, contrast = c(fit[["contrast"]], NA_real_)[1],
    diagnosis = fit$diagnosis
  )
}

#' @export
Window.spatmmc_fit <- function(X, ...) {
  current_fit(X)$X$window
}

#' @export
as.owin.spatmmc_fit <- function(W, ..., fatal = TRUE) {
  Window(W)
}

#' @export
unitname.spatmmc_fit <- function(x) {
  unitname(Window(x))
}

#' @exportS3Method spatstat.model::Kmodel
Kmodel.spatmmc_fit <- function(model, ...) {
  fitted_k(model)
}

#' @exportS3Method spatstat.model::pcfmodel
pcfmodel.spatmmc_fit <- function(model, ...) {
  fitted_pcf(model)
}

#' @rawNamespace S3method(spatstat.explore::envelope, spatmmc_fit)
envelope.spatmmc_fit <- function(Y, fun = k_function, nsim = 99, ..., simulate = NULL,
                                 Yname = NULL, envir.simul = parent.frame()) {
  fit <- current_fit(Y)
  nsim <- check_count(nsim, "nsim", limits$replicates / 2)
  if (is.null(simulate)) {
    # Envelopes of the global kind use a second set of patterns for the mean.
    simulate <- pattern_supply(fit, if (isTRUE(list(...)$global)) 2 * nsim else nsim)
  }
  spatstat.explore::envelope(
    spatstat.geom::unmark(fit$X), if (is.null(fun)) k_function else fun, nsim, ...,
    simulate = simulate, Yname = c(Yname, deparse(substitute(Y), nlines = 1))[1],
    envir.simul = envir.simul
  )
}

# nolint end

#' A function that gives one more snapped pattern at each call
#'
#' spatstat alone knows how many it needs: some for the mean, and one for each that it rejects.
#'
#' @param fit A fit.
#' @param batch Number: how many to draw at a time.
#' @noRd
pattern_supply <- function(fit, batch) {
  # Drawn now, so that an error is not caught and retried by spatstat.
  patterns <- draw_from_fit(fit, batch, snap = TRUE)
  used <- 0
  function(...) {
    if (used == batch) {
      patterns <<- draw_from_fit(fit, batch, snap = TRUE)
    }
    used <<- used %% batch + 1
    spatstat.geom::unmark(patterns[[used]])
  }
}
