#' Maps and counts from a fitted field
#'
#' @description
#' `predict()` takes a fit from [fit_field()], and gives a map or a table. The table has the
#' expected count and the relative risk of each district, with credible intervals. `exceedance()`
#' gives the exceedance probability: the posterior probability that the relative risk is above a
#' threshold. Use it to tell the real hot spots from places where the estimate is high but
#' uncertain.
#'
#' ```r
#' predict(fit, districts)                  # a table with a row for each district
#' predict(fit, type = "relative_risk")     # a map, which plot() or to_terra() takes
#' exceedance(fit, 2, newdata = districts)  # the probability of over twice the risk
#'
#' # For a fit with types: the ratio of two types
#' predict(fit, districts, group = "riot", versus = "protest")
#'
#' # For a fit with yearly periods that end in 2023: a forecast
#' predict(fit, districts, time = 2024, interval = "prediction")
#' ```
#'
#' `fitted()` and `residuals()` give the fitted values and the residuals.
#'
#' @details
#' The *intensity* is the expected number of events per unit of area, over the whole time that the
#' data cover. If you pick a period with `time`, it is the number in that period.
#'
#' The *relative risk* is the intensity divided by the *baseline*. The baseline is the intensity
#' that the covariates and the offset alone would give, scaled so that it adds up to the number of
#' events. So a relative risk of 2 has one of these meanings:
#'
#' * with no offset and no covariates, twice the mean number of events per unit of area;
#' * with the population as an offset, twice the mean number of events per head;
#' * with covariates, twice the events that the covariates and any offset would explain.
#'
#' Means and standard deviations use all the posterior draws. Quantiles, intervals and probabilities
#' use the 200 draws of the map that a fit stores. A probability therefore has a Monte Carlo error
#' of up to about 0.04.
#'
#' @section Detail within a pixel:
#' Events can crowd into a district that is smaller than a pixel, such as a city centre. So when
#' `predict()` counts the events in a polygon, it does not spread a busy pixel's total evenly. The
#' total is divided according to where the events were within the pixel. The pixel is cut into
#' quarters again and again, and each quarter's share is estimated with its uncertainty. This method
#' is known as a Pólya tree.
#'
#' Maps, and predictions at points, normally show the mean of each pixel. The exception is when at
#' least a fifth of all events have exact locations and lie in pixels with four or more events. The
#' busy pixels are then shown as four quarters, so the map's pixels are half as wide as the fit's
#' pixels. If you gave `eps` to `fit_field()`, the map's pixels always have that side.
#'
#' @param object,fit A fit from [fit_field()].
#' @param newdata `sf` polygons or points in any coordinate system, or the path of a file of them:
#'   the places to predict for. Polygons may overlap each other. Only the part of a polygon that is
#'   inside the window counts. For `predict()`, it can also be a plain data frame with values of the
#'   covariates. Leave it out to get a map.
#' @param type String. For `predict()` without `newdata`, it chooses the map:
#'   * `"mean"`, `"sd"` or `"quantile"`: that summary of the posterior of the intensity;
#'   * `"relative_risk"`: the mean intensity divided by the baseline;
#'   * `"trend"`: the baseline;
#'   * `"precision"`: the probability that an event is snapped; see [spatmmc_regression].
#'
#'   Two more values work with or without `newdata`. `"draws"` gives the posterior draws of the map,
#'   and `"terms"` gives the effect of each covariate.
#'
#'   For `residuals()`, it is `"pearson"`, `"response"` or `"quantile"`. The default is `"pearson"`
#'   for counts in polygons, and `"quantile"` for events.
#' @param regions `sf` polygons, or the path of a file of them: the districts that each get a
#'   residual. The default is the districts that the events were snapped to, or else a grid of
#'   squares.
#' @param prob A number between 0 and 1: which quantile to map, for `type = "quantile"`.
#' @param level A number between 0 and 1: the probability of the intervals.
#' @param threshold A number: the relative risk to be exceeded. With `versus`, it is the ratio to be
#'   exceeded.
#' @param group String: the type to predict, for a fit with types; see [spatmmc_types]. The default
#'   is all events together.
#' @param time A vector of dates, numbers or labels: the periods to predict, for a fit with periods.
#'   A time after the data gives a forecast; see [spatmmc_periods]. The default is all periods
#'   together.
#' @param versus A vector of the types, or of the periods, to divide by. A map then shows that
#'   ratio. With `newdata`, the ratio takes the place of the relative risk.
#' @param interval String: what the interval of a polygon's count is for, as in [predict.lm()].
#'   `"confidence"` gives a credible interval for the expected count. `"prediction"` gives a wider
#'   interval for the count that will be observed, which also varies by chance.
#' @param ... Must be empty.
#' @return **A map.** Without `newdata`, `predict()` and `exceedance()` return a pixel image of
#'   spatstat's class `im`. `plot()` draws it. [to_terra()], [to_stars()] and [to_sf()] convert it,
#'   and restore its coordinate system. If `time` has several periods, the result is a list of
#'   images. To get a total, give polygons as `newdata` rather than adding up the pixels, because
#'   pixels at the edge reach beyond the window.
#'
#'   **Polygons or points.** The result is the layer `newdata`, with more columns:
#'   * `count`, for polygons: the expected number of events.
#'   * `intensity`, for points: the expected number of events per unit of area.
#'   * `lower`, `upper`: the interval for the count or the intensity; see `interval`.
#'   * `relative_risk`: the relative risk, or the ratio if you gave `versus`.
#'   * `relative_risk_lower`, `relative_risk_upper`: its credible interval, which treats the
#'     baseline as known.
#'   * `probability`, from `exceedance()` in place of the columns above: the probability that the
#'     relative risk is above `threshold`.
#'   * `period`, if `time` has several periods. The rows are then repeated for each period.
#'
#'   A polygon or a point that lies outside the window gets `NA`.
#'
#'   **Posterior draws.** With `type = "draws"`, you get a list of 200 images of the intensity. With
#'   `newdata`, you get a matrix with a row for each draw and a column for each polygon or point.
#'   To get an interval for any other quantity, such as the ratio of two districts' counts, compute
#'   the quantity on each draw and take its quantiles.
#'
#'   **Effects of covariates.** With `type = "terms"`, you get a data frame with these columns:
#'   * `term`: the term of the formula. Terms that only make sense together, such as `x + I(x^2)` or
#'     `x * group`, are added up into one.
#'   * `estimate`, `lower`, `upper`: the term's effect on the log scale, and its credible interval.
#'     An effect that involves a numeric covariate is relative to the effect's mean over the window,
#'     weighted by any offset. The effect of a factor is relative to its first level.
#'   * With `newdata`: the columns of `newdata`. Its rows are repeated for each term whose
#'     covariates it has.
#'   * Without `newdata`: `covariate` names the covariate that varies along the rows, and `value`
#'     (for a number) or `level` (for a factor) gives its value. `given` says at which values any
#'     other covariates of the term are held.
#'
#'   If `newdata` is a plain data frame and you give no `type`, it gains the columns `rate_ratio`,
#'   `lower` and `upper`, for the effect of all terms together.
#'
#'   **Fitted values.** For counts in polygons, `fitted()` gives each polygon's expected count, with
#'   a column for each type if there are types. For events, it gives the intensity at each event's
#'   recorded location, for the event's own type.
#'
#'   **Residuals.** From `residuals()`, you get one value for each district. If squares stand in for
#'   districts, the values are named by the squares' centres. For counts in polygons, Pearson and
#'   response residuals compare the counts with the fitted values. They are smaller than the
#'   residuals of a `glm()`, because the spatial random effect follows the counts. All other
#'   residuals compare a district's count with its prediction from a refit that held the district
#'   out. That applies to quantile residuals, to all residuals of events, and whenever you give
#'   `regions`. The refits take longer than the original fit; see [goodness_of_fit()].
#' @examples
#' fit <- fit_field(spatstat.data::redwood, eps = 0.04, chains = 2, ess = 60)
#' plot(predict(fit, type = "sd"))
#' plot(exceedance(fit, 2))
#' @export
predict.spatmmc_field <- function(object, newdata = NULL, ..., level = 0.95, prob = 0.5,
                                  type = c("mean", "sd", "quantile", "relative_risk", "trend"),
                                  group = NULL, versus = NULL, time = NULL,
                                  interval = c("confidence", "prediction")) {
  check_dots_empty(...)
  picked <- with_times(current_field(object), group, versus, time)
  fit <- picked$fit
  is_prediction <- check_choice(interval, "interval", c("confidence", "prediction")) == "prediction"
  is_default <- missing(type)
  types <- c("mean", "sd", "quantile", "relative_risk", "trend")
  type <- if (identical(type, types)) types[1] else
    check_choice(type, "type", c(types, "draws", "terms", "precision"))
  if (type != "quantile") {
    warn_if_given("prob", "`type = \"quantile\"`")
  }
  is_effects <- asks_for_effects(newdata, type, is_default)
  has_columns <- !is.null(newdata) & type != "draws"
  if (is_effects || !has_columns) {
    warn_if_given("interval", "the counts of polygons")
  }
  if (is_effects) {
    refuse_strata(c(picked$group, picked$versus))
    return(predict_effects(fit, newdata, check_level(level), is_total = type != "terms"))
  }
  if (!has_columns) {
    warn_if_given("level", "the intervals of `newdata`")
  } else if (!is_default) {
    abort("type", "`type` is for maps. With `newdata`, all the results are columns.")
  }
  note_unused_columns(picked, newdata)
  for_picked(picked, type == "relative_risk" | has_columns, function(chosen) {
    if (has_columns) predict_features(fit, newdata, chosen, check_level(level), is_prediction) else
      if (type == "draws") map_draws(fit, newdata, chosen) else field_map(fit, type, prob, chosen)
  })
}

