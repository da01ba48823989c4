#' Run a simulation study
#'
#' For each scenario and replicate: simulates a pattern, snaps it, and fits it by each method of
#' [compare_methods()]. A fit that fails becomes a row with its reason.
#'
#' A row depends only on the seed, its scenario and its replicate number. So the same seed gives the
#' same rows for any subset of the scenarios, any number of threads, any `future` plan, and after
#' resuming. (Processors with different vector instructions differ by rounding.)
#'
#' @section Progress and checkpoints:
#' An interactive session shows a percentage, or progressr's display after
#' `progressr::handlers(global = TRUE)`. With `checkpoint`, each finished batch is saved at once.
#' Run the same call again to resume, or with a larger `nsim` or more scenarios to extend the study.
#'
#' @section Beyond one machine:
#' Replicates run on threads. Under a `future::plan()` other than sequential, batches go to its
#' workers, which need spatmmc installed and use `future::availableCores()` threads each. On Slurm:
#' ```
#' future::plan(future.batchtools::batchtools_slurm, workers = 20,
#'              template = "slurm.tmpl", resources = list(ncpus = 8, walltime = 3600))
#' run_study(paper_scenarios(), 1000, batch = 500, checkpoint = "study")
#' ```
#' Only the calling process writes checkpoints, so the workers need no shared disk for them.
#'
#' @param scenarios The result of [paper_scenarios()] or [study_scenarios()], or rows of it.
#' @param nsim A whole number: the replicates of each scenario, at most a million.
#' @param ... Must be empty.
#' @param methods Character vector: any of those of [compare_methods()], with `"field"`;
#'   `"snapped-inferred"`, which is [fit_snapped()] not told which events were snapped; and
#'   `"MC-exact"`, minimum contrast on the unsnapped events alone.
#' @param delta Numeric vector: values at which to fit `"MMC"`, in place of each scenario's own.
#' @param seed A whole number. The default is that of the checkpoint, or else drawn from R's stream.
#' @param checkpoint String: a folder for finished batches.
#' @param batch A whole number: the replicates in a batch.
#' @return A data frame with a row for each fit. It has the scenario's `scenario`, `partition`,
#'   `cell` and `prop`; `method`, `delta` and `replicate`; `n`, the events simulated; the estimates
#'   `phi` and `sigma2`, and the true `phi_true` and `sigma2_true`; `red`, their distance as in
#'   [red()]; `diagnosis`, as in [mmc()] and [fit_field()], or `"failed"`; and a failure's `reason`.
#'   The attribute `"seed"` holds the seed. See [summary.spatmmc_study()].
#' @inherit spatmmc-package references
#' @examples
#' scenarios <- subset(paper_scenarios("H.2", cell = 45), partition == "grid")
#' study <- run_study(scenarios, nsim = 20)
#' summary(study)
#' plot(study)
#' @export
run_study <- function(scenarios, nsim, ...,
                      methods = c("MC", "MC-I", "MC-II", "MC-III", "MMC", "snapped"),
                      delta = NULL, seed = NULL, checkpoint = NULL, batch = 50) {
  check_dots_empty(...)
  check_given("scenarios", "nsim")
  check_scenarios(scenarios)
  nsim <- check_count(nsim, "nsim", limits$replicates)
  batch <- check_count(batch, "batch", limits$replicates)
  methods <- check_choice(methods, "methods", study_methods, several = TRUE)
  delta <- if (!is.null(delta)) check_positives(delta, "delta", zero = TRUE)
  seed <- if (!is.null(seed)) check_count(seed, "seed", 2^53, least = -2^53)

  store <- open_checkpoint(checkpoint, seed)
  groups <- split(scenarios, factor(scenarios$scenario, unique(scenarios$scenario)))
  plans <- lapply(groups, plan_scenario, methods, delta, store$seed)
  if (nsim * sum(vapply(plans, function(plan) nrow(plan$layout), 0)) > limits$rows) {
    abort("limit", "A study can have at most ", format_count(limits$rows), " rows. Split it.")
  }
  saved <- lapply(plans, saved_rows, store, nsim)
  tasks <- do.call(c, unname(Map(function(plan, rows) {
    pending <- setdiff(seq_len(nsim), rows$replicate)
    lapply(in_batches(pending, batch), function(replicates) {
      list(plan = plan, replicates = replicates)
    })
  }, plans, saved)))
  fresh <- run_tasks(tasks, run_batch, function(task, rows) save_batch(store, task$plan, rows))

  rows <- bind_rows(c(saved, fresh))
  rows <- rows[order(match(rows$scenario, names(plans)), rows$replicate), ]
  row.names(rows) <- NULL
  structure(rows, seed = store$seed, class = c("spatmmc_study", "data.frame"))
}

study_methods <- c(compared_methods, "snapped-inferred", "MC-exact", "field")

run_batch <- function(task) {
  layout <- task$plan$layout
  process <- task$plan$spec$process
  truth <- process$parameters
  result <- core(rs_study(study_for_core(task$plan$spec), as.double(task$replicates)))
  estimates <- parameters_from_core(result$parameters, process$model)
  data.frame(
    lapply(layout, rep, length(task$replicates)),
    replicate = rep(task$replicates, each = nrow(layout)), n = result$n, estimates,
    t(stats::setNames(truth, paste0(names(truth), "_true"))),
    red = relative_distance(estimates, truth), diagnosis = result$diagnosis,
    reason = ifelse(nzchar(result$reason), result$reason, NA_character_)
  )
}
