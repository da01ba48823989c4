# Zones: polygons whose columns are covariates.

#' The first of some layers that has those of these columns that any has, or `NULL`
#'
#' @param names Character vector.
#' @param layers A list of anything, named by argument.
#' @param window An `owin`.
#' @param formula The formula that uses them.
#' @return A list: the `cells`, as in a partition, the same as sf `shapes`, and a `table` of those
#'   columns.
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
  if (length(wanted) > 0) as_zones(layers[[first]], wanted, window, names(layers)[first], formula)
}

as_zones <- function(layer, columns, window, arg, formula) {
  for (name in names(Filter(Negate(is.atomic), as.list(layer)[columns]))) {
    abort(arg, "The column `", name, "` is a list. Give it one number or label for each polygon.")
  }
  features <- with_gis(arg, separate_features(read_regions(layer, arg), window, arg))
  # Polygons outside the window may hold anything. Blanking them keeps the rows' numbers.
  used <- replace(rep(NA_integer_, nrow(layer)), features$rows, features$rows)
  read <- function(name) as_covariate_column(layer[[name]][used], name, formula, arg)[features$rows]
  list(
    cells = lapply(features$shapes, function(shape) list(rings = rings_of(shape))),
    shapes = features$shapes,
    table = list2DF(lapply(stats::setNames(nm = columns), read))
  )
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
      "for a panel, sum or pick its periods."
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
