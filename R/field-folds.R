# Fitting a field again with some of its events held out.

#' @param fit A field fit.
#' @param folds A whole number.
#' @param units The result of `units_of_fit()`, or `NULL` to hold out single events.
#' @param block Number: the side of the squares whose units share a fold, or 0 to scatter them.
#' @param seed Number: it decides the folds.
#' @param scored The snapping by which events are scored.
#' @param precision The result of `common_precision()`.
#' @return A list: for each event its `folds`, or 0, and its `scores`; for each unit the events
#'   `observed`, and those `expected` by each map.
#' @noRd
hold_out <- function(fit, folds, units, block, seed, scored = fit$snapping, precision = NULL) {
  problem <- problem_of(fit, precision)
  core(rs_hold_out(
    problem$pattern$handle, snapping_for_core(fit$snapping), snapping_for_core(scored),
    field_for_core(fold_settings(fit), problem$baseline),
    core_list(
      "folds", count = as.integer(folds), units = lapply(units["partition"], partition_for_core),
      block = block, seed = seed
    )
  ))
}

# The result of `field_problem()` for a fit. `precision` is as for `hold_out()`.
problem_of <- function(fit, precision = NULL) {
  arguments <- updated_arguments(fit, updated_trend(fit, NULL, globalenv()), list())
  if (!is.null(precision) && takes_any_precision(fit)) {
    # Its own meaning of a name comes first.
    names <- with_stored_names(fit, environment(precision$formula), FALSE)
    arguments$precision <- `environment<-`(precision$formula, names)
    arguments$data <- if (is.null(arguments$data)) precision$data else arguments$data
  } else if (is.null(fit$regression$precision)) {
    arguments$precision <- ~1
  }
  # The fit has said all that there is to say of its data.
  with_remarks(do.call(field_problem, arguments))$value
}

# A map needs far fewer draws than an interval does.
fold_settings <- function(fit) {
  utils::modifyList(fit$settings, list(
    nugget = "nugget" %in% names(fit$settings$priors), chains = ceiling(fit$settings$chains / 2),
    max_iter = max(50, fit$run$iterations %/% 2), ess = 4000
  ))
}

#' A fit to only the periods before one, with just what its maps need
#'
#' It leaves out the events whose period is not known.
#'
#' @param fit A field fit with periods.
#' @param problem The result of `problem_of()`.
#' @param target A whole number: that period.
#' @noRd
refit_before <- function(fit, problem, target) {
  periods <- problem$types
  is_kept <- as.integer(periods$values) < target & count_spanned(problem$pattern$times) == 1
  if (sum(is_kept) < 2) {
    abort("folds", "There are no events before the first period to forecast. Lower `folds`.")
  }
  earlier <- seq_len(target - 1)
  periods$values <- factor(periods$values[is_kept], levels(periods$values)[earlier])
  periods$calendar$breaks <- periods$calendar$breaks[seq_len(target)]
  periods$calendar$observed <- periods$calendar$observed[earlier]
  baseline <- with_remarks(problem$baseline_for(periods))$value
  fit$X <- new_pattern(events_where(fit$X, is_kept), fit$X$window)
  fit$snapping <- subset_snapping(fit$snapping, is_kept)
  times <- lapply(problem$pattern$times, `[`, is_kept)
  result <- field_from_core(core(rs_fit_field(
    unchecked(prepare_pattern(fit$X, 1, periods$values, times))$handle,
    snapping_for_core(fit$snapping), field_for_core(fold_settings(fit), baseline), FALSE,
    draw_seed()
  )), baseline, periods)
  parts <- c("draws", "maps", "quarters", "strata")
  replace(fit, parts, result[parts])
}

takes_any_precision <- function(fit) {
  is.null(fit$arguments$precision) && (is.null(fit$lambda) || has_trend(fit)) &&
    !isTRUE(fit$strata$are_controls)
}

