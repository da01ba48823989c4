#' The rule of thirds for delta
#'
#' Chen, Jun and Cook take the lower limit of the contrast to be a third of the diameter of a
#' circle with the mean area \eqn{A} of the cells to which events were snapped:
#' \deqn{\delta = \frac{2}{3} \sqrt{A / \pi}.}{delta = (2/3) sqrt(A / pi).}
#' That is about the mean distance by which snapping moves an event.
#'
#' When cell areas are so skewed that their mean and their median give values over 20% apart, a
#' message says so. Events often lie in the small cells, so weighting by events is then worth
#' trying.
#'
#' @param partition The cells within which events were snapped. One of:
#'   * a number, the side of a square cell. The cells start at the lower left of the window's
#'     frame, unless the duplicates are evidently the centres of another such lattice;
#'   * a tessellation (`tess`);
#'   * `sf` polygons, or the path of a file of them. If the pattern comes from [read_events()] they
#'     may be in any coordinate system, and otherwise they must be in the pattern's;
#'   * snap points, as a `ppp` or `sf` points, each of which stands for the area nearest to it;
#'   * the result of [infer_partition()].
#' @param X A point pattern (`ppp`), into whose coordinates the partition is brought. A pattern from
#'   [set_snapping()] can be given alone, and then its finest cells are the `partition`.
#' @param ... Must be empty.
#' @param weighted Logical: whether to weight each cell by its events in `X`.
#' @return A number, in the unit of `X`. Without `X` it is in the partition's own unit, or in km if
#'   that is the degree.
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
