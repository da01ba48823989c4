#' Take a map to terra or stars
#'
#' Gives the grid its coordinate system back, for mapping, for overlays, or for writing a GeoTIFF.
#'
#' @param x An `im`; or a fit from [fit_field()], for its `mean`, `sd`, `relative_risk` and `trend`.
#'   Each type of a fit adds its mean, and its ratio to the other types. Each period adds its
#'   mean.
#' @param ... Must be empty.
#' @param like A pattern or a window that records the projection, if `x` does not.
#' @return A `SpatRaster`, or a `stars` object, in the projection that [read_events()] recorded and
#'   in its own unit. Intensities keep the pattern's unit, which is per square km for events in
#'   degrees. If no projection is recorded, the grid has no system.
#' @seealso [to_sf()]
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
  images <- if (inherits(x, "spatmmc_field")) field_images(x) else list(value = x)
  if (!inherits(images[[1]], "im") || !mode(images[[1]]$v) %in% c("numeric", "logical")) {
    abort("x", "`x` must be an <im> of numbers or a fitted field, not ", describe_value(x), ".")
  }
  projection <- recorded_projection(like)
  scale <- c(projection$scale, 1)[1]
  list(
    layers = lapply(images, function(image) {
      matrix(as.double(image$v), nrow(image$v))[rev(seq_len(nrow(image$v))), , drop = FALSE]
    }),
    xrange = images[[1]]$xrange / scale, yrange = images[[1]]$yrange / scale, wkt = projection$wkt
  )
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
