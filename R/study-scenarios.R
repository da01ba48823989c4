#' Design a simulation study
#'
#' Describes one process, how its patterns are snapped, and how they are fitted. Combine designs
#' with `rbind()`, pick rows with `subset()`, and pass the result to [run_study()].
#'
#' Rows with the same `name` get the same simulated patterns, so their results are paired.
#'
#' @param name String: the process's label, which also picks its random stream.
#' @inheritParams simulate_lgcp
#' @param parameters Named numeric vector: the true `phi` and `sigma2`, or `kappa` and `scale`.
#' @param mean The true mean intensity, in any form that [simulate_lgcp()] takes as `lambda`.
#' @inheritParams model_k
#' @param partition The cells, in any form that [delta_thirds()] takes; or a list of them, to snap
#'   at several scales at once. `delta`, `radius` and redistribution follow the first.
#' @param split Numeric vector: how the snapped events are divided among several partitions.
#' @param prop Numeric vector of shares snapped, each of which makes a row; or a function or an
#'   `im` of the probability of being snapped.
#' @param ... Settings of the fits, as in [mmc()]: `rmax`, `correction`, `q`, `lower`, `upper`,
#'   `renormalise`, `statistic` and `bandwidth`.
#' @param lambda How the fits get the intensity: `NULL` for a constant, a kernel recipe, or a known
#'   surface.
#' @param delta,radius Numbers, as in [compare_methods()].
#' @param p A number: the power of the contrast, as in [mmc()].
#' @param label String: what to call the partition in the results.
#' @return A data frame with columns `scenario`, `partition`, `cell` (the side of a square with the
#'   mean cell area), `prop`, the true parameters, `delta`, `radius`, and the list `design`, which
#'   is not printed. You may edit a constant `prop`, the parameters, `delta` and `radius`; the other
#'   columns are labels.
#' @seealso [paper_scenarios()]
#' @inherit spatmmc-package references
#' @examples
#' study_scenarios(
#'   "forest", spatstat.data::bei$window, c(phi = 40, sigma2 = 1.5),
#'   mean = 0.007, partition = 50, prop = c(0, 0.5)
#' )
#' @export
study_scenarios <- function(name, window, parameters, mean, partition, prop = c(0, 0.2, 0.4, 0.6),
                            ..., lambda = NULL, delta = NULL, radius = NULL, label = NULL,
                            split = NULL, eps = NULL, model = "lgcp", covariance = NULL, nu = NULL,
                            alpha = NULL, beta = NULL, p = 2) {
  check_given("name", "parameters", "mean", "partition")
  window <- as_window(window)
  model <- as_model(model, covariance, nu, alpha, beta)
  partitions <- unname(as_partitions(partition, window))
  cells <- as_partition(partitions[1][[1]])
  split <- check_positives(if (is.null(split)) rep(1, length(partitions)) else split, "split")
  if (length(split) != length(partitions)) {
    abort(
      "split", "`split` must have a number for each of the ", length(partitions), " partitions."
    )
  }
  delta <- choose_delta(delta, cells)
  design <- list(
    process = new_process(
      window, as_surface(mean, without_events(window)), model, parameters, eps
    ),
    partitions = partitions, split = split / sum(split),
    estimator = c(
      contrast_settings(window, model, delta$value, ..., p = p, delta_source = delta$source),
      list(intensity = intensity_rule(lambda, without_events(window)))
    )
  )
  if (!is.numeric(prop) || length(prop) == 0) {
    design$prop <- as_share(prop, window)
    prop <- design$mean_prop <- round(base::mean(raster_to_image(design$prop, window)), 2)
  }
  rows <- data.frame(
    scenario = check_string(name, "name"),
    partition = if (is.null(label)) partition_label(cells) else check_string(label, "label"),
    cell = signif(sqrt(cells$mean_area), 4), prop = vapply(prop, as_share, 0, window),
    t(check_parameters(parameters, model)), delta = delta$value,
    radius = if (is.null(radius)) default_radius(cells) else check_positive(radius, "radius")
  )
  rows$design <- rep(list(design), nrow(rows))
  structure(rows, class = c("spatmmc_scenarios", "data.frame"))
}

partition_label <- function(partition) {
  switch(partition_kind(partition), lattice = "grid", cells = "regions", sites = "sites")
}

#' @export
print.spatmmc_scenarios <- function(x, ...) {
  print(as.data.frame(x)[names(x) != "design"], ...)
  invisible(x)
}
