#' Delete, jitter or redistribute duplicates
#'
#' The three usual remedies, which the paper calls methods I, II and III. Each biases a fit, as
#' [compare_methods()] shows; [mmc()] needs none of them. Events are duplicates when their
#' coordinates are equal, whatever their marks.
#'
#' * `delete_duplicates()` keeps the first event at each location.
#' * `jitter_duplicates()` moves \eqn{(x, y)} to \eqn{(x + U, y + V)}, with \eqn{U} and \eqn{V}
#'   independent and uniform from `-radius` to `radius`. It draws again if the event would leave the
#'   window.
#' * `redistribute_duplicates()` draws a uniform place in the part of the event's cell that is in
#'   the window. An event in no cell stays, with a warning.
#'
#' @inheritParams snap_points
#' @param partition The cells, in any form that [delta_thirds()] takes. The default is the finest
#'   that [set_snapping()] stored with `X`.
#' @param radius A number: the largest shift of a coordinate.
#' @param ... Must be empty.
#' @param keep_first Logical: whether the first event at each location stays. By default every
#'   event that shares its location moves.
#' @return A `ppp` with the marks of `X`. Jittering and redistributing keep every event, in order.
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
