#' The field over polygons, or at points
#'
#' @param fit A field fit.
#' @param newdata What the user gave.
#' @return A list: the `sf` `layer`; the name of the `measure`; for each feature its `mean` and its
#'   `baseline`; and a column of `draws` for each.
#' @noRd
field_at <- function(fit, newdata) {
  need_package("sf", "`newdata`")
  layer <- as_layer(newdata, "newdata")
  if (!inherits(layer, c("sf", "sfc"))) {
    abort("newdata", "`newdata` must be <sf> polygons or points, not ", describe_value(layer), ".")
  }
  if (length(sf::st_geometry(layer)) == 0) {
    abort("newdata", "`newdata` has no rows. Give at least one polygon or point.")
  }
  is_points <- is_point_layer(layer)
  columns <- with_gis("newdata", (if (is_points) at_points else over_polygons)(fit, layer))
  list(
    layer = if (inherits(layer, "sf")) layer else sf::st_sf(geometry = layer),
    measure = if (is_points) "intensity" else "count", mean = columns[1, ], baseline = columns[2, ],
    draws = columns[-(1:2), , drop = FALSE]
  )
}

# Both give a column for each feature: its mean, its baseline, and then its draws.
over_polygons <- function(fit, layer) {
  maps <- fit$maps
  regions <- features_in_plane(read_regions(layer, "newdata"), fit$X$window, "newdata")
  is_usable <- lengths(regions) > 0
  shapes <- lapply(regions[is_usable], function(one) shape_for_core(list(rings = rings_of(one))))
  columns <- matrix(NA_real_, 2 + map_count(maps), length(regions))
  columns[, is_usable] <- integrals_over(fit, shapes)
  columns[, which(columns[2, ] == 0)] <- NA
  columns
}

integrals_over <- function(fit, shapes, is_refined = TRUE) {
  maps <- fit$maps
  core(rs_map_integrals(
    refined_for_core(maps, if (is_refined) fit), shapes, shape_for_core(as_shape(fit$X$window)),
    maps$mean, maps$baseline
  ))
}

at_points <- function(fit, layer) {
  xy <- points_in_plane(layer_events(sf::st_geometry(layer), "newdata"), fit$X$window, "newdata")
  is_inside <- window_covers(fit$X$window, xy)
  columns <- matrix(NA_real_, 2 + map_count(fit$maps), nrow(xy))
  columns[, is_inside] <- values_at(fit, as_xy_list(xy[is_inside, , drop = FALSE]))
  columns
}

values_at <- function(fit, at) {
  values <- values_in_maps(fit$maps, at)
  if (!is.null(fit$quarters)) {
    finer <- values_in_maps(fit$quarters, at)
    busy <- which(!is.na(finer[1, ]))
    # Only the whole pixels know how the baseline varies within them.
    values[, busy] <- finer[, busy] * rep(values[2, busy] / finer[2, busy], each = nrow(values))
  }
  values
}

values_in_maps <- function(maps, at) {
  values <- core(rs_map_values(
    maps_for_core(maps), points_for_core(at), c(maps$mean, maps$baseline)
  ))
  matrix(replace(values, is.nan(values), NA), 2 + map_count(maps))
}

map_count <- function(maps) {
  length(maps$codes) / length(maps$inside)
}
