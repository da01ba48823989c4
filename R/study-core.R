# A study, as the core's lists.

#' @param spec The `spec` from `plan_scenario()`.
#' @noRd
study_for_core <- function(spec) {
  treatments <- lapply(spec$treatments, function(one) {
    core_list(
      "treatment", name = one$name, partitions = one$partitions,
      shares = shares_for_core(one$prop, one$split),
      estimator = contrast_for_core(one$estimator, spec$process$model, one$estimator$intensity),
      methods = lapply(one$methods, method_for_core)
    )
  })
  core_list(
    "study", name = spec$name, seed = spec$seed, process = process_for_core(spec$process),
    partitions = lapply(spec$partitions, partition_for_core), treatments = treatments
  )
}

method_for_core <- function(fit) {
  switch(fit$method,
    MC = ,
    MMC = core_list("method/contrast", delta = as.double(fit$delta)),
    "MC-I" = core_list("method/delete"),
    "MC-II" = core_list("method/jitter", radius = fit$radius),
    "MC-III" = core_list("method/redistribute"),
    field = core_list("method/field", run = run_for_core(formals(fit_field))),
    "MC-exact" = core_list("method/exact_only"),
    snapped = ,
    "snapped-inferred" = core_list("method/censored", infers_classes = fit$method != "snapped")
  )
}
