#' Take a result back to sf
#'
#' Undoes the projection that [read_events()] recorded, for mapping or for joining to other layers.
#' `sf::st_as_sf()` does the same for the pattern that `read_events()` returned.
#'
#' @param x A `ppp`, `owin`, `tess` or `im`, or a fit from [fit_field()].
#' @param crs The coordinate system wanted, as `sf::st_crs()` takes it. The default is the
#'   projection itself, in its own unit, which is usually the metre.
#' @param ... Must be empty.
#' @param like A pattern or a window that records the projection, if `x` does not.
#' @return An `sf` object: points with their marks, a polygon, a polygon for each tile, or the
#'   centre of each pixel with its `value`, or with a fit's maps. Intensities keep their unit.
#' @seealso [to_terra()], for maps as grids.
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
