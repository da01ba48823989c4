# Grids from terra, stars and raster, as spatstat images.

is_grid <- function(x) {
  inherits(x, c("SpatRaster", "PackedSpatRaster", "stars", "Raster"))
}

grids_as_images <- function(values, window) {
  if (length(values) > 0) {
    as_image <- function(value, name) {
      if (inherits(value, "im")) image_without_no_data(value, name) else
        grid_as_image(value, window, "data", name)
    }
    values[] <- Map(as_image, values, names(values))
  }
  values
}

#' A grid as an image in the coordinates of a window; anything else as it is
#'
#' @param grid Any object.
#' @param window An `owin`.
#' @param arg String: the argument at fault in an error.
#' @param name String: what to call the grid.
#' @noRd
grid_as_image <- function(grid, window, arg, name = arg) {
  if (!is_grid(grid)) {
    return(grid)
  }
  with_gis(arg, {
    source <- open_grid(grid, arg, name)
    # terra calls any grid with a small extent geographic, unless it is told otherwise.
    is_made_up <- is.null(projection_of(window)) && is_geographic(source$crs) &&
      min(frame_share(source, window), frame_share(window, source)) > 0.5
    place <- place_layer(source, if (!is_made_up) source$crs, window, name)
    if (!is.null(place$crs) && place$crs == sf::st_crs(place$projection$wkt)) {
      place <- list(scale = place$projection$scale)
    }
    image <- if (is.null(place$crs)) {
      crop_grid(source, window, place$scale)
    } else {
      warp_grid(source, window, place)
    }
    if (is.null(image) || all(is.na(image$v))) {
      abort(arg, "The grid `", name, "` has no values in the window. Check its coordinate system.")
    }
    report_if_sampled(image, source, place, name)
    image_without_no_data(image, name)
  })
}

image_without_no_data <- function(image, name) {
  image$v <- without_no_data(image$v, name)
  image
}

# The most pixels along a side. A fit reads a surface on fewer, so finer detail is only sampled.
most_across <- 2048

report_if_sampled <- function(image, source, place, name) {
  cells <- if (is.null(place$crs)) sides_of(image) / place$scale / source$steps else
    sides_of(frame_in(set_projection(image, place$projection), place$crs)) / source$steps
  if (any(cells > 1.01 * most_across)) {
    inform(
      "grid", "The grid `", name, "` has over ", format_count(most_across), " cells across the ",
      "window, so only a sample of them is read. If it is patchy, aggregate it first."
    )
  }
}

# In the same system, the image keeps the grid's own pixels.
crop_grid <- function(source, window, scale) {
  centres <- function(own, wanted, step) {
    edges <- pmin(pmax(wanted / scale + c(-2, 2) * step, own[1]), own[2])
    ends <- round((edges - own[1]) / step)
    count <- diff(ends)
    count <- if (count == 1) 2 else min(count, most_across)
    own[1] + step * (ends[1] + (seq_len(count) - 0.5) * diff(ends) / count)
  }
  x <- centres(source$xrange, window$xrange, source$steps[1])
  y <- centres(source$yrange, window$yrange, source$steps[2])
  if (length(x) > 0 && length(y) > 0) {
    values_as_image(source$values_at(pixel_lattice(x, y)), x * scale, y * scale, window)
  }
}

# Each pixel takes the value of the cell under its centre, with about three pixels across a cell.
warp_grid <- function(source, window, place) {
  view <- frame_in(window, place$crs, mean(source$xrange))
  if (is.null(view)) {
    return(NULL)
  }
  counts <- pmin(pmax(ceiling(3 * sides_of(view) / source$steps), 256), most_across)
  centres <- function(range, count) range[1] + (seq_len(count) - 0.5) * diff(range) / count
  x <- centres(window$xrange, counts[1])
  y <- centres(window$yrange, counts[2])
  xy <- transform_xy(pixel_lattice(x, y) / place$projection$scale, place$projection$wkt, place$crs)
  if (is_geographic(place$crs)) {
    xy[, 1] <- near_longitude(xy[, 1], mean(source$xrange))
  }
  values_as_image(source$values_at(xy), x, y, window)
}

pixel_lattice <- function(x, y) {
  cbind(rep(x, each = length(y)), rep(y, length(x)))
}

values_as_image <- function(values, x, y, window) {
  if (is.character(values)) {
    values <- factor(values)
  } else if (is.numeric(values)) {
    values <- replace(as.double(values), is.na(values), NA)
  }
  dim(values) <- c(length(y), length(x))
  spatstat.geom::im(values, x, y, unitname = unitname(window))
}

#' Where a grid has values, as a window
#'
#' @param grid A grid.
#' @noRd
grid_as_window <- function(grid) {
  source <- with_gis("window", open_grid(grid, "window"))
  if (is_geographic(source$crs)) {
    abort("window", "A grid as `window` must be planar. Project it, or give <sf> polygons.")
  }
  frame <- spatstat.geom::owin(source$xrange, source$yrange)
  if (!is.null(source$crs)) {
    warn_if_kept_distorted(sf::st_sfc(box_polygon(frame)), source$crs)
  }
  window <- spatstat.geom::as.owin(crop_grid(source, frame, 1))
  set_projection(window, if (!is.null(source$crs)) new_projection(source$crs, in_km = FALSE))
}
