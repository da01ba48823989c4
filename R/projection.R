#' A planar coordinate system in km
#'
#' @param crs Anything that `sf::st_crs()` takes; it must be projected.
#' @param name String: what to call it.
#' @return A list: `wkt`, `name`, and `km`, the kilometres in its own unit.
#' @noRd
new_projection <- function(crs, name = sf::st_crs(crs)$Name) {
  crs <- sf::st_crs(crs)
  list(wkt = crs$wkt, name = name, km = km_per_unit(crs))
}

km_per_unit <- function(crs) {
  metres <- regmatches(crs$wkt, gregexec("LENGTHUNIT\\[\"[^\"]*\",([0-9.eE+-]+)", crs$wkt))[[1]]
  as.numeric(metres[2, ncol(metres)]) / 1000
}

#' Choose a projection for geometries
#'
#' Their own, if it is planar and true to scale; else their UTM zone, if that is true to 1%; else
#' an equal-area projection about their centre.
#'
#' @param geometry An `sfc` with a coordinate system.
#' @noRd
choose_projection <- function(geometry) {
  crs <- sf::st_crs(geometry)
  xy <- sf::st_coordinates(sf::st_cast(sf::st_convex_hull(sf::st_combine(
    sf::st_set_crs(geometry, NA)
  )), "MULTIPOINT"))[, 1:2, drop = FALSE]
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
    transform_xy(sweep(places, 2, step, "+"), 4326, projection$wkt) * projection$km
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
  mend_regions(sf::st_set_crs(sf::st_transform(regions, projection$wkt), NA) * projection$km, arg)
}

#' Record a projection on a window
#'
#' The frame is recorded too, because spatstat keeps attributes when it shifts or rescales.
#'
#' @param window An `owin` in km.
#' @param projection The result of `new_projection()`, or `NULL`.
#' @noRd
set_projection <- function(window, projection) {
  if (!is.null(projection)) {
    spatstat.geom::unitname(window) <- c("km", "km")
    attr(window, "spatmmc_projection") <- list(projection = projection, frame = frame_of(window))
  }
  window
}

projection_of <- function(window) {
  record <- attr(window, "spatmmc_projection")
  if (identical(record$frame, frame_of(window))) record$projection
}

#' Bring regions into the coordinates of a window
#'
#' @param regions The result of `read_regions()`.
#' @param window An `owin`, or `NULL`, in which case degrees become km and other units stay.
#' @param arg String: the argument's name.
#' @noRd
regions_in_plane <- function(regions, window, arg) {
  crs <- sf::st_crs(regions)
  projection <- projection_of(window)
  if (is.null(projection) && isTRUE(sf::st_is_longlat(crs))) {
    if (!is.null(window)) {
      abort(
        arg, "`", arg, "` is in longitude and latitude, but the pattern does not record its ",
        "projection. Read the events with `read_events()`, or project `", arg, "` yourself with ",
        "`sf::st_transform()`."
      )
    }
    projection <- choose_projection(regions)
  }
  if (is.na(crs)) {
    return(mend_regions(regions, arg))
  }
  if (!is.null(projection)) {
    return(project_regions(regions, projection, arg))
  }
  # The same system is assumed, perhaps rescaled to a named unit.
  km <- if (!is.null(window)) km_per_window_unit(window)
  mend_regions(sf::st_set_crs(regions, NA) * if (is.null(km)) 1 else km_per_unit(crs) / km, arg)
}

km_per_window_unit <- function(window) {
  unit <- unitname(window)
  if (grepl("^(km|kilomet(re|er)s?)$", unit$plural, ignore.case = TRUE)) {
    unit$multiplier
  } else if (grepl("^(m|met(re|er)s?)$", unit$plural, ignore.case = TRUE)) {
    unit$multiplier / 1000
  }
}

#' Any form of window as an `owin`
#'
#' @param window What the user gave.
#' @noRd
as_window <- function(window) {
  if (missing(window)) {
    abort("window", "`window` is missing. Give an <owin>, <sf> polygons or a file of them.")
  }
  if (is_regions(window)) {
    regions <- read_regions(window, "window")
    if (!isTRUE(sf::st_is_longlat(regions))) {
      return(union_window(regions_in_plane(regions, NULL, "window")))
    }
    projection <- choose_projection(regions)
    return(set_projection(union_window(project_regions(regions, projection, "window")), projection))
  }
  tryCatch(spatstat.geom::as.owin(window), error = function(cause) {
    abort(
      "window", "`window` must be an <owin>, <sf> polygons or a file of them, not ",
      describe_value(window), "."
    )
  })
}