refuse_strata <- function(given) {
  if (!is.null(given)) {
    abort(
      "group", "Effects take no `group`, `time` or `versus`. If the types have slopes of their ",
      "own, give the type as a column of `newdata`."
    )
  }
}

predict_features <- function(fit, newdata, chosen, level, is_prediction) {
  force(level)
  found <- risks_at(fit, newdata, chosen)
  limits <- function(draws) unname(as.list(effect_limits(draws, level)[-1]))
  if (is_prediction && found$measure != "count") {
    abort("interval", "Prediction limits are for the counts of polygons, and `newdata` is points.")
  }
  of_count <- if (is_prediction) prediction_limits(found$draws, level) else limits(found$draws)
  columns <- c(list(found$mean), of_count, list(found$risk), limits(found$risks))
  names <- c(found$measure, "lower", "upper", paste0("relative_risk", c("", "_lower", "_upper")))
  add_columns(found$layer, columns, names)
}

#' @rdname predict.spatmmc_field
#' @export
exceedance <- function(fit, threshold, ..., newdata = NULL, group = NULL, versus = NULL,
                       time = NULL) {
  check_dots_empty(...)
  picked <- with_times(current_field(fit), group, versus, time)
  check_given("threshold")
  threshold <- check_positive(threshold, "threshold")
  note_unused_columns(picked, newdata)
  for_picked(picked, TRUE, function(chosen) {
    if (is.null(newdata)) {
      return(exceedance_map(view_of(picked$fit, chosen$group, chosen$versus), threshold))
    }
    found <- risks_at(picked$fit, newdata, chosen)
    add_columns(found$layer, list(colMeans(found$risks > threshold)), "probability")
  })
}

