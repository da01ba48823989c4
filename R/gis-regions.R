is_regions <- function(x) {
  is.character(x) || inherits(x, c("sf", "sfc", "sfg")) || is_foreign_layer(x)
}

#' Read boundaries as they come
#'
#' @param x An `sf`, `sfc` or `sfg` of polygons, as from `as_layer()`.
#' @param arg String: the argument's name.
#' @return An `sfc` of flat multipolygons with closed rings, not yet valid or planar. Its
#'   coordinate system is `NA` unless it can be used.
#' @noRd
read_regions <- function(x, arg) {
  need_package("sf", paste0("Polygons as `", arg, "`"))
  with_gis(arg, {
    geometry <- if (inherits(x, c("sf", "sfc", "sfg"))) sf::st_geometry(x)
    parts <- lapply(geometry, function(one) close_rings(polygons_of(one), arg))
    if (all(lengths(parts) == 0)) {
      kinds <- unique(vapply(geometry, function(one) class(one)[2], ""))
      abort(
        arg, "`", arg, "` must hold polygons with some area, but it holds ",
        if (length(kinds) > 0) toString(kinds) else "no geometry", ". Give a boundary file."
      )
    }
    regions <- as_multipolygons(parts)
    crs <- usable_crs(geometry, corners_of(frame_of_regions(regions)), arg)
    if (is.null(crs)) regions else sf::st_set_crs(regions, crs)
  })
}

# Drops heights too, and rings of under three corners.
close_rings <- function(polygons, arg) {
  close <- function(ring) {
    ring <- ring[, 1:2, drop = FALSE] + 0
    if (!all(is.finite(ring))) {
      abort(arg, "`", arg, "` has a vertex that is NA or infinite. Remove or mend that feature.")
    }
    if (nrow(ring) > 0 && any(ring[1, ] != ring[nrow(ring), ])) rbind(ring, ring[1, ]) else ring
  }
  has_area <- function(ring) nrow(ring) > 3
  polygons <- lapply(polygons, lapply, close)
  lapply(Filter(function(rings) has_area(rings[[1]]), polygons), Filter, f = has_area)
}

as_multipolygons <- function(parts) {
  sf::st_sfc(lapply(unname(parts), structure, class = c("XY", "MULTIPOLYGON", "sfg")))
}

outer_vertices <- function(regions) {
  do.call(rbind, lapply(unlist(lapply(regions, polygons_of), recursive = FALSE), `[[`, 1))
}

frame_of_regions <- function(regions) {
  box <- sf::st_bbox(regions)
  frame_of(list(xrange = box[c(1, 3)], yrange = box[c(2, 4)]))
}

#' Mend invalid rings, and keep only what has area
#'
#' @param regions A planar `sfc`.
#' @param arg String: the argument's name.
#' @noRd
mend_regions <- function(regions, arg) {
  is_invalid <- !sf::st_is_valid(regions) %in% TRUE
  mended <- unclass(regions)
  mended[is_invalid] <- sf::st_make_valid(regions[is_invalid])
  parts <- lapply(mended, polygons_of)
  is_empty <- lengths(parts) == 0
  if (all(is_empty)) {
    abort(arg, "`", arg, "` has no polygon with any area. Give a boundary file.")
  }
  if (any(is_empty)) {
    inform("regions", "`", arg, "`: left out ", count_of(sum(is_empty), "feature"), " of no area.")
  }
  sf::st_sfc(lapply(parts[!is_empty], sf::st_multipolygon))
}

# A list of polygons, each a list of rings with the outer one first.
polygons_of <- function(geometry) {
  polygons <- switch(class(geometry)[2],
    POLYGON = list(unclass(geometry)),
    MULTIPOLYGON = unclass(geometry),
    CURVEPOLYGON = ,
    MULTISURFACE = polygons_of(straighten(geometry)),
    TRIANGLE = list(unclass(geometry)),
    TIN = ,
    POLYHEDRALSURFACE = unclass(geometry),
    GEOMETRYCOLLECTION = do.call(c, lapply(geometry, polygons_of))
  )
  Filter(length, polygons)
}

straighten <- function(curved) {
  path <- tempfile(fileext = ".gpkg")
  on.exit(unlink(path))
  # The system only spares sf a message; the coordinates are not changed.
  suppressWarnings(sf::write_sf(sf::st_sfc(curved, crs = 3857), path, "curved"))
  sf::st_geometry(read_flattened(path, "curved"))[[1]]
}

#' The rings of an `sfg`, wound as spatstat winds them
#' @noRd
rings_of <- function(geometry) {
  wind <- function(ring, is_outer) {
    order <- if ((signed_area(ring) > 0) == is_outer) seq_len(nrow(ring) - 1) else nrow(ring):2
    list(x = ring[order, 1], y = ring[order, 2])
  }
  do.call(c, lapply(polygons_of(geometry), function(rings) Map(wind, rings, seq_along(rings) == 1)))
}

signed_area <- function(ring) {
  sum(diff(ring[, 2]) * (ring[-1, 1] + ring[-nrow(ring), 1] - 2 * ring[1, 1])) / 2
}

as_tess <- function(regions, window) {
  tiles <- lapply(regions, function(region) {
    spatstat.geom::owin(poly = rings_of(region), check = FALSE)
  })
  spatstat.geom::tess(tiles = tiles, window = window, check = FALSE)
}

#' The union of regions as a window
#'
#' Neighbours that were digitised apart leave slivers in the union. They are not holes in the study
#' region, so holes under 1e-4 of its diagonal in mean width are filled.
#'
#' @param regions A valid, planar `sfc`.
#' @noRd
union_window <- function(regions) {
  box <- sf::st_bbox(regions)
  least_width <- 1e-4 * sqrt(sum((box[3:4] - box[1:2])^2))
  is_wide <- function(ring) {
    2 * abs(signed_area(ring)) / sum(sqrt(rowSums(diff(ring)^2))) >= least_width
  }
  filled <- lapply(polygons_of(union_of(regions)), function(rings) {
    sf::st_polygon(c(rings[1], Filter(is_wide, rings[-1])))
  })
  # A speck of land may have lain in a sliver.
  spatstat.geom::owin(poly = rings_of(sf::st_union(sf::st_sfc(filled))[[1]]), check = FALSE)
}

# GEOS can lose a whole region whose edges nearly coincide with its neighbours'.
union_of <- function(regions) {
  union <- sf::st_union(regions)
  is_held <- seq_along(regions) %in% sf::st_intersects(union, sf::st_point_on_surface(regions))[[1]]
  Reduce(sf::st_union, regions[!is_held], union[[1]])
}

is_polygon_layer <- function(x) {
  inherits(x, "sf") && is.list(.subset2(x, attr(x, "sf_column"))) &&
    any(vapply(.subset2(x, attr(x, "sf_column")), function(one) length(polygons_of(one)) > 0, TRUE))
}

are_points <- function(layer) {
  sf::st_is(layer, "POINT") & !sf::st_is_empty(layer)
}

is_point_layer <- function(x) {
  inherits(if (inherits(x, "sf")) .subset2(x, attr(x, "sf_column")) else x, "sfc_POINT")
}
