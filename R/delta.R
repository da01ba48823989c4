#' The rule of thirds for delta
#'
#' Chen, Jun and Cook take the lower limit of the contrast to be a third of the diameter of a
#' circle with the mean area \eqn{A} of the cells to which events were snapped:
#' \deqn{\delta = \frac{2}{3} \sqrt{A / \pi}.}{delta = (2/3) sqrt(A / pi).}
#' That is about the mean distance by which snapping moves an event.
#'
#' @param partition The cells within which events were snapped. One of:
#'   * a number, the side of a square cell. The cells start at the lower left of the window's
#'     frame, unless the duplicates are evidently the centres of another such lattice;
#'   * a tessellation (`tess`);
#'   * `sf` polygons in the pattern's planar coordinates, or the path of a file of them;
#'   * a `ppp` of snap points, each of which stands for the area nearest to it.
#' @param ... Must be empty.
#' @return A number, in the unit of the partition's coordinates.
#' @inherit spatmmc-package references
#' @examples
#' delta_thirds(45)
#' delta_thirds(spatstat.geom::quadrats(spatstat.geom::square(810), 18))
#' @export
delta_thirds <- function(partition, ...) {
  check_dots_empty(...)
  rule_of_thirds(as_partition(partition)$mean_area)
}

rule_of_thirds <- function(area) {
  2 / 3 * sqrt(area / pi)
}

#' Settle delta for a fit
#'
#' @param delta What the user gave.
#' @param partition The result of `as_partition()`, or `NULL`.
#' @param pattern The result of `prepare_pattern()`.
#' @return A list: the `value`, and its `source` in words.
#' @noRd
choose_delta <- function(delta, partition, pattern) {
  if (!is.null(delta)) {
    return(list(value = check_positive(delta, "delta", zero = TRUE), source = "given"))
  }
  if (!is.null(partition)) {
    return(list(value = rule_of_thirds(partition$mean_area), source = "rule of thirds"))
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
      "* `delta = ` a distance, about the mean by which events were moved;\n",
      "* `delta = 0` for ordinary minimum contrast, which duplicates bias."
    )
  }
  list(value = 0, source = "no duplicates")
}
