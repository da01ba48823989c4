#' Choose delta by the rule of thirds
#'
#' Gives the default `delta` of [mmc()], which is the distance below which that method ignores the
#' K-function. The value is about the mean distance by which an event moves when it is snapped to
#' the centre of its cell, such as its district.
#'
#' @details
#' The rule is that of Chen, Jun and Cook. Take a circle whose area is the mean area \eqn{A} of the
#' cells. Then `delta` is a third of the circle's diameter:
#' \deqn{\delta = \frac{2}{3} \sqrt{A / \pi}.}{delta = (2/3) sqrt(A / pi).}
#'
#' Real districts can differ greatly in area. A message tells you if the mean area and the median
#' area give values of `delta` that are over 20% apart. Events often lie in the small cells, so
#' `weighted = TRUE` is then worth trying.
#'
#' @param partition The cells within which events were snapped. One of:
#'   * `sf` polygons, or the path of a file of them. If the events come from [read_events()], the
#'     polygons may be in any coordinate system. Otherwise they must be in the same system as the
#'     events;
#'   * a number: the side of the squares in a regular grid. The grid starts at the lower left corner
#'     of the study region's bounding box, unless the duplicates clearly lie at the centres of a
#'     shifted grid;
#'   * a spatstat tessellation (`tess`);
#'   * the points to which events were snapped, as a `ppp` or as `sf` points. The cell of each point
#'     is the area that is nearer to it than to any other;
#'   * the result of [infer_partition()].
#' @param X The events, as a spatstat point pattern (`ppp`), or `NULL`. The cells are converted to
#'   the coordinates of `X`. If `X` comes from [set_snapping()], you can call `delta_thirds(X)`
#'   alone, which uses the finest cells stored in `X`.
#' @param ... Must be empty.
#' @param weighted Logical: whether the mean area weights each cell by its number of events in `X`.
#' @return A number: `delta`, in the unit of the coordinates of `X`. Without `X` it is in the unit
#'   of `partition`, or in km if `partition` is in longitude and latitude.
#' @seealso [delta_profile()] shows how a fit depends on `delta`.
#' @inherit spatmmc-package references
#' @examples
#' delta_thirds(45)
#' delta_thirds(spatstat.geom::quadrats(spatstat.geom::square(810), 18))
#' @export
delta_thirds <- function(partition, X = NULL, ..., weighted = FALSE) {
  check_dots_empty(...)
  if (missing(partition)) {
    return(thirds_of_cells(carried_cells(X), X, weighted))
  }
  if (is.null(X) && !is.null(carried(partition))) {
    return(thirds_of_cells(carried_cells(partition), partition, weighted))
  }
  thirds_of_cells(partition, X, weighted)
}

thirds_of_cells <- function(partition, X, weighted) {
  force(partition)
  if (check_flag(weighted, "weighted") && is.null(X)) {
    abort("pattern", "Weighting cells by their events needs the events. Give them as `X`.")
  }
  pattern <- if (!is.null(X)) {
    prepare_pattern(X, least = 1)
  } else if (inherits(partition, "ppp") && length(partition$x) > 0) {
    prepare_pattern(partition, least = 1)
  }
  partition <- as_partition(partition, pattern$window, pattern$X)
  if (!weighted || partition_kind(partition) == "lattice") {
    return(thirds_with_report(partition, pattern))
  }
  contents <- cell_contents(partition, pattern)
  if (sum(contents$events) == 0) {
    abort("partition", "No event of `X` is in a cell of `partition`. Check their coordinates.")
  }
  areas <- if (is.null(partition$areas)) contents$areas else partition$areas
  rule_of_thirds(stats::weighted.mean(areas, contents$events))
}

#' @param partition The result of `as_partition()`.
#' @param pattern The result of `prepare_pattern()`, or `NULL`.
#' @noRd
thirds_with_report <- function(partition, pattern) {
  median_area <- partition$median_area
  if (partition_kind(partition) == "sites" && is.null(partition$is_regular) && !is.null(pattern)) {
    median_area <- stats::median(cell_contents(partition, pattern)$areas)
  }
  deltas <- rule_of_thirds(c(partition$mean_area, median_area))
  if (max(deltas) > 1.2 * min(deltas)) {
    inform(
      "skewed", "Cell areas are skewed: their mean gives delta = ",
      format_length(deltas[1], pattern$window, 3), ", which is used, and their median ",
      format_length(deltas[2], pattern$window, 3),
      if (is.null(pattern)) " (in the cells' own unit, or in km if that is the degree)",
      ". See `delta_profile()`, and `delta_thirds(weighted = TRUE)`."
    )
  }
  deltas[1]
}

cell_contents <- function(partition, pattern) {
  core(rs_cell_contents(pattern$handle, partition_for_core(partition)))
}

#' Settle delta for a fit
#'
#' @param delta What the user gave.
#' @param partition The result of `as_partition()`, or `NULL`.
#' @param pattern The result of `prepare_pattern()`.
#' @return A list: the `value`, and its `source` in words.
#' @noRd
choose_delta <- function(delta, partition, pattern = NULL) {
  if (!is.null(delta)) {
    return(list(value = check_positive(delta, "delta", zero = TRUE), source = "given"))
  }
  if (!is.null(partition)) {
    return(list(value = thirds_with_report(partition, pattern), source = "rule of thirds"))
  }
  counts <- count_duplicates(pattern)
  if (counts[["extra_copies"]] > 0) {
    abort(
      "delta", "`X` has duplicates, so the fit needs a `delta`: ",
      format_count(counts[["events_involved"]]), " of its ", count_of(pattern$n, "event"),
      " share a location (", count_of(counts[["extra_copies"]], "extra copy", "extra copies"),
      "). Give one of:\n",
      "* `partition = ` the districts, tessellation or snap points used for snapping;\n",
      "* `partition = ` the side of a cell, if coordinates were rounded to a grid;\n",
      "* `partition = infer_partition(X)`, if you do not know how they were snapped;\n",
      "* `delta = ` a distance, about the mean by which events were moved;\n",
      "* `delta = 0` for ordinary minimum contrast, which duplicates bias."
    )
  }
  list(value = 0, source = "no duplicates")
}
