#' Run a simulation study
#'
#' @description
#' Measures how accurately each method recovers known parameters from snapped events. For each
#' scenario and each replicate, it simulates a pattern of events, snaps some of them to cells, and
#' fits the pattern by each method of [compare_methods()]. A fit that fails does not stop the study,
#' and its row gives the reason.
#'
#' Get the scenarios from [paper_scenarios()], or design your own with [study_scenarios()].
#' `vignette("simulation-study")` has an example.
#'
#' @section Reproducibility:
#' Each row of the result depends only on the seed, the scenario and the number of the replicate. So
#' the same seed gives the same rows for any subset of the scenarios, with any number of threads,
#' under any `future` plan, and after you resume an interrupted study. Results on processors with
#' different vector instructions can differ by rounding.
#'
#' @section Progress and checkpoints:
#' An interactive session shows the percentage that is done. To use the display of the progressr
#' package instead, call `progressr::handlers(global = TRUE)` first.
#'
#' If you give a `checkpoint` folder, each batch of replicates is saved there as soon as it is
#' finished. To resume an interrupted study, run the same call again. To extend a study, run it
#' again with a larger `nsim` or with more scenarios.
#'
#' @section Running on several machines:
#' By default, the replicates run in parallel on the threads of one machine. If you set a
#' `future::plan()` other than sequential, the batches are sent to its workers. Each worker needs
#' spatmmc installed, and uses `future::availableCores()` threads. For example, on a Slurm cluster:
#' ```
#' future::plan(future.batchtools::batchtools_slurm, workers = 20,
#'              template = "slurm.tmpl", resources = list(ncpus = 8, walltime = 3600))
#' run_study(paper_scenarios(), 1000, batch = 500, checkpoint = "study")
#' ```
#' Only the R session that calls `run_study()` writes checkpoints, so the workers need no shared
#' disk for them.
#'
#' @param scenarios A data frame from [paper_scenarios()] or [study_scenarios()], or some of its
#'   rows.
#' @param nsim A whole number: how many replicates of each scenario to run, at most a million.
#' @param ... Must be empty.
#' @param methods Character vector: the methods to fit. They can be any of those in
#'   [compare_methods()], including `"field"`, and these two:
#'   * `"snapped-inferred"`: [fit_snapped()], when it is not told which events were snapped;
#'   * `"MC-exact"`: ordinary minimum contrast on only those events that were not snapped.
#' @param delta Numeric vector: values of `delta` for the method `"MMC"`, which is then fitted once
#'   with each. The default is each scenario's own `delta`.
#' @param seed A whole number: the random seed of the study. The default is the seed stored in
#'   `checkpoint`. If there is none, a seed is drawn from R's random number generator.
#' @param checkpoint String: the path of a folder in which to save finished batches. `NULL` saves
#'   nothing.
#' @param batch A whole number: how many replicates make one batch.
#' @return A data frame with a row for each fit. [summary.spatmmc_study()] summarises and plots it.
#'   Its columns are:
#'   * `scenario`, `partition`, `cell` and `prop`: the labels of the scenario, as in
#'     [study_scenarios()];
#'   * `method` and `delta`: the method, and its `delta`, which is 0 for every method except
#'     `"MMC"`;
#'   * `replicate`: the number of the replicate;
#'   * `n`: the number of events simulated;
#'   * `phi` and `sigma2`: the estimated range and strength of the clustering (`kappa` and `scale`
#'     for a cluster process);
#'   * `phi_true` and `sigma2_true`: their true values;
#'   * `red`: the relative error of the estimates; see [red()];
#'   * `diagnosis`: `"sound"`, `"failed"`, or one of the problems listed in [mmc()], [fit_snapped()]
#'     and [fit_field()];
#'   * `reason`: why the fit failed, or `NA` if it did not.
#'
#'   The attribute `"seed"` holds the seed.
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
