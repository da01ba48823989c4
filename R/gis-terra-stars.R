#' One layer of a grid, whichever package it is from
#'
#' @param grid An object for which `is_grid()` holds.
#' @param arg String: the argument at fault in an error.
#' @param name String: what to call the grid.
#' @return A list: `xrange`, `yrange`, the `steps` along each, the `crs` or `NULL`, and `values_at`,
#'   a function of a matrix of coordinates.
#' @noRd
open_grid <- function(grid, arg, name = arg) {
  layers <- grid_layers(grid, arg)
  if (length(layers) != 1) {
    abort(
      arg, "The grid `", name, "` must have one layer, but it has ", length(layers), ": ",
      list_names(names(layers)), ". Pick one."
    )
  }
  source <- if (inherits(grid, "stars")) open_stars(layers[[1]], arg) else open_terra(layers[[1]])
  source$crs <- if (!is.null(source$crs)) {
    need_package("sf", "A grid with a coordinate system")
    usable_crs(source$crs, corners_of(source), arg)
  }
  source
}

# A named list of grids, with a layer each.
grid_layers <- function(grid, arg) {
  if (inherits(grid, "stars")) {
    need_package("stars", "A <stars> grid")
    grid <- drop(stars::st_as_stars(grid))
    if (length(dim(grid)) == 3 && length(grid) == 1) {
      planar <- attr(stars::st_dimensions(grid), "raster")$dimensions
      grid <- split(grid, setdiff(names(dim(grid)), planar))
    }
    return(stats::setNames(lapply(seq_along(grid), function(k) grid[k]), names(grid)))
  }
  need_package("terra", "A grid from terra or raster")
  on_failure(
    {
      grid <- if (inherits(grid, "SpatRaster")) grid else terra::rast(grid)
      stats::setNames(lapply(seq_len(terra::nlyr(grid)), function(k) grid[[k]]), names(grid))
    },
    function(cause) abort_lost_pointer(arg, cause)
  )
}

# A grid with times as a named list, with a grid of all the times for each variable. Any other is
# returned as it is.
grid_variables <- function(grid) {
  if (inherits(grid, "stars") && length(dim(grid)) == 3) {
    axes <- lapply(1:3, stars::st_get_dimension_values, .x = grid)
    if (any(vapply(axes, inherits, TRUE, c("Date", "POSIXt")))) {
      return(lapply(stats::setNames(nm = names(grid)), function(name) grid[name]))
    }
  }
  if (inherits(grid, "SpatRaster") && anyDuplicated(names(grid))) {
    return(lapply(split(seq_along(names(grid)), names(grid)), function(layers) grid[[layers]]))
  }
  grid
}

# Those of its layers, if a grid from terra has them. Any other has them as the names of its layers.
grid_times <- function(grid) {
  times <- if (inherits(grid, c("SpatRaster", "PackedSpatRaster"))) {
    terra::time(if (inherits(grid, "SpatRaster")) grid else terra::rast(grid))
  }
  if (!all(is.na(times))) times
}

open_terra <- function(grid) {
  extent <- unname(as.vector(terra::ext(grid)))
  # The codes, and then their labels if they have any.
  classes <- if (terra::is.factor(grid)) terra::cats(grid)[[1]]
  labels <- if (NCOL(classes) > 1) terra::levels(grid)[[1]][[2]] else classes[[1]]
  # Converted from raster, the table gains row numbers, and the codes move to the second column.
  codes <- classes[[if (identical(names(classes)[1:2], c("value", "ID"))) 2 else 1]]
  if (!is.null(classes)) {
    levels(grid) <- NULL
  }
  list(
    xrange = extent[1:2], yrange = extent[3:4], steps = terra::res(grid),
    crs = if (nzchar(terra::crs(grid))) terra::crs(grid),
    values_at = function(xy) {
      values <- terra::extract(grid, xy)
      values <- values[[ncol(values)]]
      if (is.null(classes)) values else factor(values, codes, labels)
    }
  )
}

open_stars <- function(grid, arg) {
  axes <- stars::st_dimensions(grid)
  order <- match(attr(axes, "raster")$dimensions, names(axes))
  if (length(axes) != 2 || anyNA(order) || stars::st_raster_type(grid) != "regular") {
    abort(
      arg, "A <stars> grid in `", arg, "` must be regular, with only the dimensions x and y. ",
      "Apply `stars::st_warp()`, or take a slice."
    )
  }
  counts <- unname(dim(grid)[order])
  steps <- vapply(unclass(axes)[order], function(axis) axis$delta, 0, USE.NAMES = FALSE)
  starts <- vapply(unclass(axes)[order], function(axis) {
    axis$offset + (axis$from - 1) * axis$delta
  }, 0, USE.NAMES = FALSE)
  ends <- starts + counts * steps
  list(
    xrange = range(starts[1], ends[1]), yrange = range(starts[2], ends[2]), steps = abs(steps),
    crs = crs_of(grid),
    values_at = function(xy) {
      index <- floor(t((t(xy) - starts) / steps)) + 1
      index[which(rowSums(index < 1 | t(t(index) > counts)) > 0), ] <- NA
      values <- grid[[1]]
      values <- if (inherits(values, "units")) unclass(values) else values
      values[index[, order(order)]]
    }
  )
}

# Points and polygons from sp and terra, as sf.
as_sf_if_foreign <- function(x, arg) {
  if (!is_foreign_layer(x)) {
    return(x)
  }
  need_package("sf", "A spatial layer")
  on_failure(
    sf::st_as_sf(if (inherits(x, "PackedSpatVector")) terra::vect(x) else x),
    function(cause) abort_lost_pointer(arg, cause)
  )
}

abort_lost_pointer <- function(arg, cause) {
  abort(
    arg, "`", arg, "` cannot be opened (", conditionMessage(cause), "). A terra object that was ",
    "saved with `saveRDS()` must be read from its own file again."
  )
}

is_foreign_layer <- function(x) {
  isS4(x) && inherits(x, c("Spatial", "SpatVector", "PackedSpatVector"))
}
