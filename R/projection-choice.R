#' Choose a projection for regions
#'
#' Their own, if it is planar and true to scale; else their UTM zone, if that is true to 1%; else
#' an equal-area projection about their centre.
#'
#' @param geometry An `sfc` of polygons with a coordinate system.
#' @noRd
choose_projection <- function(geometry) {
  geometry <- sf::st_geometry(geometry)
  crs <- sf::st_crs(geometry)
  xy <- do.call(rbind, unlist(lapply(geometry, polygons_of), recursive = FALSE) |> lapply(`[[`, 1))
  xy <- xy[unique(round(seq(1, nrow(xy), length.out = 2000))), ]
  places <- transform_xy(xy, crs, 4326)
  if (!isTRUE(sf::st_is_longlat(crs)) && scale_error(places, new_projection(crs)) <= 0.02) {
    return(new_projection(crs))
  }
  centre <- c(middle_longitude(places[, 1]), mean(range(places[, 2])))
  zone <- floor((centre[1] + 180) / 6) %% 60 + 1
  utm <- new_projection(zone + if (centre[2] >= 0) 32600 else 32700)
  if (scale_error(places, utm) <= 0.01) {
    return(utm)
  }
  centre <- round(centre, 1)
  projection <- new_projection(
    sprintf("+proj=laea +lon_0=%.1f +lat_0=%.1f +datum=WGS84", centre[1], centre[2]),
    sprintf("Lambert azimuthal equal-area about (%.1f, %.1f)", centre[1], centre[2])
  )
  warn_if_distorted(places, projection)
  projection
}

# Allows for a region across the 180th meridian.
middle_longitude <- function(longitudes) {
  eastward <- longitudes %% 360
  is_across <- diff(range(eastward)) < diff(range(longitudes))
  (mean(range(if (is_across) eastward else longitudes)) + 180) %% 360 - 180
}

#' The worst relative error of a short distance
#'
#' @param places Matrix of longitude and latitude.
#' @param projection The result of `new_projection()`.
#' @noRd
scale_error <- function(places, projection) {
  places[, 2] <- pmin(pmax(places[, 2], -89.9), 89.9)
  project <- function(step) {
    project_xy(sweep(places, 2, step, "+"), 4326, projection)
  }
  # The length of 0.001 degrees on the WGS84 ellipsoid, in km.
  flattening <- 1 - 0.00669438 * sinpi(places[, 2] / 180)^2
  east <- 0.11131949 * cospi(places[, 2] / 180) / sqrt(flattening)
  north <- 0.11057428 / flattening^1.5
  stretch <- function(step, true) sqrt(rowSums((project(step) - project(c(0, 0)))^2)) / true
  errors <- abs(c(stretch(c(1e-3, 0), east), stretch(c(0, 1e-3), north)) - 1)
  if (all(is.finite(errors))) max(errors) else Inf
}

warn_if_distorted <- function(places, projection) {
  error <- scale_error(places, projection)
  if (error > 0.05) {
    warn(
      "distortion", "In ", projection$name, ", distances here are wrong by up to ",
      format_number(100 * error, 2), "%. Use a smaller region, or another `projection`."
    )
  }
}
