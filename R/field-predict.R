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
#' pixels' means, unless a fifth of all events are exact and in pixels with four or more. They then
#' show the first four quarters of the busy pixels, so the map's pixels are half as wide as the
#' fit's. If you gave `eps`, they always have that side.
#'
#' Means and standard deviations use every draw. Quantiles, intervals and probabilities use the 200
#' maps that the fit keeps, so a probability is known to about 0.04 at worst.
#'
#' @param object,fit A fit from [fit_field()].
#' @param newdata `sf` polygons or points, in any coordinate system, or a file of them. Polygons may
#'   overlap. Only their parts inside the window count. For `predict()` it can also be a plain data
#'   frame with values of the covariates.
#' @param type String. For a map: the intensity's `"mean"`, `"sd"` or `"quantile"`; the
#'   `"relative_risk"`; the baseline, `"trend"`; or the chance that an event is snapped,
#'   `"precision"`. `"draws"` gives the plausible maps themselves, and `"terms"` the effect of each
#'   covariate, with or without `newdata`. For residuals: `"pearson"`, `"response"` or `"quantile"`.
#' @param regions `sf` polygons, or a file of them: the districts that get a residual. By default
#'   they are those that the events were snapped to, or else squares.
#' @param prob A number: the probability of the quantile.
#' @param level A number: the probability of the intervals for `newdata`.
#' @param threshold A number: a relative risk.
#' @param group String: one type of a fit that has them; see [spatmmc_types]. The default is all
#'   events together.
#' @param time Dates or numbers: the periods of a fit that has them, or later ones to forecast; see
#'   [spatmmc_periods]. Several give a list of maps, or the rows of `newdata` once for each
#'   `period`.
#' @param versus The types or the periods to divide by. Every map is then of that ratio, and so is
#'   the relative risk of `newdata`.
#' @param interval String. With `"prediction"`, the limits of a polygon's count are those of the
#'   count that will be observed, as for `lm()`.
#' @param ... Must be empty.
#' @return Without `newdata`, an `im`, which [to_terra()], [to_stars()] and [to_sf()] take back
#'   to its coordinate system.
#'
#'   With it, `newdata` gains columns. From `predict()` they are the expected `count` of a polygon,
#'   or the `intensity` at a point; its `lower` and `upper` limits; and the `relative_risk`, with
#'   `relative_risk_lower` and `relative_risk_upper`, which take the baseline as known. By
#'   default the limits are for the expected count, and leave out the chance in the observed one.
#'   From `exceedance()` the column is the `probability` that the relative risk is above
#'   `threshold`. What lies outside the window gets `NA`.
#'
#'   `type = "draws"` gives a list with an `im` of the intensity for each of the 200 maps. With
#'   `newdata` it gives a matrix, with a row for each map and a column for each polygon or point.
#'   Compute anything on each map, such as the ratio of two districts, to get its uncertainty.
#'
#'   `type = "terms"` gives a data frame with the `estimate` of each `term` on the log scale, and
#'   its `lower` and `upper` limits. Terms that can only be read together, such as `x + I(x^2)` or
#'   `x * group`, are added up. An effect that involves a number is relative to its mean over the
#'   window, weighted by any offset, and that of a factor to its first level. The rows are those of
#'   `newdata`, once for each term whose covariates it has. Without `newdata` they run along each
#'   `covariate`'s `value` or `level`, with any others as `given`. A plain data frame without `type`
#'   gains the `rate_ratio` of all terms together.
#'
#'   `fitted()` gives the expected count of each polygon that was fitted, or the intensity at each
#'   event's recorded place, for the event's own type. Polygons get a column for each type.
#'
#'   `residuals()` has one value for each district; squares are named by their centres.
#'   For counts in polygons, the Pearson and response
#'   residuals are those of the fit. The field follows the counts, so they are smaller than those of
#'   a `glm()`. Quantile residuals, which are the default for events, and all residuals of events,
#'   are of districts that were held out. They take longer than the fit did; see
#'   [goodness_of_fit()].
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
