#' Snap events to the centres of their cells
#'
#' @description
#' Imitates coarse geocoding, by moving some or all of the events to the centres of their cells,
#' such as their districts. Use it on simulated events, or on events with exact locations, to see
#' what snapping does to an analysis.
#'
#' This function moves events. To declare that real events have already been snapped, use
#' [set_snapping()] instead.
#'
#' @details
#' If `partition` is a set of points, a chosen event moves to the nearest of them. Otherwise it
#' moves to the centroid of the cell \eqn{C} that contains it, which is
#' \deqn{\frac{1}{|C|} \int_C u \, du.}{the integral of u over C, divided by |C|.}
#'
#' No event is lost, and every event stays inside the study region. A centroid can lie outside its
#' own cell, or outside the region. The events then move to a point near the middle of the part of
#' the cell that is inside the region.
#'
#' An event that lies in no cell is not moved, and there is a warning of class
#' `spatmmc_warning_stranded`.
#'
#' @param X The events, as a spatstat point pattern (`ppp`). Its study region can have any shape,
#'   and it can have any marks.
#' @inheritParams delta_thirds
#' @param prop Which events to snap. One of:
#'   * a number from 0 to 1: the share of the events, which are chosen at random. The count is
#'     rounded to a whole number;
#'   * a function of `x` and `y`, a spatstat image (`im`) or a raster grid: the probability that an
#'     event at each place is snapped;
#'   * a logical vector, with a value for each event.
#' @return A point pattern (`ppp`) with the same events in the same order. Its marks say which
#'   events were snapped. If `X` had no marks, they are a logical vector. Otherwise a logical column
#'   `snapped` is added to the marks of `X`.
#' @inherit spatmmc-package references
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' table(spatstat.geom::marks(X))
#' plot(X, pch = 16, cex = c(0.2, 0.7), main = "")
#' @export
snap_points <- function(X, partition, prop = 1) {
  pattern <- prepare_pattern(X, least = 0)
  cells <- partition_for_core(as_partition(partition, pattern$window))
  # Drawn even when it goes unused, so that the form of `prop` does not move R's stream.
  seed <- draw_seed()
  is_chosen <- if (is.logical(prop)) {
    check_event_flags(prop, "prop", pattern$n)
  } else {
    core(rs_choose_events(pattern$handle, shares_for_core(as_share(prop, pattern$window)), seed))
  }
  result <- core(rs_snap(pattern$handle, cells, is_chosen))
  flag_snapped(move_events(pattern$X, result), result$moved)
}

flag_snapped <- function(X, is_snapped) {
  marks <- X$marks
  if (is.null(marks)) {
    X$markformat <- "vector"
    X$marks <- is_snapped
    return(X)
  }
  if (is.null(dim(marks))) {
    marks <- data.frame(marks = marks)
  }
  marks$snapped <- is_snapped
  set_table_marks(X, marks)
}

#' @param prop A number, a function or an `im`, unchecked.
#' @param window An `owin`.
#' @return A number or a raster.
#' @noRd
as_share <- function(prop, window) {
  if (is_number(prop) && prop >= 0 && prop <= 1) {
    return(as.double(prop))
  }
  prop <- grid_as_image(prop, window, "prop")
  surface <- if (is.function(prop) || inherits(prop, "im")) {
    tryCatch(as_surface(prop, without_events(window)), spatmmc_error = function(cause) NULL)
  }
  if (is.null(surface) || max(surface$values) > 1) {
    abort(
      "prop", "`prop` must be a number from 0 to 1, or a function, an <im> or a grid with such ",
      "values across the window, not ", describe_value(prop), "."
    )
  }
  surface
}
