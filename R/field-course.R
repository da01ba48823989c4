# The course of some places over the periods, which R/plot-course.R draws.

most_course_panels <- 25
course_kind_names <- c("Estimate", "Scaled from part of a period", "Forecast")

#' @inheritParams spatmmc_field
#' @param fit A field fit.
#' @return A list: the `table`, the `ylab`, the `band`'s label, and whether it `is_dated`. The table
#'   has a row for each `panel` and period, with its `start`, `end` and `kind`; the `estimate`,
#'   `lower` and `upper`; and the `recorded` count, if that is known.
#' @noRd
course_picture <- function(fit, newdata, time, level, interval) {
  if (!has_periods(fit)) {
    abort(
      "type", "A course runs over periods, and this fit has none. Fit them with `period`, as in ",
      "`fit_field(X, period = \"year\")`."
    )
  }
  level <- check_level(level)
  is_prediction <- check_choice(interval, "interval", c("confidence", "prediction")) == "prediction"
  layer <- if (!is.null(newdata)) course_layer(newdata)
  calendar <- fit$strata$calendar
  periods <- course_periods(calendar, time)
  ahead <- max(0, periods - length(calendar$observed))
  extended <- with_refiner(with_forecast(fit, ahead))
  is_inside <- if (!is.null(layer)) !is.na(field_at(extended, layer)$mean)
  titles <- course_titles(fit, layer, !is_inside)
  layer <- if (!is.null(layer)) layer[is_inside, ]
  found <- lapply(periods, function(k) {
    if (is.null(layer)) window_count(extended, k) else field_at(view_of(extended, k), layer)
  })
  limits <- do.call(rbind, lapply(found, function(one) {
    ends <- if (is_prediction) prediction_limits(one$draws, level) else
      effect_limits(one$draws, level)[-1]
    data.frame(estimate = one$mean, lower = ends[[1]], upper = ends[[2]])
  }))
  period <- rep(periods, each = length(titles))
  breaks <- breaks_ahead(calendar, ahead)
  recorded <- cbind(recorded_course(fit, layer), matrix(NA, length(titles), ahead))
  table <- data.frame(
    panel = factor(titles, titles), start = breaks[period], end = breaks[period + 1],
    kind = course_kinds(calendar, ahead)[period], limits, recorded = c(recorded[, periods])
  )
  list(
    table = droplevels(table), is_dated = calendar$is_dated,
    ylab = course_label(calendar, diff(breaks)[periods]),
    band = paste0(
      "Bands are ", format_number(100 * level), "% limits for the ",
      if (is_prediction) "observed" else "expected", " count."
    )
  )
}

course_layer <- function(newdata) {
  need_package("sf", "`newdata`")
  layer <- as_layer(newdata, "newdata")
  layer <- if (inherits(layer, "sfc")) sf::st_sf(geometry = layer) else layer
  if (!is_polygon_layer(layer)) {
    abort(
      "newdata", "A course counts events, so `newdata` must have <sf> polygons. For points, draw ",
      "`predict(fit, points, time = )`, or give them an area with `sf::st_buffer()`."
    )
  }
  # A panel's own rows repeat each polygon.
  layer <- layer[!duplicated(shape_keys(layer)), ]
  if (nrow(layer) > most_course_panels) {
    abort(
      "newdata", "`newdata` has ", count_of(nrow(layer), "polygon"), ", and a plot has room for ",
      most_course_panels, ". Pick some, as in `newdata = districts[1:9, ]`, or get the numbers ",
      "for all from `predict(fit, districts, time = )`."
    )
  }
  layer
}

# A course has no gaps, and a forecast is never shown without the periods before it.
course_periods <- function(calendar, time) {
  count <- length(calendar$observed)
  picked <- if (is.null(time)) count else match_periods(calendar, time, "time")
  seq(if (length(picked) > 1 && min(picked) <= count) min(picked) else 1, max(picked))
}

# The `mean` and the `draws` of the expected count in period `k`.
window_count <- function(fit, k) {
  maps <- maps_of_strata(fit, fit$maps, k)
  codes <- t(matrix(as.integer(maps$codes), map_count(maps)))
  draws <- colSums(maps$areas * exp(maps$lowest + maps$steps * codes))
  list(mean = sum(maps$mean * maps$areas), draws = cbind(draws))
}

# Of the polygons that get a panel.
course_titles <- function(fit, layer, is_outside) {
  if (is.null(layer)) {
    return("The whole window")
  }
  if (all(is_outside)) {
    abort("newdata", "No polygon of `newdata` is in the window. Check its coordinate system.")
  }
  if (any(is_outside)) {
    warn(
      "outside", "The plot leaves out what lies outside the window: ",
      count_of(sum(is_outside), "polygon"), " of `newdata`."
    )
  }
  make.unique(region_labels(layer, which(!is_outside), fit), " ")
}

course_kinds <- function(calendar, ahead) {
  factor(c(1 + (calendar$observed < 1), rep(3, ahead)), 1:3, course_kind_names)
}

course_label <- function(calendar, widths) {
  if (!is.null(calendar$step)) {
    return(paste("Events per", calendar$step))
  }
  # Months and years differ a little in length.
  if (max(widths) > 1.15 * min(widths)) "Events in periods of unequal length" else
    "Events per period"
}

#' The events that were recorded in each polygon and period
#'
#' @param fit A field fit with periods.
#' @param layer `sf` polygons, or `NULL` for the window.
#' @return A matrix with a row for each polygon. It is `NA` where the data do not give the count:
#'   for a period that is partly observed or that a vague date may be in, and for a polygon that a
#'   snapped event could be in or out of.
#' @noRd
recorded_course <- function(fit, layer) {
  periods <- fit$strata$values
  counts <- if (is.null(layer)) rbind(c(table(periods))) else recorded_in_polygons(fit, layer)
  if (!all(is.na(counts)) && !has_polygon_counts(fit)) {
    spans <- problem_of(fit)$pattern$times
    vague <- lapply(spans, `[`, count_spanned(spans) > 1)
    is_touched <- function(k) any(vague$start < k & vague$end > k - 1)
    counts[, vapply(seq_len(nlevels(periods)), is_touched, TRUE)] <- NA
  }
  counts[, fit$strata$calendar$observed < 1] <- NA
  counts
}

recorded_in_polygons <- function(fit, layer) {
  periods <- fit$strata$values
  if (has_polygon_counts(fit)) {
    counts <- matrix(NA_real_, max(fit$strata$rows[, 1]), nlevels(periods))
    counted <- !is.na(fit$strata$rows[, 2])
    counts[fit$strata$rows[counted, ]] <- fit$arguments$X[[fit$arguments$counts]][counted]
    return(counts[match(shape_keys(layer), shape_keys(counted_polygons(fit))), , drop = FALSE])
  }
  kinds <- vapply(fit$snapping$precisions[unique(fit$snapping$classes)], precision_kind, "")
  if (any(kinds != "exact")) {
    return(matrix(NA_real_, nrow(layer), nlevels(periods)))
  }
  shapes <- features_in_plane(read_regions(layer, "newdata"), fit$X$window, "newdata")
  events <- points_for_core(coordinates_of(fit$X))
  t(vapply(shapes, function(shape) {
    is_inside <- core(rs_covers(shape_for_core(list(rings = rings_of(shape))), events))
    tabulate(periods[is_inside], nlevels(periods))
  }, double(nlevels(periods))))
}
