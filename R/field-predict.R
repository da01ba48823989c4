#' Maps and counts from a fitted field
#'
#' `predict()` says how many events to expect at each place, or in each of some polygons.
#' `exceedance()` says how sure it is that a place is a hot spot.
#'
#' The *intensity* is the expected number of events per unit area, over the period of the data. The
#' *relative risk* is the intensity over a baseline: the covariates and the offset if there are any,
#' and else the mean over the window. The baseline is scaled to the number of events.
#'
#' Events crowd into districts that are smaller than a pixel. So for polygons, a busy pixel's events
#' are shared within it by where its own events were: it is cut into quarters again and again, and
#' each quarter's share is estimated with its uncertainty (a Pólya tree). Maps and points show the
#' pixels' means.
#'
#' Means and standard deviations use every draw. Quantiles, intervals and probabilities use the 200
#' maps that the fit keeps, so a probability is known to about 0.04 at worst.
#'
#' @param object,fit A fit from [fit_field()].
#' @param newdata `sf` polygons or points, in any coordinate system, or a file of them. Polygons may
#'   overlap. Only their parts inside the window count.
#' @param type String. For a map: the intensity's `"mean"`, `"sd"` or `"quantile"`; the
#'   `"relative_risk"`; or the baseline, `"trend"`. `"draws"` gives the plausible maps themselves,
#'   with or without `newdata`. For residuals: as in a Poisson `glm()`.
#' @param prob A number: the probability of the quantile.
#' @param level A number: the probability of the intervals for `newdata`.
#' @param threshold A number: a relative risk.
#' @param ... Must be empty.
#' @return Without `newdata`, an `im`, which [to_terra()], [to_stars()] and [to_sf()] take back
#'   to its coordinate system.
#'
#'   With it, `newdata` gains columns. From `predict()` they are the expected `count` of a polygon,
#'   or the `intensity` at a point; its `lower` and `upper` limits; and the `relative_risk`. The
#'   limits are for the expected count, and leave out the chance in any one period's. From
#'   `exceedance()` the column is the `probability` that the relative risk is above `threshold`.
#'   What lies outside the window gets `NA`.
#'
#'   `type = "draws"` gives a list with an `im` of the intensity for each of the 200 maps. With
#'   `newdata` it gives a matrix, with a row for each map and a column for each polygon or point.
#'   Compute anything on each map, such as the ratio of two districts, to get its uncertainty.
#'
#'   `fitted()` gives the expected count of each polygon that was fitted, or the intensity at each
#'   event's recorded place. `residuals()` is for polygons. The field follows their counts, so these
#'   are smaller than those of a `glm()`.
#' @examples
#' fit <- fit_field(spatstat.data::redwood, eps = 0.04, chains = 2, ess = 60)
#' plot(predict(fit, type = "sd"))
#' plot(exceedance(fit, 2))
#' @export
predict.spatmmc_field <- function(object, newdata = NULL, ..., level = 0.95, prob = 0.5,
                                  type = c("mean", "sd", "quantile", "relative_risk", "trend")) {
  check_dots_empty(...)
  fit <- current_field(object)
  is_default <- missing(type)
  types <- c("mean", "sd", "quantile", "relative_risk", "trend")
  type <- check_choice(if (identical(type, types)) types[1] else type, "type", c(types, "draws"))
  if (type != "quantile") {
    warn_if_given("prob", "`type = \"quantile\"`")
  }
  if (is.null(newdata) || type == "draws") {
    warn_if_given("level", "the intervals of `newdata`")
    return(if (type == "draws") map_draws(fit, newdata) else field_map(fit, type, prob))
  }
  if (!is_default) {
    abort("type", "`type` is for maps. With `newdata`, all the results are columns.")
  }
  level <- check_level(level)
  found <- field_at(fit, newdata)
  limits <- apply(found$draws, 2, function(x) if (anyNA(x)) c(NA, NA) else central_limits(x, level))
  columns <- list(found$mean, limits[1, ], limits[2, ], found$mean / found$baseline)
  add_columns(found$layer, columns, c(found$measure, "lower", "upper", "relative_risk"))
}

