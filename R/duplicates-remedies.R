#' Delete, jitter or redistribute duplicates
#'
#' These functions apply the three usual remedies for duplicates, which are events that have the
#' same coordinates as another event. Each remedy biases the estimates of clustering, as
#' [compare_methods()] shows. Use them for comparison, or to repeat an analysis that used them. The
#' methods of this package, such as [fit_field()], [fit_snapped()] and [mmc()], need none of them.
#'
#' Chen, Jun and Cook (2024) call the three remedies methods I, II and III.
#'
#' * `delete_duplicates()` keeps only the first event at each location.
#' * `jitter_duplicates()` moves each duplicate by a small random amount. It adds independent shifts
#'   to x and to y, each uniform between `-radius` and `radius`. If the event would leave the
#'   window, the shifts are drawn again.
#' * `redistribute_duplicates()` moves each duplicate to a uniformly random location in its cell,
#'   such as its district. Only the part of the cell inside the window is used. An event that is in
#'   no cell stays where it is, with a warning.
#'
#' Only the coordinates decide what is a duplicate. The other columns (the marks) are ignored.
#'
#' @inheritParams snap_points
#' @param partition The cells within which events are moved: `sf` polygons, a number for the side of
#'   a square, or any other form that [delta_thirds()] takes. The default is the finest cells that
#'   [set_snapping()] stored with `X`.
#' @param radius A number: the largest shift of each coordinate, in the unit of the coordinates.
#' @param ... Must be empty.
#' @param keep_first Logical: whether the first event at each location stays where it is. By
#'   default, every event that shares its location is moved.
#' @return A point pattern (`ppp`) with the marks of `X`. Jittering and redistributing keep all the
#'   events, in their original order.
#' @inherit spatmmc-package references
#' @examples
#' X <- spatstat.data::chorley
#' delete_duplicates(X)
#' jitter_duplicates(X, radius = 0.05)
#' redistribute_duplicates(X, partition = 0.1)
#' @export
delete_duplicates <- function(X) {
  pattern <- prepare_pattern(X, least = 0)
  pattern$X[is_first_at_location(pattern)]
}

#' @rdname delete_duplicates
#' @export
jitter_duplicates <- function(X, radius, ..., keep_first = FALSE) {
  check_dots_empty(...)
  check_given("radius")
  keep_first <- check_flag(keep_first, "keep_first")
  radius <- check_positive(radius, "radius")
  pattern <- prepare_pattern(X, least = 0)
  move_events(X, core(rs_jitter(pattern$handle, radius, keep_first, draw_seed())))
}

#' @rdname delete_duplicates
#' @export
redistribute_duplicates <- function(X, partition, ..., keep_first = FALSE) {
  check_dots_empty(...)
  if (missing(partition)) {
    partition <- carried_cells(X)
  }
  pattern <- prepare_pattern(X, least = 0)
  cells <- as_partition(partition, pattern$window, pattern$X)
  cells <- partition_for_core(align_lattice(cells, pattern))
  keep_first <- check_flag(keep_first, "keep_first")
  move_events(X, core(rs_redistribute(pattern$handle, cells, keep_first, draw_seed())))
}

# The paper jitters by 25 for cells of side 45.
default_radius <- function(partition) {
  25 / 45 * sqrt(partition$mean_area)
}

#' @param X A `ppp`.
#' @param result What `rs_snap()`, `rs_jitter()` or `rs_redistribute()` returned.
#' @noRd
move_events <- function(X, result) {
  if (result$stranded > 0) {
    warn(
      "stranded", count_of(result$stranded, "event"), " in no cell of `partition` could not be ",
      "moved. Check that it covers the window."
    )
  }
  X$x <- result$events$x
  X$y <- result$events$y
  without_snapping(X)
}
