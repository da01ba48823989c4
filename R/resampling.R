#' The fitted process, for the core
#'
#' Its mean intensity is the fit's, scaled to the number of events.
#'
#' @param fit A fit.
#' @param pattern Its pattern, prepared.
#' @param parameters Named numeric vector.
#' @param eps Number or `NULL`.
#' @noRd
fitted_process <- function(fit, pattern, parameters = fit$coefficients, eps = NULL) {
  if (isTRUE(parameters["phi"] < sqrt(prod(sides_of(pattern$window))) / 2000)) {
    abort(
      "limit", "A range of phi = ", format_number(parameters[["phi"]], 3), " is too short to ",
      "simulate in this window. If the fit gave a warning, follow it; or use a smaller window."
    )
  }
  mean <- suppressWarnings(
    surface_for_core(fit$lambda, pattern), classes = "spatmmc_warning_bandwidth_range"
  )
  level <- base::mean(read_raster(mean, pixel_centres(square_pixels(pattern$window, 256))))
  mean$values <- mean$values * pattern$n / (level * pattern$area)
  process_for_core(pattern$window, mean, fit$model, parameters, eps)
}

#' Simulate, snap again and analyse, in batches
#'
#' @param pattern The result of `prepare_pattern()`.
#' @param snapping The result of `as_snapping()`.
#' @param process The result of `fitted_process()`.
#' @param nsim Number, checked.
#' @param run One of the functions below.
#' @param ... Further fields that it needs.
#' @return A list with an element for each replicate that could be analysed.
#' @noRd
resample <- function(pattern, snapping, process, nsim, run, ...) {
  spec <- list(
    pattern = pattern_for_core(pattern$X), snapping = snapping, process = process,
    seed = draw_seed(), ...
  )
  tasks <- lapply(in_batches(seq_len(nsim), 50), function(batch) c(spec, list(replicates = batch)))
  results <- Filter(Negate(is.null), do.call(c, run_tasks(tasks, run)))
  if (length(results) < nsim / 2) {
    abort("resampling", "Most simulated patterns had too few events to analyse. More are needed.")
  }
  if (length(results) < nsim) {
    warn(
      "resampling", nsim - length(results), " of the ", nsim, " simulated patterns had too few ",
      "events to analyse, and were left out. Treat the result with caution."
    )
  }
  results
}

resample_patterns <- function(task) core(rs_resample_patterns(task))

resample_fits <- function(task) core(rs_resample_fits(task))

resample_curves <- function(task) core(rs_resample_curves(task))

#' Simulate from a fit
#'
#' Draws patterns from the fitted process, whose mean intensity is the fit's, scaled to the number
#' of events. With `snap = TRUE` they are also snapped as the data were: to the same cells, in the
#' same shares, which may vary over the window.
#'
#' spatstat's `envelope()` works on a fit too. It simulates with snapping.
#'
#' @param object A fit from [mmc()] or [fit_snapped()].
#' @param nsim A whole number: how many patterns.
#' @param seed A number for `set.seed()`, which is undone afterwards; or `NULL`.
#' @param ... Must be empty.
#' @param snap Logical: whether to snap the patterns.
#' @return A `solist` of `ppp`. If they are snapped, their marks say which events are in a cell.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' fit <- fit_snapped(X, partition = 50)
#' plot(simulate(fit, 2, snap = TRUE), pch = ".", main = "")
#' plot(spatstat.explore::envelope(fit, k_function, nsim = 19, verbose = FALSE), main = "")
#' @export
simulate.spatmmc_fit <- function(object, nsim = 1, seed = NULL, ..., snap = FALSE) {
  check_dots_empty(...)
  fit <- current_fit(object)
  nsim <- check_count(nsim, "nsim", limits$replicates)
  if (!is.null(seed)) {
    stats::runif(1)
    state <- globalenv()$.Random.seed
    on.exit(assign(".Random.seed", state, globalenv())) # nolint: object_name_linter.
    set.seed(check_count(seed, "seed", .Machine$integer.max, -.Machine$integer.max))
  }
  pattern <- unchecked(prepare_pattern(fit$X))
  if (!check_flag(snap, "snap")) {
    return(as_simulations(draw_patterns(fitted_process(fit, pattern), pattern$window, nsim)))
  }
  snapping <- snapping_of(fit, pattern)
  drawn <- resample(pattern, snapping, fitted_process(fit, pattern), nsim, resample_patterns)
  as_simulations(lapply(drawn, function(one) {
    flag_snapped(new_pattern(one$events, pattern$window), one$snapped)
  }))
}
