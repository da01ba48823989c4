# Lining one layer up with another. Whatever has no coordinate system is taken to be in the
# candidate that puts it on the rest of the data.

#' How to bring a layer into the coordinates of a window
#'
#' @param box The layer's frame: a list of `xrange` and `yrange`.
#' @param crs Its coordinate system, or `NULL`.
#' @param window An `owin`.
#' @param arg String: the argument's name.
#' @return A list: either a `crs` and the `projection` to take it to, or a `scale` to multiply by.
#' @noRd
place_layer <- function(box, crs, window, arg) {
  projection <- projection_of(window)
  if (is.null(projection)) {
    return(list(scale = scale_to_plain_window(box, crs, window, arg)))
  }
  if (is.null(crs)) {
    crs <- presume_layer_crs(box, window, arg)
  }
  if (is.null(crs)) list(scale = 1) else list(crs = crs, projection = projection)
}

# With no projection on record the same system is assumed, perhaps rescaled to a named unit.
scale_to_plain_window <- function(box, crs, window, arg) {
  if (is_geographic(crs)) {
    abort(
      arg, "`", arg, "` is in longitude and latitude, but the pattern does not record its ",
      "projection. Read the events with `read_events()`, or project `", arg, "` yourself."
    )
  }
  km <- km_per_window_unit(window)
  if (is.null(crs) && !is.null(km) && is_degree_box(box) && frame_share(box, window) < 0.01) {
    warn(
      "degrees", "`", arg, "` has no coordinate system, covers almost none of the window, and may ",
      "be in degrees. If so, set its system and project it as the events were."
    )
  }
  if (is.null(crs) || is.null(km)) 1 else km_per_unit(crs) / km
}

km_per_window_unit <- function(window) {
  unit <- unitname(window)
  spellings <- c(
    "km|kilomet(re|er)s?" = 1, "m|met(re|er)s?" = 1e-3, "ft|foot|feet" = 3.048e-4,
    "us-ft" = 1.2 / 3937, "mi|miles?" = 1.609344
  )
  is_meant <- vapply(paste0("^(", names(spellings), ")$"), grepl, TRUE, tolower(unit$plural))
  if (any(is_meant)) unit$multiplier * spellings[[which(is_meant)]]
}

# NULL stands for the pattern's own coordinates.
presume_layer_crs <- function(box, window, arg) {
  projection <- projection_of(window)
  systems <- lapply(c(projection$wkt, projection$sources, "EPSG:4326"), sf::st_crs)
  views <- lapply(systems, function(crs) {
    if (!is_geographic(crs) || is_degree_box(box)) frame_in(window, crs, mean(box$xrange))
  })
  # Covering the window comes first; among systems that do, the likeness of the two sizes.
  scores <- vapply(c(list(window), views), function(view) {
    if (is.null(view)) 0 else min(2 * frame_share(box, view), 1) * (10 + frame_share(view, box))
  }, 0)
  best <- which.max(scores)
  if (best > 1) {
    inform("crs", note_on_missing_crs(arg, systems[[best - 1]]))
    systems[[best - 1]]
  }
}

#' The coordinate system of a window that has none, beside events that have one
#'
#' @param box The window's frame.
#' @param xy Matrix: the events' coordinates.
#' @param crs Their coordinate system.
#' @param projection The one that the user gave, or `NULL`.
#' @noRd
presume_window_crs <- function(box, xy, crs, projection) {
  systems <- c(list(crs), lapply(c(projection$wkt, "EPSG:4326"), sf::st_crs))
  is_possible <- !vapply(systems, is_geographic, TRUE) | is_degree_box(box)
  xy <- xy[unique(round(seq(1, nrow(xy), length.out = 1000))), , drop = FALSE]
  held <- vapply(systems, function(system) {
    there <- transform_xy(xy, crs, system)
    x <- if (is_geographic(system)) near_longitude(there[, 1], mean(box$xrange)) else there[, 1]
    sum(is_between(x, box$xrange) & is_between(there[, 2], box$yrange), na.rm = TRUE)
  }, 0)
  best <- which.max(held * is_possible)
  if (!is_possible[best]) {
    abort(
      "window", "`window` has no coordinate system, and its coordinates are not degrees as the ",
      "events' are. Restore its .prj file, or pass `sf::st_set_crs(sf::st_read(path), code)`."
    )
  }
  systems[[best]]
}

note_on_missing_crs <- function(arg, crs) {
  paste0("`", arg, "` has no coordinate system, and was taken to be in ", crs_name(crs), ".")
}

#' The box around a window in another coordinate system, or `NULL` if it has no place there
#'
#' @param window An `owin` that records its projection.
#' @param crs A `crs`.
#' @param longitude Number: if the system is geographic, the box is put within 180 degrees of this.
#' @noRd
frame_in <- function(window, crs, longitude = 0) {
  projection <- projection_of(window)
  across <- function(range) seq(range[1], range[2], length.out = 17) / projection$scale
  lattice <- unname(as.matrix(expand.grid(across(window$xrange), across(window$yrange))))
  xy <- transform_xy(lattice, projection$wkt, crs)
  xy <- xy[is.finite(rowSums(xy)), , drop = FALSE]
  if (nrow(xy) == 0) {
    return(NULL)
  }
  if (is_geographic(crs)) {
    xy[, 1] <- near_longitude(xy[, 1], near_longitude(middle_longitude(xy[, 1]), longitude))
  }
  frame_around(xy)
}

frame_around <- function(xy) {
  list(xrange = range(xy[, 1], finite = TRUE), yrange = range(xy[, 2], finite = TRUE))
}

corners_of <- function(frame) {
  cbind(frame$xrange, frame$yrange)
}

is_degree_box <- function(frame) {
  # Layers of the whole world often run a little past the 180th meridian.
  all(abs(frame$xrange) <= 360, abs(frame$yrange) <= 90.01)
}

is_between <- function(values, range) {
  values >= range[1] & values <= range[2]
}

# The share of `frame` that `box` covers.
frame_share <- function(box, frame) {
  along <- function(a, b) {
    if (diff(b) > 0) max(min(a[2], b[2]) - max(a[1], b[1]), 0) / diff(b) else is_between(b[1], a)
  }
  along(box$xrange, frame$xrange) * along(box$yrange, frame$yrange)
}

#' @param points The result of `layer_events()`.
#' @param window An `owin`.
#' @param arg String: the argument's name.
#' @return A matrix of their coordinates in the window's system.
#' @noRd
points_in_plane <- function(points, window, arg) {
  place <- place_layer(frame_around(points$xy), points$crs, window, arg)
  if (is.null(place$crs)) points$xy * place$scale else
    project_xy(points$xy, place$crs, place$projection)
}

abort_no_overlap <- function() {
  abort(
    "partition", "`partition` does not overlap the window. Put both in the same coordinate ",
    "system and unit."
  )
}