#' @rdname predict.spatmmc_field
#' @export
exceedance <- function(fit, threshold, ..., newdata = NULL) {
  check_dots_empty(...)
  fit <- current_field(fit)
  check_given("threshold")
  threshold <- check_positive(threshold, "threshold")
  if (is.null(newdata)) {
    limits <- threshold * fit$maps$baseline
    return(field_image(fit, core(rs_map_exceedances(maps_for_core(fit$maps), limits))))
  }
  found <- field_at(fit, newdata)
  probability <- rowMeans(t(found$draws) > threshold * found$baseline)
  add_columns(found$layer, list(probability), "probability")
}

add_columns <- function(layer, columns, names) {
  for (name in intersect(names, names(layer))) {
    kept <- utils::tail(make.unique(c(names(layer), paste0(name, "_given"))), 1)
    inform("columns", "`newdata` has a column `", name, "` already, which is now `", kept, "`.")
    layer[[kept]] <- layer[[name]]
  }
  layer[names] <- columns
  layer
}

#' @rdname predict.spatmmc_field
#' @export
fitted.spatmmc_field <- function(object, ...) {
  check_dots_empty(...)
  fit <- current_field(object)
  if (!is.null(fit$arguments$counts)) {
    return(field_at(fit, fit$arguments$X)$mean)
  }
  # One map is enough for the means, and spares memory.
  maps <- fit$maps
  maps$codes <- raw(length(maps$inside))
  values_at(maps, coordinates_of(fit$X))[1, ]
}

#' @rdname predict.spatmmc_field
#' @export
residuals.spatmmc_field <- function(object, type = c("pearson", "response"), ...) {
  check_dots_empty(...)
  arguments <- current_field(object)$arguments
  if (is.null(arguments$counts)) {
    refuse_residuals(object)
  }
  count_residuals(as.double(arguments$X[[arguments$counts]]), stats::fitted(object), type)
}

field_map <- function(fit, type, prob) {
  field_image(fit, map_values(fit$maps, type, prob))
}

map_draws <- function(fit, newdata) {
  if (!is.null(newdata)) {
    return(field_at(fit, newdata)$draws)
  }
  maps <- fit$maps
  codes <- matrix(maps$codes, ncol = length(maps$inside))
  spatstat.geom::as.solist(lapply(seq_len(nrow(codes)), function(draw) {
    field_image(fit, exp(maps$lowest + maps$steps * as.integer(codes[draw, ])))
  }))
}

map_values <- function(maps, type, prob) {
  switch(type,
    mean = maps$mean,
    sd = maps$sd,
    relative_risk = maps$mean / maps$baseline,
    trend = maps$baseline,
    quantile = {
      if (!is_number(prob) || prob <= 0 || prob >= 1) {
        abort("prob", "`prob` must be between 0 and 1, not ", describe_value(prob), ".")
      }
      core(rs_map_quantiles(maps_for_core(maps), prob))
    }
  )
}

# `values` has one for each pixel that meets the window.
field_image <- function(fit, values) {
  maps <- fit$maps
  maps$values <- replace(rep(NA_real_, maps$rows * maps$columns), maps$inside, values)
  image <- raster_to_image(maps)
  spatstat.geom::unitname(image) <- unitname(fit$X)
  set_projection(image, projection_of(fit$X$window))
}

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
  maps <- fit$maps
  xy <- points_in_plane(layer_events(sf::st_geometry(layer), "newdata"), fit$X$window, "newdata")
  is_inside <- window_covers(fit$X$window, xy)
  columns <- matrix(NA_real_, 2 + map_count(maps), nrow(xy))
  columns[, is_inside] <- values_at(maps, as_xy_list(xy[is_inside, , drop = FALSE]))
  columns
}

values_at <- function(maps, at) {
  values <- core(rs_map_values(
    maps_for_core(maps), points_for_core(at), c(maps$mean, maps$baseline)
  ))
  matrix(replace(values, is.nan(values), NA), 2 + map_count(maps))
}

map_count <- function(maps) {
  length(maps$codes) / length(maps$inside)
}
