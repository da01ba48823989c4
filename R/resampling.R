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
