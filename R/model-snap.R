#' Snap events to the centres of their cells
#'
#' Imitates coarse geocoding: a random share of the events is moved to the nearest snap point, or
#' to the centroid of the cell \eqn{C} that holds each,
#' \deqn{\frac{1}{|C|} \int_C u \, du.}{the integral of u over C, divided by |C|.}
#'
#' Every event is kept, inside the window. Where a centroid is outside its cell or the window, a
#' point near the middle of what they share is used instead. An event that lies in no cell stays
#' where it is, with a warning of class `spatmmc_warning_stranded`.
#'
#' @param X A point pattern (`ppp`) with any window and marks.
#' @inheritParams delta_thirds
#' @param prop Which events to snap. One of: a number from 0 to 1, for that share of them, rounded;
#'   a function of `x` and `y`, an `im` or a grid, for the probability at each place; or a logical
#'   vector.
#' @return A `ppp` with the events in the same order. Its marks say which were moved: a logical
#'   vector, or the column `snapped` beside any marks that `X` had.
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