# For Poisson counts whose means have a column of `draws` each.
prediction_limits <- function(draws, level) {
  lapply(0.5 + c(-1, 1) * level / 2, function(chance) {
    apply(draws, 2, function(means) if (anyNA(means)) NA else predictive_quantile(means, chance))
  })
}

exceedance_map <- function(fit, threshold) {
  field_image(fit, function(maps) {
    core(rs_map_exceedances(maps_for_core(maps), threshold * maps$baseline))
  })
}

asks_for_effects <- function(newdata, type, is_default) {
  type == "terms" || is_default && is.data.frame(newdata) && !inherits(newdata, "sf")
}

add_columns <- function(layer, columns, names, label = "`newdata`") {
  for (name in intersect(names, names(layer))) {
    kept <- utils::tail(make.unique(c(names(layer), paste0(name, "_given"))), 1)
    inform("columns", label, " has a column `", name, "` already, which is now `", kept, "`.")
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
  if (is.null(fit$strata)) {
    return(fitted_of(fit))
  }
  each <- do.call(cbind, for_each_type(fit, function(view, ...) fitted_of(view)))
  if (!has_polygon_counts(fit)) {
    return(each[cbind(seq_len(fit$X$n), fit$strata$values)])
  }
  if (has_periods(fit)) each[fit$strata$rows] else each
}

fitted_of <- function(fit) {
  if (has_polygon_counts(fit)) {
    return(field_at(fit, counted_polygons(fit))$mean)
  }
  # One map is enough for the means, and spares memory.
  for (name in c("maps", if (!is.null(fit$quarters)) "quarters")) {
    fit[[name]]$codes <- raw(length(fit[[name]]$inside))
  }
  values_at(fit, coordinates_of(fit$X))[1, ]
}

#' @rdname predict.spatmmc_field
#' @export
residuals.spatmmc_field <- function(object, type = c("pearson", "response"), ..., regions = NULL) {
  check_dots_empty(...)
  fit <- current_field(object)
  type <- if (missing(type)) (if (has_polygon_counts(fit)) "pearson" else "quantile") else
    check_choice(type, "type", c("pearson", "response", "quantile"))
  if (has_polygon_counts(fit) && type != "quantile" && is.null(regions)) {
    observed <- drop(do.call(cbind, as.list(fit$arguments$X)[fit$arguments$counts]))
    return(count_residuals(observed, stats::fitted(fit), type))
  }
  held_out_residuals(fit, regions, type)
}

# Those of a panel come once each.
counted_polygons <- function(fit) {
  if (has_periods(fit)) fit$arguments$X[!duplicated(fit$strata$rows[, 1]), ] else fit$arguments$X
}

has_polygon_counts <- function(fit) {
  has_only_polygons(fit$arguments$X)
}

field_map <- function(fit, type, prob, chosen) {
  if (length(chosen$versus) > 0 && type %in% c("trend", "precision")) {
    abort("versus", "`versus` is for the risk. For `type = \"", type, "\"`, give only `group`.")
  }
  view <- view_of(fit, chosen$group, chosen$versus)
  field_image(view, function(maps) map_values(maps, type, prob))
}

map_draws <- function(fit, newdata, chosen) {
  if (!is.null(newdata)) {
    return(risks_at(fit, newdata, chosen)[[if (length(chosen$versus) > 0) "risks" else "draws"]])
  }
  fit <- view_of(fit, chosen$group, chosen$versus)
  spatstat.geom::as.solist(lapply(seq_len(map_count(fit$maps)), function(draw) {
    field_image(fit, function(maps) {
      codes <- maps$codes[seq(draw, length(maps$codes), map_count(maps))]
      exp(maps$lowest + maps$steps * as.integer(codes))
    })
  }))
}

map_values <- function(maps, type, prob) {
  switch(type,
    mean = maps$mean,
    sd = maps$sd,
    relative_risk = maps$mean / maps$baseline,
    trend = maps$baseline,
    precision = if (is.null(maps$chances)) abort_no_precision("type") else maps$chances,
    quantile = {
      if (!is_number(prob) || prob <= 0 || prob >= 1) {
        abort("prob", "`prob` must be between 0 and 1, not ", describe_value(prob), ".")
      }
      core(rs_map_quantiles(maps_for_core(maps), prob))
    }
  )
}

#' A map, which shows the quarters of the busy pixels if the fit has them
#'
#' @param fit A field fit.
#' @param values_of A function of its `maps` or its `quarters`, with a value for each pixel inside.
#' @noRd
field_image <- function(fit, values_of) {
  image <- pixel_image(fit$maps, values_of(fit$maps))
  if (!is.null(fit$quarters)) {
    coarse <- image$v[rep(seq_len(nrow(image)), each = 2), rep(seq_len(ncol(image)), each = 2)]
    image <- pixel_image(fit$quarters, values_of(fit$quarters))
    image$v <- ifelse(is.na(image$v), coarse, image$v)
  }
  spatstat.geom::unitname(image) <- unitname(fit$X)
  set_projection(image, projection_of(fit$X$window))
}

pixel_image <- function(maps, values) {
  maps$values <- replace(rep(NA_real_, maps$rows * maps$columns), maps$inside, values)
  raster_to_image(maps)
}
