# Zones: polygons whose columns are covariates. Points stand for the areas that are nearest to them.

#' The first of some layers that has those of these columns that any has, or `NULL`
#'
#' @param names Character vector.
#' @param layers A list of anything, named by argument.
#' @param window An `owin`.
#' @param formula The formula that uses them.
#' @return A list: the `cells`, as in a partition, the same as sf `shapes`, a `table` of those
#'   columns, and the number of that `layer`.
#' @noRd
find_zones <- function(names, layers, window, formula) {
  columns <- lapply(layers, function(layer) {
    found <- if (inherits(layer, "sf")) setdiff(names(layer), attr(layer, "sf_column"))
    if ("." %in% names) found else intersect(names, found)
  })
  wanted <- unique(unlist(columns))
  if (any(c("x", "y") %in% wanted)) {
    abort("data", "`x` and `y` stand for the coordinates. Give the polygons' columns other names.")
  }
  first <- match(length(wanted), lengths(columns))
  if (length(wanted) > 0 && is.na(first)) {
    abort("data", "The columns ", list_names(wanted), " must be of the same polygons. Join them.")
  }
  if (length(wanted) > 0) {
    c(as_zones(layers[[first]], wanted, window, names(layers)[first], formula), list(layer = first))
  }
}

as_zones <- function(layer, columns, window, arg, formula) {
  for (name in names(Filter(Negate(is.atomic), as.list(layer)[columns]))) {
    abort(arg, "The column `", name, "` is a list. Give it one number or label for each polygon.")
  }
  features <- with_gis(arg, features_of_layer(layer, window, arg))
  # Polygons outside the window may hold anything. Blanking them keeps the rows' numbers.
  used <- replace(rep(NA_integer_, nrow(layer)), features$rows, features$rows)
  read <- function(name) {
    values <- as_covariate_column(layer[[name]][used], name, formula, arg)[features$rows]
    is_total <- name %in% variable_uses(formula)$offset
    if (anyDuplicated(features$zone)) one_per_zone(values, features$zone, is_total, name, arg) else
      values
  }
  list(
    cells = lapply(features$shapes, function(shape) list(rings = rings_of(shape))),
    shapes = features$shapes,
    table = list2DF(lapply(stats::setNames(nm = columns), read))
  )
}

# In a layer that has both, the points have only the ground that is in none of the polygons.
features_of_layer <- function(layer, window, arg) {
  if (is_point_layer(layer)) {
    return(cells_of_points(layer, window, arg))
  }
  is_point <- are_points(layer)
  regions <- read_regions(layer[!is_point, ], arg)
  polygons <- separate_features(regions, window, arg, which(!is_point))
  points <- if (any(is_point)) cells_of_points(layer[is_point, ], window, arg, polygons$shapes)
  if (is.null(points)) {
    return(polygons)
  }
  list(
    shapes = c(polygons$shapes, points$shapes),
    rows = c(polygons$rows, which(is_point)[points$rows]),
    zone = c(seq_along(polygons$rows), length(polygons$rows) + points$zone)
  )
}

