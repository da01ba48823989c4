# Columns of polygons as covariates of the methods that use pairs. A field reads them by its zones.

#' A formula that can also name the columns of the polygons in `partition`
#'
#' @param lambda,data What the user gave. Any other `lambda` is returned as it is.
#' @param events The result of `read_geocoding()`.
#' @noRd
with_partition_columns <- function(lambda, events, data) {
  if (!inherits(lambda, "formula") || is_regions(data)) {
    return(lambda)
  }
  found <- find_covariates(lambda, check_data(data))
  lacking <- setdiff(names(Filter(Negate(could_be_covariate), found)), names(data))
  if (length(lacking) > 0) {
    columns <- polygon_columns(lacking, partition_layers(events), events$pattern, lambda)
    environment(lambda) <- list2env(columns, parent = environment(lambda))
  }
  lambda
}

# As `find_zones()` takes them.
partition_layers <- function(events) {
  partition <- events$given$partition
  layers <- if (is.object(partition)) list(partition) else as.list(partition)
  stats::setNames(layers, rep("partition", length(layers)))
}

# Anything else gives way to a column of that name: a copy of it, or a package's `area()`.
could_be_covariate <- function(x) {
  is_own_function <- is.function(x) && !is.primitive(x) && !isS4(x) &&
    !isNamespace(environment(x))
  is_own_function || inherits(x, "im") || is_grid(x) || is_polygon_column(x)
}

#' @inheritParams find_zones
#' @param pattern The result of `prepare_pattern()`.
#' @return A named list of `spatmmc_column`: the polygons' `cells` and their `values`. Each has the
#'   attribute `areas`, which is the column of their areas.
#' @noRd
polygon_columns <- function(names, layers, pattern, formula) {
  zones <- find_zones(names, layers, pattern$window, formula)
  if (is.null(zones)) {
    return(list())
  }
  areas <- as.numeric(sf::st_area(zones$shapes))
  # A neighbour that was digitised apart may poke into the window, and its values may be anything.
  pieces <- cut_pixels(square_pixels(pattern$window, 256), zones$cells, pattern)
  inside <- tapply(pieces$area, factor(pieces$zone, seq_along(areas)), sum, default = 0)
  is_kept <- inside >= pmin(0.5 * pattern$area / 256^2, 0.1 * areas)
  if (!any(is_kept)) {
    abort("data", "The polygons of `lambda` do not overlap the window. Check their system.")
  }
  as_column <- function(values) {
    values <- (if (is.numeric(values)) as.double else factor)(values)[is_kept]
    structure(list(cells = zones$cells[is_kept], values = values), class = "spatmmc_column")
  }
  lapply(zones$table, function(column) {
    structure(as_column(column), areas = as_column(replace(areas, is.na(column), NA)))
  })
}

is_polygon_column <- function(x) {
  inherits(x, "spatmmc_column")
}

#' @param column A `spatmmc_column`.
#' @param places A `ppp`.
#' @param areas Numeric vector: that for which each of them stands.
#' @noRd
read_column <- function(column, places, areas) {
  zone <- core(rs_zones_at(partition_for_core(column["cells"]), points_for_core(places)))
  column$values[close_slivers(replace(zone, zone > length(column$cells), NA), places, areas)]
}

#' The pieces into which polygons cut the pixels of a window
#'
#' @param mask An `owin` of type mask.
#' @param cells The polygons, as in a partition.
#' @inheritParams polygon_columns
#' @return A list of the `pixels` and the `cells`, and for each piece its `pixel`, its `zone`, its
#'   `area`, and a place `x` and `y` in it. The zone after the last stands for none.
#' @noRd
cut_pixels <- function(mask, cells, pattern) {
  pixels <- c(frame_of(mask), list(columns = ncol(mask$m), rows = nrow(mask$m)))
  pieces <- core(
    rs_cut_pixels(pattern$handle, pixels_for_core(pixels), partition_for_core(list(cells = cells)))
  )
  c(list(pixels = pixels, cells = cells), pieces[c("pixel", "zone", "area", "x", "y")])
}

#' Spread an offset that is each polygon's total over that polygon
#'
#' @param offsets Numeric vector: the offset at each of `places`.
#' @inheritParams trend_terms
#' @noRd
spread_totals <- function(offsets, formula, covariates, places, is_pixel, area) {
  in_offset <- covariates[intersect(variable_uses(formula)$offset, names(covariates))]
  areas <- Find(Negate(is.null), lapply(in_offset, attr, "areas"))
  if (!is.null(areas)) {
    # The column itself has warned of any gaps.
    offsets <- offsets - log(in_silence(covariate_at(areas, "area", places, is_pixel, area)))
  }
  floor_offsets(offsets, areas_of_places(is_pixel, area))
}

floor_offsets <- function(offsets, areas) {
  if (anyNA(offsets) || max(offsets) == Inf) {
    abort(
      "lambda", "The offset is infinite or the log of a negative number in part of the window. ",
      "If that is a code for a missing value, make it `NA`."
    )
  }
  is_zero <- offsets == -Inf
  if (all(is_zero)) {
    abort("lambda", "The offset is zero throughout the window. Check its values and its place.")
  }
  if (any(is_zero)) {
    inform(
      "zero_offset", "The offset is zero on ", format_percent(sum(areas[is_zero]) / sum(areas)),
      " of the window. Events can happen there too, so it is taken as 1% of its mean. Ignore the ",
      "relative risks there, and wherever else the offset is near zero."
    )
    top <- max(offsets)
    offsets[is_zero] <- top + log(0.01 * stats::weighted.mean(exp(offsets - top), areas))
  }
  offsets
}