#' One model of the precision, for those of some fits that were not given their own
#'
#' By default each has the terms of its risk. A covariate that explains only the geocoding would
#' then seem to predict the events.
#'
#' @param fits A list of field fits.
#' @return `NULL`, or a list of the `formula` and of any polygons that are its `data`.
#' @noRd
common_precision <- function(fits) {
  fits <- Filter(function(fit) takes_any_precision(fit) && length(fit$regression$precision), fits)
  if (length(fits) == 0) {
    return(NULL)
  }
  # Two forms of one covariate could be collinear, so it keeps those of the first fit that has it.
  env <- globalenv()
  kept <- character()
  for (fit in fits[order(-vapply(fits, function(fit) length(fit$regression$smooths), 0))]) {
    own <- term_texts(stats::terms(stats::as.formula(fit$regression$precision)))
    seen <- all.vars(str2expression(kept))
    kept <- c(kept, Filter(function(term) !all(all.vars(str2lang(term)) %in% seen), own))
    env <- with_stored_names(fit, env, FALSE)
  }
  data <- Find(function(data) inherits(data, "sf"), lapply(fits, function(fit) fit$arguments$data))
  list(formula = stats::reformulate(kept, env = env), data = data)
}

#' The districts that are held out whole
#'
#' @param fit A field fit.
#' @param regions What the user gave. By default they are the polygons that have the counts or the
#'   snapped events, or else squares.
#' @return A list: a `partition` that lists its cells; and for polygons the `layer`, and the `rows`
#'   of it that the cells are.
#' @noRd
units_of_fit <- function(fit, regions) {
  least_units <- 10
  main <- main_partition(fit$snapping)
  if (is.null(regions)) {
    regions <- default_regions(fit, main)
    if (NROW(regions) < least_units) {
      # The polygons of a layer that also has points leave those out.
      is_listed <- length(c(main$cells, main$sites$x)) %in% least_units:2000 &&
        !is_polygon_layer(fit$arguments$X)
      return(list(partition = if (is_listed) main else squares_over(fit, main)))
    }
  }
  need_package("sf", "`regions`")
  layer <- as_region_layer(regions)
  features <- with_gis("regions", {
    separate_features(read_regions(layer, "regions"), fit$X$window, "regions")
  })
  cells <- lapply(features$shapes, function(shape) list(rings = rings_of(shape)))
  list(partition = list(cells = cells), layer = layer, rows = features$rows)
}

# Of the layers that the fit was given, the one that is most like its `main` partition.
default_regions <- function(fit, main) {
  if (has_polygon_counts(fit)) {
    return(counted_polygons(fit))
  }
  layers <- c(
    partition_layers(list(given = fit$arguments)), partition_layers(carried(fit$X)),
    if (is.null(main)) fit$arguments["data"]
  )
  layers <- lapply(Filter(is_polygon_layer, layers), function(layer) {
    if (inherits(layer, "sf")) layer[!duplicated(areas_of_rows(layer)), ] else layer
  })
  sizes <- vapply(layers, NROW, 0)
  if (length(layers) > 0) {
    layers[[if (is.null(main)) which.max(sizes) else which.min(abs(sizes - length(main$cells)))]]
  }
}

# With about ten events each, and made of whole cells if those are squares.
squares_over <- function(fit, main) {
  window <- fit$X$window
  count <- min(max(fit$X$n / 10, 30), 400)
  side <- max(sqrt(spatstat.geom::area(window) / count), 2 * pixel_side(fit))
  origin <- c(window$xrange[1], window$yrange[1])
  if (!is.null(main$side)) {
    side <- main$side * max(1, round(side / main$side))
    origin <- origin - (origin - main$origin + 1e-9 * side) %% main$side + 1e-9 * side
  }
  edges <- function(range, origin) {
    steps <- (range - origin) / side
    origin + side * (floor(steps[1] + 1e-9):ceiling(steps[2] - 1e-9))
  }
  grid <- spatstat.geom::tess(
    xgrid = edges(window$xrange, origin[1]), ygrid = edges(window$yrange, origin[2])
  )
  tess_partition(grid)
}
