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
    images <- columns_as_images(lacking, partition_layers(events), events$pattern$window, lambda)
    environment(lambda) <- list2env(images, parent = environment(lambda))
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
  is_own_function <- is.function(x) && !is.primitive(x) && !isNamespace(environment(x))
  is_own_function || inherits(x, "im") || is_grid(x)
}

#' @inheritParams find_zones
#' @return A named list of images. Each has the attribute `areas`: an image of its polygons' areas.
#' @noRd
columns_as_images <- function(names, layers, window, formula) {
  zones <- find_zones(names, layers, window, formula)
  if (is.null(zones)) {
    return(list())
  }
  mask <- square_pixels(window, 256)
  centres <- pixel_centres(mask)
  holders <- sf::st_intersects(sf::st_as_sf(as.data.frame(centres), coords = 1:2), zones$shapes)
  zone <- close_slivers(
    vapply(holders, `[`, 0L, 1), new_pattern(centres, window), rep(1, length(holders))
  )
  numbers <- fill_mask(mask, zone)$v
  as_image <- function(column) {
    values <- (if (is.numeric(column)) as.double else factor)(column)[numbers]
    spatstat.geom::im(`dim<-`(values, dim(numbers)), mask$xcol, mask$yrow)
  }
  areas <- as.numeric(sf::st_area(zones$shapes))
  lapply(zones$table, function(column) {
    structure(as_image(column), areas = as_image(replace(areas, is.na(column), NA)))
  })
}

#' Spread an offset that is each polygon's total over that polygon
#'
#' @param offsets Numeric vector: the offset at each of `places`.
#' @inheritParams trend_terms
#' @noRd
spread_totals <- function(offsets, formula, covariates, places, is_pixel, area) {
  in_offset <- covariates[intersect(variable_uses(formula)$offset, names(covariates))]
  areas <- Find(Negate(is.null), lapply(in_offset, attr, "areas"))
  if (is.null(areas)) {
    return(offsets)
  }
  # The column itself has warned of any gaps.
  areas <- in_silence(covariate_at(areas, "area", places, is_pixel, area))
  floor_offsets(offsets - log(areas), as.double(is_pixel))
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
      " of the window. Events can happen there too, so it is taken as 1% of its mean."
    )
    top <- max(offsets)
    offsets[is_zero] <- top + log(0.01 * stats::weighted.mean(exp(offsets - top), areas))
  }
  offsets
}
