#' Bring regions into the coordinates of a window
#'
#' @param regions The result of `read_regions()`.
#' @param window An `owin`, or `NULL`, in which case degrees become km and other units stay.
#' @param arg String: the argument's name.
#' @noRd
regions_in_plane <- function(regions, window, arg) {
  crs <- crs_of(regions)
  place <- if (!is.null(window)) {
    place_layer(frame_of_regions(regions), crs, window, arg)
  } else if (is_geographic(crs)) {
    list(crs = crs, projection = choose_projection(regions))
  } else {
    warn_if_unfit_plane(regions, arg)
    list(scale = 1)
  }
  regions <- sf::st_set_crs(regions, NA)
  if (is.null(place$crs)) {
    return(mend_regions(if (place$scale == 1) regions else regions * place$scale, arg))
  }
  project_regions(sf::st_set_crs(regions, place$crs), place$projection, arg, window)
}

# For regions whose coordinates are about to be used as they are.
warn_if_unfit_plane <- function(regions, arg) {
  crs <- crs_of(regions)
  if (!is.null(crs)) {
    warn_if_kept_distorted(regions, crs)
  } else if (arg == "partition" && looks_like_degrees(frame_of_regions(regions))) {
    warn(
      "degrees", "`partition` has no coordinate system, and looks like longitude and latitude, in ",
      "which distances are wrong. Set its system with `sf::st_set_crs()`, or give the pattern too."
    )
  }
}

regions_as_window <- function(regions) {
  crs <- crs_of(regions)
  if (is_geographic(crs)) {
    return(planar_window(regions, choose_projection(regions)))
  }
  window <- union_window(regions_in_plane(regions, NULL, "window"))
  set_projection(window, if (!is.null(crs)) new_projection(crs, in_km = FALSE))
}

#' Refuse what is not a whole `owin`
#'
#' @param window Any object.
#' @param subject String: what to call it.
#' @noRd
check_window <- function(window, subject) {
  if (!inherits(window, "owin")) {
    abort("window", subject, " must be an <owin>, not ", describe_value(window), ".")
  }
  parts <- c(rectangle = "xrange", polygonal = "bdry", mask = "m")
  fields <- unclass(window)
  frame <- c(fields$xrange, fields$yrange)
  if (!isTRUE(parts[fields$type] %in% names(fields)) || sum(is.finite(frame)) != 4) {
    abort("window", subject, " lacks its boundary or its frame. Rebuild it with `owin()`.")
  }
  window
}

#' Is a window probably in longitude and latitude?
#'
#' Made-up windows have no unit either, but they lie at or around the origin. On the globe that is
#' open sea: the nearest land is 4.3 degrees to the north, or 5.6 to the east.
#'
#' @param window An `owin`, or only a frame.
#' @noRd
looks_like_degrees <- function(window) {
  unit <- c(unclass(window$units)[2], "units")[[1]]
  if (unit != "units" || !all(could_be_degrees(corners_of(window)))) {
    return(startsWith(unit, "deg"))
  }
  window$xrange[1] > 5 || window$yrange[1] >= 4 || min(window$xrange[2], window$yrange[2]) < -5 ||
    is_coast_around_origin(window)
}

# Africa's frame holds the origin, but its outline keeps away from it.
is_coast_around_origin <- function(window) {
  if (!identical(window$type, "polygonal") || min(sides_of(window)) < 15) {
    return(FALSE)
  }
  corners <- spatstat.geom::vertices(window)
  length(corners$x) > 200 && min(corners$x^2 + corners$y^2) > 4^2 &&
    !spatstat.geom::inside.owin(0, 0, window)
}

# Unlike `regions_in_plane()`, it keeps every feature, in its place in the order. Each is mended,
# and is empty if it has no area near the window.
features_in_plane <- function(regions, window, arg) {
  place <- place_layer(frame_of_regions(regions), crs_of(regions), window, arg)
  regions <- sf::st_set_crs(regions, NA)
  shapes <- if (is.null(place$crs)) {
    regions * place$scale
  } else {
    planar <- transform_regions(sf::st_set_crs(regions, place$crs), place$projection$wkt)
    sf::st_set_crs(planar, NA) * place$projection$scale
  }
  is_near <- vapply(shapes, function(shape) {
    length(shape) > 0 && all(is.finite(unlist(shape))) &&
      frames_meet(frame_of_regions(shape), window)
  }, TRUE)
  parts <- rep(list(list()), length(shapes))
  parts[is_near] <- lapply(sf::st_make_valid(shapes[is_near]), polygons_of)
  as_multipolygons(parts)
}

window_covers <- function(window, xy) {
  core(rs_covers(shape_for_core(as_shape(window)), points_for_core(as_xy_list(xy))))
}
