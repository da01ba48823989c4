check_scenarios <- function(scenarios) {
  needed <- c("scenario", "partition", "cell", "prop", "delta", "radius", "design")
  if (!is.data.frame(scenarios) || !all(needed %in% names(scenarios)) || nrow(scenarios) == 0) {
    abort(
      "scenarios", "`scenarios` must be one or more whole rows from `paper_scenarios()` or ",
      "`study_scenarios()`."
    )
  }
  is_intact <- function(i) {
    design <- scenarios$design[[i]]
    is.list(design) && all(design$process$model$parameters %in% names(scenarios)) &&
      (is.null(design$mean_prop) || identical(design$mean_prop, scenarios$prop[i]))
  }
  has_types <- is.character(scenarios$scenario) && is.numeric(c(scenarios$cell, scenarios$prop))
  if (!all(has_types, !is.na(scenarios$scenario), sapply(seq_len(nrow(scenarios)), is_intact))) {
    abort(
      "scenarios",
      "`scenarios` was edited in a way that cannot be run. Only a constant `prop`, the ",
      "parameters, `delta` and `radius` can change; otherwise call `study_scenarios()` again."
    )
  }
  if (anyDuplicated(scenarios[c("scenario", "partition", "cell", "prop")])) {
    abort(
      "scenarios", "Rows of `scenarios` must differ in `scenario`, `partition`, `cell` or `prop`. ",
      "Give each its own `name` or `label`."
    )
  }
}

#' Turn the rows of one scenario into a plan
#'
#' @param rows Rows of `scenarios` that share a name.
#' @param methods,delta,seed As in `run_study()`, checked.
#' @return A list: `spec`, the work, and `layout`, the labels of one replicate's fits.
#' @noRd
plan_scenario <- function(rows, methods, delta, seed) {
  processes <- unique(lapply(seq_len(nrow(rows)), function(i) {
    process <- rows$design[[i]]$process
    process$parameters <- check_parameters(rows[i, process$model$parameters], process$model)
    process
  }))
  if (length(processes) > 1) {
    abort(
      "scenarios", "The rows of scenario \"", rows$scenario[1], "\" describe different processes. ",
      "Give each process its own name."
    )
  }
  if ("field" %in% methods) {
    check_field_model(processes[[1]]$model)
  }
  partitions <- unique(do.call(c, lapply(rows$design, `[[`, "partitions")))
  fits <- lapply(rows$delta, function(own) {
    deltas <- lapply(methods, function(method) {
      if (method != "MMC") 0 else if (is.null(delta)) check_positive(own, "delta", TRUE) else delta
    })
    data.frame(method = rep(methods, lengths(deltas)), delta = unlist(deltas))
  })
  treatments <- lapply(seq_len(nrow(rows)), function(i) {
    design <- rows$design[[i]]
    fits <- cbind(fits[[i]], radius = check_positive(rows$radius[i], "radius"))
    list(
      name = sprintf("%s %.15g %.15g", rows$partition[i], rows$cell[i], rows$prop[i]),
      partitions = vapply(design$partitions, function(own) {
        Position(function(each) identical(each, own), partitions)
      }, 0L),
      split = design$split,
      prop = if (is.null(design$prop)) as_share(rows$prop[i]) else design$prop,
      estimator = design$estimator,
      methods = .mapply(list, fits, NULL)
    )
  })
  labels <- as.data.frame(rows)[c("scenario", "partition", "cell", "prop")]
  list(
    spec = list(
      name = rows$scenario[1], seed = seed, process = processes[[1]], partitions = partitions,
      treatments = treatments
    ),
    layout = cbind(labels[rep(seq_along(fits), vapply(fits, nrow, 0)), ], bind_rows(fits))
  )
}
