# Zones: polygons whose columns are covariates.

#' The first of some layers that has any of these columns, or `NULL`
#'
#' @param names Character vector.
#' @param layers A list of anything, named by argument.
#' @param window An `owin`.
#' @return A list: the `cells`, as in a partition, and a `table` of those columns.
#' @noRd
find_zones <- function(names, layers, window) {
  columns_of <- function(layer) {
    found <- if (inherits(layer, "sf")) setdiff(names(layer), attr(layer, "sf_column"))
    if ("." %in% names) setdiff(found, c("x", "y")) else intersect(names, found)
  }
  first <- Position(function(layer) length(columns_of(layer)) > 0, layers)
  if (!is.na(first)) {
    as_zones(layers[[first]], columns_of(layers[[first]]), window, names(layers)[first])
  }
}

as_zones <- function(layer, columns, window, arg) {
  rings <- with_gis(arg, feature_rings(layer, window, arg))
  meets <- function(one) {
    length(one) > 0 && frames_meet(frame_around(do.call(rbind, lapply(one, do.call, what = cbind))), window)
  }
  is_kept <- vapply(rings, meets, TRUE)
  if (!any(is_kept)) {
    abort(arg, "The polygons of `", arg, "` do not overlap the window. Check their system.")
  }
  plain <- function(column) if (inherits(column, "units")) as.numeric(column) else column
  list(
    cells = lapply(rings[is_kept], function(one) list(rings = one)),
    table = list2DF(lapply(as.list(layer)[columns], function(column) plain(column)[is_kept]))
  )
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
