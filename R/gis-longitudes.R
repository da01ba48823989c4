# Polygons in longitude and latitude. An edge is straight on the map, unless it jumps the seam.

# The same meridians, within 180 degrees of `centre`.
near_longitude <- function(longitudes, centre) {
  longitudes - 360 * round((longitudes - centre) / 360)
}

# The middle of the shortest arc that holds them all.
middle_longitude <- function(longitudes) {
  longitudes <- longitudes[is.finite(longitudes)]
  if (diff(range(longitudes)) > 180) {
    sorted <- sort(longitudes %% 360)
    gaps <- diff(c(sorted, sorted[1] + 360))
    start <- sorted[which.max(gaps) %% length(sorted) + 1]
    longitudes <- start + c(0, 360 - max(gaps))
  }
  (mean(range(longitudes)) + 180) %% 360 - 180
}

#' Remove the jumps at the 180th meridian, and move each polygon to the side of the globe in view
#'
#' @param regions An `sfc` of multipolygons in degrees, with no coordinate system.
#' @param centre Number: the longitude in view.
#' @noRd
unwrap_regions <- function(regions, centre) {
  if (all(abs(frame_of_regions(regions)$xrange - centre) < 90)) {
    return(regions)
  }
  middle <- function(ring) mean(range(ring[, 1]))
  move_near <- function(ring, centre) {
    ring[, 1] <- ring[, 1] - 360 * round((middle(ring) - centre) / 360)
    ring
  }
  unwrap <- function(rings) {
    rings <- lapply(rings, unwrap_ring)
    lapply(rings, move_near, near_longitude(middle(rings[[1]]), centre))
  }
  as_multipolygons(lapply(regions, function(region) lapply(region, unwrap)))
}

unwrap_ring <- function(ring) {
  # A shorter step is the side of a wide box.
  steps <- diff(ring[, 1])
  turns <- cumsum(c(0, sign(steps) * (abs(steps) > 270)))
  longitudes <- ring[, 1] - 360 * turns
  # A band right round the globe has only its corners.
  if (all(turns == 0) || diff(range(longitudes)) == 0) {
    return(ring)
  }
  ring[, 1] <- longitudes
  if (turns[length(turns)] == 0) {
    return(ring)
  }
  # A ring that goes round the globe encloses a pole.
  pole <- if (mean(ring[, 2]) > 0) 90 else -90
  rbind(ring, cbind(longitudes[c(nrow(ring), 1)], pole, deparse.level = 0), ring[1, ])
}

#' Leave out what is far from a window, since a local projection would tear it
#'
#' @param regions The result of `unwrap_regions()`.
#' @param view The window's box in degrees.
#' @noRd
regions_near <- function(regions, view) {
  grown <- function(margin) lapply(view, function(range) range + c(-margin, margin))
  # The box was found from a lattice of points, between which its sides can bulge.
  near <- grown(0.02 * max(sides_of(view)))
  meets_view <- function(rings) frames_meet(frame_around(rings[[1]]), near)
  regions <- regions[vapply(regions, function(region) any(vapply(region, meets_view, TRUE)), TRUE)]
  # This far out a UTM zone still holds, and a cell that is cut keeps most of its area.
  reach <- grown(30)
  is_cut <- vapply(regions, function(region) {
    frame_share(reach, frame_of_regions(region)) < 1
  }, TRUE)
  outline <- box_polygon(reach)
  parts <- lapply(regions, unclass)
  parts[is_cut] <- lapply(regions[is_cut], function(region) {
    polygons_of(sf::st_intersection(sf::st_make_valid(region), outline))
  })
  as_multipolygons(parts[lengths(parts) > 0])
}

box_polygon <- function(frame) {
  sf::st_polygon(list(cbind(frame$xrange[c(1, 2, 2, 1, 1)], frame$yrange[c(1, 1, 2, 2, 1)])))
}
