#' The mean area of a partition's cells
#'
#' @param partition What the user gave.
#' @param window An `owin` that the cells must meet, or `NULL`.
#' @noRd
mean_cell_area <- function(partition, window = NULL) {
  if (is.numeric(partition)) {
    return(check_positive(partition, "partition")^2)
  }
  if (inherits(partition, "ppp")) {
    check_overlap(partition$window, window)
    sites <- prepare_pattern(partition, least = 1)
    return(sites$area / length(sites$counts))
  }
  if (inherits(partition, "tess")) {
    check_overlap(partition$window, window)
    areas <- spatstat.geom::tile.areas(partition)
    return(mean(areas[areas > 0]))
  }
  if (is.character(partition) || inherits(partition, c("sf", "sfc"))) {
    need_package("sf", "A partition of polygons")
    regions <- sf::st_geometry(if (is.character(partition)) sf::read_sf(partition) else partition)
    if (isTRUE(sf::st_is_longlat(regions))) {
      abort("partition", "`partition` is in degrees. Project it like `X` with `st_transform()`.")
    }
    box <- sf::st_bbox(regions)
    check_overlap(list(xrange = box[c(1, 3)], yrange = box[c(2, 4)]), window)
    return(mean(as.numeric(sf::st_area(regions))))
  }
  abort(
    "partition", "`partition` must be a cell's side, a <tess>, <sf> polygons or a file of them, ",
    "or a <ppp> of snap points, not ", describe_value(partition), "."
  )
}

check_overlap <- function(frame, window) {
  meets <- function(a, b) a[1] < b[2] && b[1] < a[2]
  if (!is.null(window) &&
        !(meets(frame$xrange, window$xrange) && meets(frame$yrange, window$yrange))) {
    abort(
      "partition", "`partition` does not overlap the window of `X`. Put both in the same ",
      "coordinate system and unit."
    )
  }
}
