#' Design a simulation study
#'
#' @description
#' Describes scenarios for [run_study()]. One call specifies a process that generates events, the
#' cells to which the events are snapped, and the settings of the fits. It returns a row for each
#' share of snapped events. Use it to find how accurate the methods would be with your own study
#' region and districts.
#'
#' Combine the results of several calls with `rbind()`, and choose rows with `subset()`. Rows with
#' the same `name` get the same simulated events, so comparisons between those rows are paired.
#'
#' @param name String: a label for the process. It also determines which random numbers the process
#'   gets.
#' @inheritParams simulate_lgcp
#' @param parameters Named numeric vector: the true parameters. They are `phi` and `sigma2` for a
#'   log-Gaussian Cox process, or `kappa` and `scale` for a cluster process; see [model_k()].
#' @param mean The true mean intensity, in events per unit area. It is a number, or any other form
#'   that [simulate_lgcp()] accepts as `lambda`.
#' @inheritParams model_k
#' @param partition The cells to which events are snapped: `sf` polygons, the side of a square, or
#'   any other form that [delta_thirds()] accepts. To snap at several scales at once, such as
#'   districts and provinces, give a list of them. The first in the list then sets the defaults of
#'   `delta` and `radius`, and duplicates are redistributed within its cells.
#' @param split Numeric vector: if `partition` is a list, the proportions in which the snapped
#'   events are divided among its elements. The default is equal shares.
#' @param prop Numeric vector: the shares of the events to snap, each of which makes a row. It can
#'   instead be a function of `x` and `y`, or a spatstat image (`im`), that gives the probability of
#'   being snapped at each place.
#' @param ... Further settings of the fits, as in [mmc()]: `rmax`, `correction`, `q`, `lower`,
#'   `upper`, `renormalise`, `statistic` and `bandwidth`.
#' @param lambda The trend that the fits use. It is `NULL` for a constant, a kernel estimate such as
#'   [kernel_fixed()], or a known surface such as an image or a function.
#' @param delta,radius Numbers: the `delta` of the method `"MMC"`, and the largest shift when
#'   duplicates are jittered. The defaults are those of [compare_methods()].
#' @param p A number: the power `p` in the contrast of [mmc()].
#' @param label String: the name of the partition in the results.
#' @return A data frame with a row for each value of `prop`, and these columns:
#'   * `scenario`: the `name`;
#'   * `partition`: the label of the cells;
#'   * `cell`: the side of a square whose area is the mean area of the cells;
#'   * `prop`: the share of the events that are snapped;
#'   * a column for each true parameter, such as `phi` and `sigma2`;
#'   * `delta` and `radius`: as in the arguments;
#'   * `design`: a list with the rest of the design, which is not printed.
#'
#'   You may edit the parameters, `delta` and `radius` before you run the study. You may also edit
#'   `prop`, if you gave it as numbers. `scenario`, `partition` and `cell` are only labels, so
#'   editing them does not change the design.
#' @seealso [paper_scenarios()] gives the scenarios of Chen, Jun and Cook.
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
