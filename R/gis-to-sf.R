#' Convert events or a map to sf
#'
#' `to_sf()` converts events, windows, cells and maps from this package to `sf` objects. It restores
#' the coordinate system that [read_events()] recorded, so you can map the result or join it to
#' other layers. For the pattern that `read_events()` returned, `sf::st_as_sf()` does the same.
#'
#' @param x What to convert: a point pattern (`ppp`), a window (`owin`), a tessellation (`tess`), a
#'   pixel image (`im`), or a fit from [fit_field()].
#' @param crs The coordinate system of the result, in any form that `sf::st_crs()` takes. For
#'   example, 4326 gives longitude and latitude. The default is the recorded projection, in that
#'   projection's own unit, which is usually the metre.
#' @param ... Must be empty.
#' @param like A point pattern (`ppp`) or a window (`owin`) from which to take the projection, such
#'   as the result of [read_events()]. It is needed only if `x` does not record a projection itself.
#' @return An `sf` object, whose rows depend on `x`.
#'   * A point pattern gives a point for each event, with the marks as columns.
#'   * A window gives one polygon.
#'   * A tessellation gives a polygon for each tile, with its name in the column `tile`.
#'   * An image gives a point at the centre of each pixel, with the column `value`.
#'   * A fit gives a point at the centre of each pixel, with a column for each of the maps that
#'     [to_terra()] lists.
#'
#'   Intensities are not rescaled, so they stay in the unit of the pattern, such as events per
#'   square km.
#' @seealso [to_terra()], to convert a map to a raster.
#' @references Pebesma, E. (2018) Simple features for R: standardized support for spatial vector
#'   data. *The R Journal* 10, 439-446.
#' @examplesIf requireNamespace("sf", quietly = TRUE)
#' counties <- system.file("shape/nc.shp", package = "sf")
#' X <- read_events(data.frame(lon = c(-78.64, -80.84), lat = c(35.78, 35.23)), counties)
#' to_sf(X, crs = 4326)
#' to_sf(estimate_intensity(X, kernel_fixed(50), dimyx = 8))
#' @export
to_sf <- function(x, crs = NULL, ..., like = x) {
  check_dots_empty(...)
  check_given("x")
  need_package("sf", "`to_sf()`")
  check_spatial(x, "x")
  projection <- recorded_projection(like)
  if (is.null(projection)) {
    abort(
      "projection", "No projection is recorded here. Give the pattern from `read_events()` as ",
      "`like`; shifting, rotating or rescaling a pattern ends its record."
    )
  }
  as_points <- function(table, at) {
    places <- data.frame(x = at$x, y = at$y) / projection$scale
    sf::st_sf(table, geometry = sf::st_geometry(sf::st_as_sf(places, coords = 1:2)))
  }
  as_polygons <- function(windows) do.call(c, lapply(windows, window_to_sfc)) / projection$scale
  layer <- if (inherits(x, "ppp")) {
    marks <- if (is.null(dim(x$marks))) list(marks = x$marks) else as.data.frame(x$marks)
    as_points(list2DF(Filter(Negate(is.null), as.list(marks)), x$n), x)
  } else if (inherits(x, "im")) {
    pixels <- as.data.frame(x)
    as_points(pixels["value"], pixels)
  } else if (inherits(x, "spatmmc_field")) {
    pixels <- lapply(field_images(x), as.data.frame)
    as_points(list2DF(lapply(pixels, `[[`, "value")), pixels[[1]])
  } else if (inherits(x, "tess")) {
    tiles <- spatstat.geom::tiles(x)
    sf::st_sf(tile = names(tiles), geometry = as_polygons(unname(tiles)))
  } else {
    sf::st_sf(geometry = as_polygons(list(x)))
  }
  layer <- sf::st_set_crs(layer, projection$wkt)
  if (is.null(crs)) layer else with_gis("crs", sf::st_transform(layer, check_crs(crs, "crs")))
}

#' @exportS3Method sf::st_as_sf
st_as_sf.spatmmc_events <- function(x, ...) { # nolint: object_name_linter.
  if (is.null(projection_of(x$window))) NextMethod() else to_sf(x, ...)
}

recorded_projection <- function(like) {
  check_spatial(like, "like")
  projection_of(if (inherits(like, c("owin", "im"))) like else Window(like))
}

check_spatial <- function(x, arg) {
  if (!inherits(x, c("ppp", "owin", "tess", "im", "spatmmc_field"))) {
    abort(arg, "`", arg, "` must be a <ppp>, <owin>, <tess> or <im>, not ", describe_value(x), ".")
  }
}

window_to_sfc <- function(window) {
  sf::st_as_sfc(spatstat.geom::as.polygonal(window))
}
