#' Settle the coordinate system of the events, the projection and the window
#'
#' @param events The result of `read_source()`.
#' @param xy Matrix: the coordinates that are not missing.
#' @param window,projection,in_km As in `events_to_pattern()`.
#' @return A list: the planar `window`; its `projection`, if any; `to_plane`, a function of a
#'   matrix of coordinates; `is_degrees`; and `notes` for the user.
#' @noRd
settle_site <- function(events, xy, window, projection, in_km) {
  regions <- window_regions(window)
  frame <- if (!is.null(window) && is.null(regions)) as_window(window)
  window_crs <- crs_of(regions)
  known <- if (is.null(projection)) projection_of(frame) else check_projection(projection)
  crs <- if (is.null(events$crs)) guess_crs(events, xy, window_crs, known) else events$crs
  if (is.null(window)) {
    regions <- hull_of(xy, crs)
  }
  if (is_already_planar(crs, frame, known)) {
    return(plain_site(regions, frame, crs))
  }
  notes <- note_on_guess(events, crs)
  if (is.null(regions)) {
    regions <- frame_as_regions(frame, crs, known)
  } else if (is.null(crs_of(regions))) {
    presumed <- presume_window_crs(frame_of_regions(regions), xy, crs, known)
    regions <- sf::st_set_crs(regions, presumed)
    notes <- c(notes, note_on_missing_crs("window", crs_of(regions)))
  }
  if (!is.null(projection)) {
    warn_if_distorted(sample_places(regions), known, "Leave `projection` out, or choose another.")
  }
  projection <- if (is.null(known)) projection_for(regions, crs, in_km) else known
  projection$sources <- unique(c(crs_of(regions)$wkt, crs$wkt))
  list(
    window = planar_window(regions, projection), projection = projection,
    is_degrees = is_geographic(crs), to_plane = function(xy) project_events(xy, crs, projection),
    notes = notes
  )
}

# NULL if the window is not given as polygons.
window_regions <- function(window) {
  if (inherits(window, "bbox") && !is.null(crs_of(window))) {
    window <- sf::st_as_sfc(window)
  }
  if (is_regions(window)) read_regions(as_layer(window, "window"), "window")
}

plain_site <- function(regions, frame, crs) {
  if (!is.null(crs)) {
    warn_if_kept_distorted(sf::st_sfc(box_polygon(frame)), crs)
  }
  plane <- if (is.null(regions)) frame else union_window(mend_regions(regions, "window"))
  list(window = plane, to_plane = identity, is_degrees = FALSE)
}

# Without a coordinate system, or planar beside a plain owin, events are in the window's
# coordinates.
is_already_planar <- function(crs, frame, projection) {
  is.null(crs) || (!is.null(frame) && is.null(projection) && !is_geographic(crs))
}

note_on_guess <- function(events, crs) {
  if (is.null(events$crs) && !events$named_degrees) {
    paste0("The coordinates were taken to be in ", crs$Name, "; set `crs` if not.")
  }
}

# NULL stands for plain planar coordinates.
guess_crs <- function(events, xy, window_crs, projection) {
  is_small <- mean(abs(xy[, 1]) <= 360 & abs(xy[, 2]) <= 360) > 0.5
  is_located <- !is.null(window_crs) || !is.null(projection)
  if (is_small && (events$named_degrees || is_located)) {
    return(check_crs(4326, "crs"))
  }
  if (!is.null(window_crs) && !is_geographic(window_crs)) {
    return(window_crs)
  }
  if (events$named_degrees || is_located) {
    abort(
      "crs", "Coordinates such as (", toString(format_number(xy[1, ], 7)), ") are not degrees. ",
      "Give their coordinate system as `crs`, such as `crs = 27700`."
    )
  }
}

projection_for <- function(regions, crs, in_km) {
  is_planar <- !is_geographic(crs)
  if (is_planar) {
    regions <- sf::st_transform(regions, crs)
  }
  if (is_planar && !in_km) {
    # The user's distances, such as `delta`, are in this system, so it cannot be swapped.
    warn_if_kept_distorted(regions, crs)
    return(new_projection(crs, in_km = FALSE))
  }
  choose_projection(regions)
}

hull_of <- function(xy, crs) {
  is_degrees <- is_geographic(crs)
  need_package("sf", "Reading events without a `window`")
  is_usable <- is.finite(xy[, 1] + xy[, 2])
  if (is_degrees) {
    is_usable <- is_usable & could_be_degrees(xy) & (xy[, 1] != 0 | xy[, 2] != 0)
  }
  xy <- xy[is_usable, , drop = FALSE]
  if (is_degrees && nrow(xy) > 0) {
    xy[, 1] <- near_longitude(xy[, 1], middle_longitude(xy[, 1]))
  }
  ring <- xy[grDevices::chull(xy), , drop = FALSE]
  if (nrow(ring) < 3) {
    abort("window", "The events enclose no area. Give the study region as `window`.")
  }
  warn(
    "window", "With no `window`, the events' convex hull is used. Estimates depend on the window: ",
    "give the study region's boundary."
  )
  hull <- sf::st_sfc(sf::st_polygon(list(rbind(ring, ring[1, ]))))
  # Projecting bends the sides, which must not cut off the events on them.
  extent <- sqrt(sum(apply(ring, 2, function(values) diff(range(values)))^2))
  hull <- sf::st_segmentize(sf::st_buffer(hull, 1e-3 * extent, nQuadSegs = 2), extent / 200)
  hull <- as_multipolygons(lapply(hull, polygons_of))
  if (is.null(crs)) hull else sf::st_set_crs(hull, crs)
}

#' An `owin` as regions with a coordinate system
#'
#' @param frame An `owin`.
#' @param crs The events' coordinate system.
#' @param projection The one that the user gave, or `NULL`.
#' @noRd
frame_as_regions <- function(frame, crs, projection) {
  if (!is.null(projection_of(frame))) {
    return(read_regions(to_sf(frame), "window"))
  }
  regions <- read_regions(window_to_sfc(frame), "window")
  if (is_geographic(crs) && is_degree_box(frame)) {
    # Short edges cannot be taken to go the other way round the globe.
    return(sf::st_set_crs(sf::st_segmentize(regions, diff(frame$xrange) / 200), crs))
  }
  if (is.null(projection)) {
    abort(
      "window", "The events are in degrees, but `window` is an <owin> in an unknown projection. ",
      "Name that as `projection`, or give the window as <sf> polygons."
    )
  }
  km <- km_per_window_unit(frame)
  sf::st_set_crs(regions * if (is.null(km)) 1 else km / projection$scale, projection$wkt)
}

#' Any form of window as an `owin`
#'
#' @param window What the user gave.
#' @noRd
as_window <- function(window) {
  if (missing(window)) {
    abort("window", "`window` is missing. Give an <owin>, <sf> polygons or a file of them.")
  }
  if (inherits(window, "owin")) {
    return(check_window(window, "`window`"))
  }
  if (is_regions(window)) {
    regions <- read_regions(as_layer(window, "window"), "window")
    return(with_gis("window", regions_as_window(regions)))
  }
  if (is_grid(window)) {
    return(grid_as_window(window))
  }
  window <- on_failure(spatstat.geom::as.owin(window), function(cause) {
    abort(
      "window", "`window` must be an <owin>, <sf> polygons or a file of them, not ",
      describe_value(window), "."
    )
  })
  check_window(window, "`window`")
}
