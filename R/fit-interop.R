# The methods by which spatstat and posterior read a fit. R/fit-contract.R registers them.

window_of_fit <- function(X, ...) {
  check_dots_empty(...)
  current_any_fit(X)$X$window
}

# A fit always has a window, so `fatal` makes no difference.
fit_as_window <- function(W, ..., fatal = TRUE) {
  window_of_fit(W, ...)
}

unit_of_fit <- function(x) {
  unitname(window_of_fit(x))
}

k_of_model <- function(model, ...) {
  check_dots_empty(...)
  fitted_k(model)
}

pcf_of_model <- function(model, ...) {
  check_dots_empty(...)
  fitted_pcf(model)
}

fit_as_draws <- function(x, ...) {
  check_dots_empty(...)
  if (!inherits(x, "spatmmc_field")) {
    abort(
      "unsupported", "Only `fit_field()` is Bayesian, so this fit has no posterior draws. ",
      "`confint()` and `vcov()` give its uncertainty."
    )
  }
  fit <- current_field(x)
  chains <- fit$settings$chains
  posterior::as_draws_array(array(
    fit$draws, c(nrow(fit$draws) / chains, chains, ncol(fit$draws)),
    list(NULL, NULL, colnames(fit$draws))
  ))
}

# nolint start: object_name_linter. The generic sets these names.
envelope_of_fit <- function(Y, fun = k_function, nsim = 99, ..., simulate = NULL,
                            Yname = NULL, envir.simul = parent.frame()) {
  fit <- current_fit_or_field(Y)
  nsim <- check_count(nsim, "nsim", limits$replicates / 2)
  if (is.null(simulate)) {
    # Envelopes of the global kind use a second set of patterns for the mean.
    simulate <- pattern_supply(fit, if (isTRUE(list(...)$global)) 2 * nsim else nsim)
  }
  spatstat.explore::envelope(
    spatstat.geom::unmark(without_snapping(fit$X)), if (is.null(fun)) k_function else fun, nsim,
    ..., simulate = simulate, Yname = c(Yname, deparse(substitute(Y), nlines = 1))[1],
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
