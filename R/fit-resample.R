#' The fitted process
#'
#' Its mean intensity is the fit's, scaled to the number of events.
#'
#' @param fit A fit.
#' @param pattern Its pattern, prepared.
#' @param parameters Named numeric vector.
#' @param eps Number or `NULL`.
#' @noRd
fitted_process <- function(fit, pattern, parameters = fit$coefficients, eps = NULL) {
  is_too_short <- isTRUE(parameters["phi"] < sqrt(prod(sides_of(pattern$window))) / 2000)
  if (is_too_short && fit$diagnosis == "no_clustering") {
    # The range is arbitrary, and the process as good as Poisson.
    parameters <- c(phi = fit$settings$rmax / 4, sigma2 = 1e-12)
  } else if (is_too_short) {
    abort(
      "limit", "A range of phi = ", format_length(parameters[["phi"]], fit$X, 3), " is too short ",
      "to simulate in this window. If the fit gave a warning, follow it; or use a smaller window."
    )
  }
  mean <- suppressWarnings(
    as_surface(fit$lambda, pattern), classes = "spatmmc_warning_bandwidth_range"
  )
  new_process(pattern$window, scaled_to_events(mean, pattern), fit$model, parameters, eps)
}

#' Simulate, snap again and analyse, in batches
#'
#' @param pattern The result of `prepare_pattern()`.
#' @param snapping The result of `as_snapping()`.
#' @param process The result of `fitted_process()`.
#' @param nsim Number, checked.
#' @param run One of the functions below.
#' @param ... Further fields that it needs.
#' @param is_hopeless A function of the first results that says whether to stop there, or `NULL`.
#' @return A list with an element for each replicate: its result, or a failure with its `reason`.
#' @noRd
resample <- function(pattern, snapping, process, nsim, run, ..., is_hopeless = NULL) {
  batch_of <- batches_for_core(pattern, snapping, process, draw_seed())
  # Each batch sets up its simulator again, so small ones are only for sharing among workers.
  size <- if (has_workers()) 50 else 100
  run_replicates <- function(replicates) {
    tasks <- lapply(in_batches(replicates, size), function(own) list(batch = batch_of(own), ...))
    do.call(c, run_tasks(tasks, run))
  }
  results <- run_replicates(seq_len(if (is.null(is_hopeless)) nsim else min(nsim, 20)))
  if (length(results) < nsim && !is_hopeless(results)) {
    results <- c(results, run_replicates((length(results) + 1L):nsim))
  }
  failures <- Filter(is_failure, results)
  if (length(failures) > length(results) / 2) {
    abort(
      "resampling", "Most simulated patterns could not be analysed, so the data are too few for ",
      "this fit. The first failure was: ", failures[[1]]$reason
    )
  }
  results
}

resample_patterns <- function(task) core(rs_resample_patterns(task$batch))

resample_fits <- function(task) core(rs_resample_fits(task$batch, task$estimator, task$clustering))

resample_curves <- function(task) core(rs_resample_curves(task$batch, task$recipe, task$intensity))

#' @export
process_of.spatmmc_fit <- function(fit, pattern, ...) { # nolint: object_name_linter.
  fitted_process(fit, pattern)
}
