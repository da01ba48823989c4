#' Any form of partition, in the coordinates of a window
#'
#' @param partition What the user gave.
#' @param window An `owin`, or `NULL` if only the areas are needed.
#' @param events A list of `x` and `y`: the recorded places, if `near_places()` may take those.
#' @return A list of class `spatmmc_partition`, which saved fits hold. It has `mean_area` and one
#'   of: `side` and `origin`; `sites` with their frame, and any fields of `with_catchments()`; or
#'   `cells`, each as from `as_shape()`, with their `areas`, their `median_area` and any text
#'   columns as `labels`.
#' @noRd
as_partition <- function(partition, window = NULL, events = NULL) {
  if (missing(partition)) {
    abort("partition", "`partition` is missing. Give the cells within which events are snapped.")
  }
  if (inherits(partition, "spatmmc_inferred")) {
    if (partition$kind == "none") {
      abort("partition", "`infer_partition()` found no snapping. Leave `partition` out.")
    }
    partition <- partition$partition
  }
  if (inherits(partition, "spatmmc_partition")) {
    return(partition)
  }
  structure(partition_fields(partition, window, events), class = "spatmmc_partition")
}

partition_fields <- function(partition, window, events) {
  partition <- as_layer(partition, "partition")
  if (inherits(partition, "spatmmc_near_places")) {
    places_partition(partition, window, events)
  } else if (is.numeric(partition)) {
    lattice_partition(check_positive(partition, "partition"), window)
  } else if (inherits(partition, "ppp")) {
    site_partition(partition, window)
  } else if (inherits(partition, "tess")) {
    check_overlap(check_window(partition$window, "The window of `partition`"), window)
    tess_partition(partition)
  } else if (is_point_layer(partition)) {
    with_gis("partition", layer_sites(partition, window))
  } else if (is_regions(partition)) {
    with_gis("partition", region_partition(partition, window))
  } else {
    abort(
      "partition", "`partition` must be a cell's side, a <tess>, <sf> polygons or a file of them, ",
      "a <ppp> of snap points, or `near_places()`, not ", describe_value(partition), "."
    )
  }
}

#' As `as_partition()`, for a function that can do without one
#' @noRd
optional_partition <- function(partition, window, events = NULL) {
  is_absent <- is.null(partition) ||
    (inherits(partition, "spatmmc_inferred") && partition$kind == "none")
  if (!is_absent) as_partition(partition, window, events)
}

#' One partition or several, as a list
#'
#' @inheritParams as_partition
#' @noRd
as_partitions <- function(partition, window, events = NULL) {
  is_several <- is.list(partition) && !is.object(partition) && length(partition) > 0
  partitions <- if (is_several) partition else list(partition)
  partitions <- lapply(partitions, optional_partition, window, events)
  partitions[lengths(partitions) > 0]
}

#' The partition with the smallest cells, which sets delta
#'
#' @param partitions The result of `as_partitions()`.
#' @noRd
finest <- function(partitions) {
  if (length(partitions) > 0) partitions[[which.min(vapply(partitions, `[[`, 0, "mean_area"))]]
}

align_lattice <- function(partition, pattern) {
  if (partition_kind(partition) == "lattice") {
    partition$origin <- core(rs_lattice_origin(pattern$handle, partition_for_core(partition)))
  }
  partition
}

rule_of_thirds <- function(area) {
  2 / 3 * sqrt(area / pi)
}
