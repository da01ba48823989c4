#' A planar coordinate system, and the unit of a pattern in it
#'
#' @param crs Anything that `sf::st_crs()` takes; it must be projected.
#' @param name String: what to call it.
#' @param in_km Logical: whether the pattern is in km, or in the system's own unit.
#' @return A list: `wkt`, `name`, `unit`, and `scale`, from the system's unit to the pattern's.
#'   `read_events()` adds `sources`, the systems that its input came in.
#' @noRd
new_projection <- function(crs, name = crs_name(crs), in_km = TRUE) {
  crs <- sf::st_crs(crs)
  list(
    wkt = crs$wkt, name = name,
    unit = if (in_km) "km" else c(crs$units, "units")[1], scale = if (in_km) km_per_unit(crs) else 1
  )
}

crs_name <- function(crs) {
  crs <- sf::st_crs(crs)
  if (crs$Name == "unknown") crs$proj4string else crs$Name
}

check_projection <- function(projection) {
  crs <- check_crs(projection, "projection")
  if (is_geographic(crs)) {
    abort("projection", "`projection` must be planar, but it is in degrees. Leave it out.")
  }
  new_projection(crs)
}

# Snapped events have few places, and each is projected once.
project_events <- function(xy, from, projection) {
  # Matching costs as much as a simple projection, so it is done once, on a key that can collide.
  key <- xy[, 1] + pi * xy[, 2]
  first <- match(key, key)
  collided <- which(xy[first, 1] != xy[, 1] | xy[first, 2] != xy[, 2])
  first[collided] <- collided
  is_first <- first == seq_along(first)
  places <- project_xy(xy[is_first, , drop = FALSE], from, projection)
  places[cumsum(is_first)[first], , drop = FALSE]
}

project_xy <- function(xy, from, projection) {
  is_known <- is.finite(xy[, 1] + xy[, 2])
  if (is_geographic(sf::st_crs(from))) {
    is_known <- is_known & could_be_degrees(xy)
  }
  xy[!is_known, ] <- NA
  xy[is_known, ] <- transform_xy(xy[is_known, , drop = FALSE], from, projection$wkt)
  xy * projection$scale
}

#' @param regions The result of `read_regions()`, with a coordinate system.
#' @param projection The result of `new_projection()`.
#' @param arg String: the argument's name.
#' @param window An `owin` in that projection, beyond which regions do not matter; or `NULL`.
#' @noRd
project_regions <- function(regions, projection, arg, window = NULL) {
  if (sf::st_crs(regions) != sf::st_crs(projection$wkt)) {
    if (!is.null(window) && is_far_larger(regions, window)) {
      regions <- transform_regions(regions, 4326)
    }
    if (is_geographic(crs_of(regions))) {
      regions <- regions_in_view(regions, window)
    }
    # Before edges bend, which would give a flat polygon some area.
    mended <- sf::st_set_crs(mend_regions(sf::st_set_crs(regions, NA), arg), sf::st_crs(regions))
    regions <- transform_regions(mended, projection$wkt)
  }
  mend_regions(sf::st_set_crs(regions, NA) * projection$scale, arg)
}

# Whether planar regions reach so far beyond a window that they must be cut on the globe.
is_far_larger <- function(regions, window) {
  projection <- sf::st_crs(projection_of(window)$wkt)
  window_km <- max(sides_of(window)) / projection_of(window)$scale * km_per_unit(projection)
  !is_geographic(crs_of(regions)) &&
    max(sides_of(frame_of_regions(regions))) * km_per_unit(crs_of(regions)) > window_km + 3000
}

regions_in_view <- function(regions, window) {
  crs <- sf::st_crs(regions)
  regions <- sf::st_set_crs(regions, NA)
  if (is.null(window)) {
    centre <- middle_longitude(outer_vertices(regions)[, 1])
    return(sf::st_set_crs(unwrap_regions(regions, centre), crs))
  }
  view <- frame_in(window, crs)
  regions <- regions_near(unwrap_regions(regions, mean(view$xrange)), view)
  if (length(regions) == 0) {
    abort_no_overlap()
  }
  sf::st_set_crs(regions, crs)
}

# A straight edge bends in another system. Cut into pieces of about 5 km, it stays within a metre.
transform_regions <- function(regions, to) {
  from <- sf::st_crs(regions)
  piece <- if (is_geographic(from)) 0.05 else 5 / km_per_unit(from)
  sf::st_transform(sf::st_set_crs(sf::st_segmentize(sf::st_set_crs(regions, NA), piece), from), to)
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
