#' Convert a map to a terra or stars raster
#'
#' These functions convert a map from this package to a raster of the terra or the stars package,
#' with its coordinate system. Use them to draw the map with other tools, to overlay it on other
#' layers, or to save it as a GeoTIFF, as in `terra::writeRaster(to_terra(fit), "risk.tif")`.
#'
#' @param x What to convert. One of:
#'   * a pixel image (`im`), such as a map from [predict.spatmmc_field()] or [exceedance()];
#'   * a fit from [fit_field()];
#'   * a list of images on the same grid, such as the result of `predict(fit, time = 2014:2016)`.
#' @param ... Must be empty.
#' @param like A point pattern (`ppp`) or a window (`owin`) from which to take the projection, such
#'   as the result of [read_events()]. It is needed only if `x` does not record a projection itself.
#' @return `to_terra()` gives a `SpatRaster`, and `to_stars()` gives a `stars` object. The raster is
#'   in the projection that [read_events()] recorded, and its coordinates are in that projection's
#'   own unit, which is usually the metre. If no projection is recorded, the raster has no
#'   coordinate system.
#'
#'   The values are not rescaled. An intensity stays in the unit of the pattern, which is events per
#'   square km if the events were given in longitude and latitude.
#'
#'   A list of images gives one layer for each image. The layers take the names of the list, or else
#'   `map_1`, `map_2` and so on. A fit gives these layers:
#'   * `mean`, `sd`: the posterior mean and standard deviation of the intensity.
#'   * `relative_risk`: the mean intensity divided by the baseline.
#'   * `trend`: the baseline, which is the intensity that the covariates and the offset alone give.
#'   * For each type or period, a layer with a name like `mean_riot`: its mean intensity.
#'   * For each type, a layer with a name like `ratio_riot`: its ratio to all the other types.
#' @seealso [to_sf()], for points and polygons.
#' @examplesIf requireNamespace("stars", quietly = TRUE)
#' fit <- fit_field(spatstat.data::redwood)
#' to_stars(fit)
#' to_stars(exceedance(fit, 2))
#' @export
to_terra <- function(x, ..., like = x) {
  check_dots_empty(...)
  check_given("x")
  need_package("terra", "`to_terra()`")
  grid <- grid_to_export(x, like)
  ends <- c(grid$xrange, grid$yrange)
  raster <- terra::rast(
    nrows = nrow(grid$layers[[1]]), ncols = ncol(grid$layers[[1]]), nlyrs = length(grid$layers),
    extent = terra::ext(ends), crs = c(grid$wkt, "")[1], names = names(grid$layers)
  )
  terra::setValues(raster, do.call(cbind, lapply(grid$layers, function(values) c(t(values)))))
}

#' @rdname to_terra
#' @export
to_stars <- function(x, ..., like = x) {
  check_dots_empty(...)
  check_given("x")
  need_package("stars", "`to_stars()`")
  grid <- grid_to_export(x, like)
  box <- stats::setNames(c(grid$xrange, grid$yrange), c("xmin", "xmax", "ymin", "ymax"))
  empty <- stars::st_as_stars(
    sf::st_bbox(box, crs = sf::st_crs(c(grid$wkt, NA)[1])), nx = ncol(grid$layers[[1]]),
    ny = nrow(grid$layers[[1]])
  )
  stars::st_as_stars(lapply(grid$layers, t), dimensions = stars::st_dimensions(empty))
}

# A list: the `layers`, as matrices whose first row is the top; the frame; and any `wkt`.
grid_to_export <- function(x, like) {
  images <- if (inherits(x, "spatmmc_field")) field_images(x) else
    if (is_list_of_maps(x)) listed_images(x) else list(value = x)
  if (!is_number_image(images[[1]])) {
    abort(
      "x", "`x` must be an <im> of numbers, a list of them or a fitted field, not ",
      describe_value(x), "."
    )
  }
  projection <- if (is_list_of_maps(like)) shared_projection(like) else recorded_projection(like)
  scale <- c(projection$scale, 1)[1]
  list(
    layers = lapply(images, function(image) {
      matrix(as.double(image$v), nrow(image$v))[rev(seq_len(nrow(image$v))), , drop = FALSE]
    }),
    xrange = images[[1]]$xrange / scale, yrange = images[[1]]$yrange / scale, wkt = projection$wkt
  )
}

is_list_of_maps <- function(x) {
  inherits(x, c("list", "solist")) && length(x) > 0
}

is_number_image <- function(x) {
  inherits(x, "im") && mode(x$v) %in% c("numeric", "logical")
}

listed_images <- function(x) {
  grid_of <- function(image) c(dim(image$v), image$xrange, image$yrange)
  for (k in seq_along(x)) {
    if (!is_number_image(x[[k]])) {
      abort(
        "x", "Each map in `x` must be an <im> of numbers, but number ", k, " is ",
        describe_value(x[[k]]), ". Give one plain list of maps."
      )
    }
    if (any(abs(grid_of(x[[k]]) - grid_of(x[[1]])) > 1e-6 * min(x[[1]]$xstep, 1))) {
      abort(
        "x", "The maps in `x` must have the same pixels, but number ", k, " differs from the ",
        "first. Convert each on its own."
      )
    }
  }
  names <- c(names(x), character(length(x)))[seq_along(x)]
  is_unnamed <- is.na(names) | !nzchar(names)
  names[is_unnamed] <- paste0("map_", which(is_unnamed))
  stats::setNames(lapply(x, identity), make.unique(names, "_"))
}

# Arithmetic can cost a map its record, so one record serves them all.
shared_projection <- function(maps) {
  found <- unique(Filter(length, lapply(maps, recorded_projection)))
  if (length(found) > 1) {
    abort("x", "The maps record different projections. Convert each on its own.")
  }
  if (length(found) == 1) found[[1]]
}

field_images <- function(fit) {
  types <- stats::setNames(nm = c("mean", "sd", "relative_risk", "trend"))
  names <- as.character(levels(fit$strata$values))
  of_each <- function(prefix, image_of) {
    stats::setNames(lapply(names, image_of), paste0(prefix, names, recycle0 = TRUE))
  }
  whole <- lapply(types, function(type) predict(fit, type = type))
  if (!is.null(fit$strata$calendar)) {
    return(c(whole, of_each("mean_", function(name) predict(fit, time = name))))
  }
  c(
    whole, of_each("mean_", function(name) predict(fit, group = name)),
    of_each("ratio_", function(name) predict(fit, group = name, versus = setdiff(names, name)))
  )
}