#' The part of a window that is nearest to each point of a layer
#'
#' @inheritParams find_zones
#' @param layer `sf` points.
#' @param arg String: the argument's name.
#' @param taken Planar polygons, whose ground and whose points are left out; or `NULL`.
#' @return A list: the planar `shapes`; the `rows` that are in the window; and the `zone` of each,
#'   which points at one place share. It is `NULL` if what is `taken` leaves under two places.
#' @noRd
cells_of_points <- function(layer, window, arg, taken = NULL) {
  xy <- points_in_plane(layer_events(sf::st_geometry(layer), arg), window, arg)
  rows <- which(window_covers(window, xy))
  beyond <- nrow(xy) - length(rows)
  outline <- window_to_sfc(window)
  if (!is.null(taken)) {
    places <- sf::st_as_sf(as.data.frame(xy[rows, 1:2, drop = FALSE]), coords = 1:2)
    rows <- rows[lengths(sf::st_intersects(places, taken)) == 0]
    outline <- sf::st_difference(outline, sf::st_union(taken))
  }
  keys <- place_keys(as_xy_list(xy[rows, , drop = FALSE]))
  if (length(unique(keys)) < 2) {
    if (!is.null(taken)) {
      return(NULL)
    }
    abort(arg, "`", arg, "` has under two points in the window. Check its coordinate system.")
  }
  inform(
    "point_zones", "Each point of `", arg, "` stands for the area that is nearest to it",
    if (!is.null(taken)) " and in no polygon", ".",
    if (beyond > 0) paste0(" That leaves out ", count_of(beyond, "point"), " beyond the window.")
  )
  sites <- sf::st_sfc(sf::st_multipoint(xy[rows[!duplicated(keys)], 1:2]))
  cells <- sf::st_collection_extract(sf::st_voronoi(sites, sf::st_as_sfc(sf::st_bbox(outline))))
  cells <- cells[sf::st_nearest_feature(sf::st_cast(sites, "POINT"), cells)]
  shapes <- lapply(cells, polygons_of)
  is_cut <- !seq_along(cells) %in% sf::st_contains_properly(outline, cells)[[1]]
  cut <- sf::st_intersection(cells[is_cut], outline)
  shapes[which(is_cut)[attr(cut, "idx")[, 1]]] <- lapply(cut, polygons_of)
  list(shapes = as_multipolygons(shapes), rows = rows, zone = match(keys, unique(keys)))
}

one_per_zone <- function(values, zone, is_total, name, arg) {
  if (is_total) {
    return(c(rowsum(values, zone)))
  }
  firsts <- values[!duplicated(zone)]
  if (!identical(firsts[zone], values)) {
    abort(arg, "Some points of `", arg, "` share a place, but not their `", name, "`. Merge them.")
  }
  firsts
}

#' Those features that have area near a window, which must not overlap
#'
#' @inheritParams regions_in_plane
#' @param rows Integer vector: the row of each in the user's table.
#' @return A list of their valid, planar `shapes`, and their `rows`.
#' @noRd
separate_features <- function(regions, window, arg, rows = seq_along(regions)) {
  shapes <- features_in_plane(regions, window, arg)
  has_area <- lengths(shapes) > 0
  if (!any(has_area)) {
    abort(arg, "The polygons of `", arg, "` do not overlap the window. Check their system.")
  }
  shapes <- shapes[has_area]
  rows <- rows[has_area]
  pair <- rows[overlapping_pair(shapes)]
  if (length(pair) > 0) {
    abort(
      arg, "Rows ", pair[1], " and ", pair[2], " of `", arg, "` overlap. Give each area once; ",
      "for a panel, give `fit_field()` its `time`, or sum its periods."
    )
  }
  list(shapes = shapes, rows = rows)
}

# Neighbours that were digitised apart overlap in slivers, so only a tenth of the smaller counts.
overlapping_pair <- function(shapes) {
  others <- sf::st_relate(shapes, pattern = "2********")
  areas <- sf::st_area(shapes)
  for (first in which(lengths(others) > 1)) {
    for (second in others[[first]][others[[first]] > first]) {
      shared <- sf::st_area(sf::st_intersection(shapes[[first]], shapes[[second]]))
      if (shared > 0.1 * min(areas[c(first, second)])) {
        return(c(first, second))
      }
    }
  }
  NULL
}

# Neighbours that were digitised apart leave slivers between them, which are no gap in the data.
close_slivers <- function(zone, places, areas) {
  if (sum(areas[is.na(zone)]) < 0.005 * sum(areas)) from_nearest(zone, places) else zone
}

from_nearest <- function(values, places) {
  is_lost <- is.na(values)
  if (any(is_lost)) {
    nearest <- spatstat.geom::nncross(places[is_lost], places[!is_lost], what = "which")
    values[is_lost] <- values[!is_lost][nearest]
  }
  values
}
