#' A planar coordinate system, and the unit of a pattern in it
#'
#' @param crs Anything that `sf::st_crs()` takes; it must be projected.
#' @param name String: what to call it.
#' @param in_km Logical: whether the pattern is in km, or in the system's own unit.
#' @return A list: `wkt`, `name`, `unit`, and `scale`, from the system's unit to the pattern's.
#' @noRd
new_projection <- function(crs, name = sf::st_crs(crs)$Name, in_km = TRUE) {
  crs <- sf::st_crs(crs)
  list(
    wkt = crs$wkt, name = if (name == "unknown") crs$proj4string else name,
    unit = if (in_km) "km" else c(crs$units, "units")[1], scale = if (in_km) km_per_unit(crs) else 1
  )
}

check_crs <- function(crs, arg) {
  need_package("sf", "A coordinate system")
  known <- on_failure(suppressWarnings(sf::st_crs(crs)), function(cause) NA)
  if (is.na(known)) {
    abort(
      arg, "`", arg, "` must be a coordinate system, such as the EPSG code 4326, not ",
      describe_value(crs), "."
    )
  }
  known
}

# NULL where there is none.
crs_of <- function(geometry) {
  if (!is.null(geometry) && !is.na(sf::st_crs(geometry))) sf::st_crs(geometry)
}

is_geographic <- function(crs) {
  !is.null(crs) && isTRUE(sf::st_is_longlat(crs))
}

check_projection <- function(projection) {
  crs <- check_crs(projection, "projection")
  if (sf::st_is_longlat(crs)) {
    abort("projection", "`projection` must be planar, but it is in degrees. Leave it out.")
  }
  new_projection(crs)
}

project_xy <- function(xy, from, projection) {
  is_known <- is.finite(xy[, 1] + xy[, 2])
  if (sf::st_is_longlat(sf::st_crs(from))) {
    is_known <- is_known & could_be_degrees(xy)
  }
  xy[!is_known, ] <- NA
  xy[is_known, ] <- transform_xy(xy[is_known, , drop = FALSE], from, projection$wkt)
  xy * projection$scale
}

km_per_unit <- function(crs) {
  metres <- regmatches(crs$wkt, gregexec("LENGTHUNIT\\[\"[^\"]*\",([0-9.eE+-]+)", crs$wkt))[[1]]
  as.numeric(metres[2, ncol(metres)]) / 1000
}

#' @param xy A matrix of two columns.
#' @param from,to Anything that `sf::st_crs()` takes.
#' @return A matrix, not finite where a point cannot be transformed.
#' @noRd
transform_xy <- function(xy, from, to) {
  from <- sf::st_crs(from)
  to <- sf::st_crs(to)
  if (from == to || nrow(xy) == 0) {
    return(xy)
  }
  sf::sf_project(from, to, xy, keep = TRUE, warn = FALSE, authority_compliant = FALSE)
}

project_regions <- function(regions, projection, arg) {
  planar <- sf::st_set_crs(sf::st_transform(regions, projection$wkt), NA)
  mend_regions(planar * projection$scale, arg)
}

planar_window <- function(regions, projection) {
  set_projection(union_window(project_regions(regions, projection, "window")), projection)
}

#' Record a projection on a window
#'
#' The frame is recorded too, because spatstat keeps attributes when it shifts or rescales.
#'
#' @param window An `owin` or an `im`, in the projection's unit.
#' @param projection The result of `new_projection()`, or `NULL`.
#' @noRd
set_projection <- function(window, projection) {
  if (!is.null(projection)) {
    spatstat.geom::unitname(window) <- rep(projection$unit, 2)
    attr(window, "spatmmc_projection") <- list(projection = projection, frame = frame_of(window))
  }
  window
}

projection_of <- function(window) {
  record <- attr(window, "spatmmc_projection")
  if (identical(record$frame, frame_of(window))) record$projection
}
