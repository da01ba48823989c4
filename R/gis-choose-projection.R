#' Choose a projection for regions
#'
#' Their own, if it is planar and true to scale; else their UTM zone, if that is true to 1%; else
#' an equal-area projection about their centre.
#'
#' @param geometry The result of `read_regions()`, with a coordinate system.
#' @noRd
choose_projection <- function(geometry) {
  crs <- sf::st_crs(geometry)
  places <- sample_places(geometry)
  if (!is_geographic(crs) && scale_error(places, new_projection(crs)) <= 0.02) {
    return(new_projection(crs))
  }
  centre <- c(middle_longitude(places[, 1]), mean(range(places[, 2])))
  zone <- floor((centre[1] + 180) / 6) %% 60 + 1
  utm <- new_projection(zone + if (centre[2] >= 0) 32600 else 32700)
  if (scale_error(places, utm) <= 0.01) {
    return(utm)
  }
  centre <- round(centre, 1)
  if (is_geographic(crs)) {
    check_one_side(geometry, centre)
  }
  projection <- new_projection(
    sprintf("+proj=laea +lon_0=%.1f +lat_0=%.1f +datum=WGS84", centre[1], centre[2]),
    sprintf("Lambert azimuthal equal-area about (%.1f, %.1f)", centre[1], centre[2])
  )
  warn_if_distorted(places, projection)
  projection
}

# The point opposite the centre has no place on the plane.
check_one_side <- function(regions, centre) {
  opposite <- c(centre[1] + 180, -centre[2])
  flat <- unwrap_regions(sf::st_set_crs(regions, NA), opposite[1])
  points <- sf::st_multipoint(cbind(opposite[1] + c(-360, 0, 360), opposite[2]))
  if (any(lengths(sf::st_intersects(sf::st_make_valid(flat), points)) > 0)) {
    abort("window", "The region goes round the globe, so no plane can hold it. Fit it in parts.")
  }
}

# Some of the vertices, in longitude and latitude.
sample_places <- function(regions) {
  xy <- outer_vertices(regions)
  # A few corners do not show how far the sides reach.
  if (nrow(xy) < 200) {
    flat <- sf::st_set_crs(regions, NA)
    flat <- if (is_geographic(crs_of(regions))) unwrap_regions(flat, xy[1, 1]) else flat
    xy <- outer_vertices(sf::st_segmentize(flat, max(sides_of(frame_of_regions(flat))) / 24))
  }
  xy <- xy[unique(round(seq(1, nrow(xy), length.out = 2000))), , drop = FALSE]
  places <- transform_xy(xy, sf::st_crs(regions), 4326)
  if (!all(is.finite(places) & abs(places[, 2]) <= 90.01)) {
    abort(
      "crs", "Coordinates such as (", toString(format_number(xy[1, ], 7)), ") are off the globe ",
      "in ", crs_name(regions), ". Correct the system with `sf::st_set_crs()`, and check the ",
      "order of x and y."
    )
  }
  cbind(near_longitude(places[, 1], 0), places[, 2])
}

#' The worst relative error of a short distance, in any direction
#'
#' @param places Matrix of longitude and latitude.
#' @param projection The result of `new_projection()`.
#' @noRd
scale_error <- function(places, projection) {
  places[, 2] <- pmin(pmax(places[, 2], -89.9), 89.9)
  places[, 1] <- pmin(places[, 1], 179.99)
  moved <- function(step) sweep(places, 2, step, "+")
  planar <- project_xy(rbind(places, moved(c(1e-3, 0)), moved(c(0, 1e-3))), 4326, projection)
  planar <- planar * km_per_unit(sf::st_crs(projection$wkt)) / projection$scale
  shift <- function(k) planar[k * nrow(places) + seq_len(nrow(places)), , drop = FALSE]
  # The length of 0.001 degrees on the WGS84 ellipsoid, in km.
  flattening <- 1 - 0.00669438 * sinpi(places[, 2] / 180)^2
  east <- 0.11131949 * cospi(places[, 2] / 180) / sqrt(flattening)
  north <- 0.11057428 / flattening^1.5
  a <- (shift(1) - shift(0)) / east
  b <- (shift(2) - shift(0)) / north
  # The singular values of the Jacobian, whose columns these are.
  turning <- sqrt((a[, 1] + b[, 2])^2 + (a[, 2] - b[, 1])^2) / 2
  flipping <- sqrt((a[, 1] - b[, 2])^2 + (a[, 2] + b[, 1])^2) / 2
  errors <- abs(c(turning + flipping, abs(turning - flipping)) - 1)
  if (all(is.finite(errors))) max(errors) else Inf
}

warn_if_distorted <- function(places, projection,
                              remedy = "Use a smaller region, or another `projection`.") {
  error <- scale_error(places, projection)
  if (error > 0.05) {
    warn(
      "distortion", "In ", projection$name, ", distances here are wrong",
      if (is.finite(error)) paste(" by up to", format_percent(error)), ". ", remedy
    )
  }
}

#' Warn of a planar system that is used as it is, but is not true to scale
#'
#' @param regions An `sfc` of multipolygons.
#' @param crs Their coordinate system.
#' @noRd
warn_if_kept_distorted <- function(regions, crs) {
  places <- in_silence(sample_places(sf::st_set_crs(sf::st_set_crs(regions, NA), crs)))
  if (!is.null(places)) {
    warn_if_distorted(
      places, new_projection(crs),
      "Give the input as <sf> in longitude and latitude, so that a true projection is chosen."
    )
  }
}
