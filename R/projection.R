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
  known <- tryCatch(suppressWarnings(sf::st_crs(crs)), error = function(cause) NA)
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
