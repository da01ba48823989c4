#' Simulate events from a fit by fit_snapped() or mmc()
#'
#' Draws new patterns of events from the fitted model. Each pattern has the fit's trend, and new
#' clusters of the fitted range and strength. Compare the patterns with your data to judge the
#' model, or use them to try an analysis where the truth is known.
#'
#' @details
#' The trend is scaled so that a pattern has, on average, as many events as the data. For \eqn{n}
#' events in the study region \eqn{W}, the mean intensity at a place \eqn{u} is
#' \deqn{n \hat\lambda(u) / \int_W \hat\lambda.}{n lambda(u) / (the integral of lambda over W).}
#'
#' With `snap = TRUE`, the simulated events are also snapped as the data were. They are moved to the
#' centres of the same cells, such as districts. The same shares of events are snapped as in the
#' data, and those shares may vary over the region.
#'
#' spatstat's `envelope()` also accepts a fit. Its simulations are then snapped in the same way.
#'
#' @param object A fit from [mmc()] or [fit_snapped()].
#' @param nsim A whole number: how many patterns to simulate.
#' @param seed A whole number to pass to `set.seed()`, or `NULL`. If you give a seed, R's random
#'   number generator is restored to its earlier state afterwards.
#' @param ... Must be empty.
#' @param snap Logical: whether to snap the simulated events in the same way as the data.
#' @return A list (a spatstat `solist`) of `nsim` point patterns (`ppp`). With `snap = TRUE`, the
#'   marks of each pattern say which events were snapped to a cell. The list has an attribute
#'   `"seed"`, as described in [stats::simulate()].
#' @inherit spatmmc-package references
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' fit <- fit_snapped(set_snapping(X, partition = 50))
#' plot(simulate(fit, 2, snap = TRUE), pch = 16, cex = 0.3, use.marks = FALSE, main = "")
#' plot(spatstat.explore::envelope(fit, k_function, nsim = 19, verbose = FALSE), main = "")
#' @export
simulate.spatmmc_fit <- function(object, nsim = 1, seed = NULL, ..., snap = FALSE) {
  check_dots_empty(...)
  fit <- current_fit(object)
  with_simulation_seed(seed, draw_from_fit(fit, nsim, snap))
}

# `patterns` is evaluated once the seed is set.
with_simulation_seed <- function(seed, patterns) {
  if (is.null(globalenv()$.Random.seed)) {
    stats::runif(1)
  }
  start <- state <- globalenv()$.Random.seed
  if (!is.null(seed)) {
    on.exit(assign(".Random.seed", state, globalenv())) # nolint: object_name_linter.
    set.seed(check_count(seed, "seed", .Machine$integer.max, -.Machine$integer.max))
    start <- structure(seed, kind = as.list(RNGkind()))
  }
  structure(as_simulations(patterns), seed = start)
}

#' @param fit A fit, or a fitted field.
#' @param nsim,snap What the user gave.
#' @param ... For `process_of()`.
#' @param is_own Logical vector: the events whose shares in the classes are to be copied.
#' @noRd
draw_from_fit <- function(fit, nsim, snap, ..., is_own = TRUE) {
  nsim <- check_count(nsim, "nsim", limits$replicates)
  pattern <- unchecked(prepare_pattern(fit$X))
  if (!check_flag(snap, "snap")) {
    return(draw_patterns(process_of(fit, pattern, ...), pattern$window, nsim))
  }
  core(rs_check_output(2 * pattern$n, nsim))
  snapping <- subset_snapping(snapping_of(fit, pattern), is_own)
  pattern <- subset_pattern(pattern, is_own)
  drawn <- resample(pattern, snapping, process_of(fit, pattern, ...), nsim, resample_patterns)
  lapply(drawn, function(one) flag_snapped(new_pattern(one$events, pattern$window), one$snapped))
}

# The events of a prepared `pattern` that `are_kept`, of which there may be just one.
subset_pattern <- function(pattern, are_kept) {
  if (all(are_kept)) {
    return(pattern)
  }
  unchecked(prepare_pattern(new_pattern(events_where(pattern$X, are_kept), pattern$window), 1))
}
