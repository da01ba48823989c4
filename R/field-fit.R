#' Map the risk behind snapped events
#'
#' Estimates where events are likely, and how sure that is, when some or all of them are known only
#' to a district. It takes events, or polygons or points with counts, and needs no bandwidth.
#' [predict.spatmmc_field()] gives the maps and the expected counts in any polygons, and
#' [impute_locations()] plausible true places. `vignette("field")` has an example and its accuracy.
#' For the effects of covariates, see [spatmmc_regression]. For cases against controls, or several
#' types of event, see [spatmmc_types]. For change over time and forecasts, see [spatmmc_periods].
#'
#' The model is a Poisson regression on small pixels, with a random effect that is alike in nearby
#' pixels: a log-Gaussian Cox process. That effect, the *field*, has several parts, which are
#' listed below. The fit is Bayesian.
#'
#' An exact event counts in its pixel. A snapped one may be anywhere in its cell, and so contributes
#' the log of the cell's summed intensity. So does one at a named place, whose cell is its catchment
#' ([near_places()]). The posterior is sampled by Hamiltonian Monte Carlo, so use `set.seed()` to
#' repeat a fit. Time follows the number of pixels, not of events.
#'
#' `sigma2` is set by the empty areas as much as by the hot spots. On real data it is often well
#' above that of [fit_snapped()], whose pairs come mostly from the hot spots.
#'
#' @section Population and covariates:
#' With `lambda = ~ offset(log(population))`, relative risks are per head. A name in the formula is
#' looked for in `data`; then among the columns of the polygons that are `X` or `partition`; and
#' then where the formula was written. All the columns must be of one set of polygons.
#'
#' * From polygons, an offset is each one's *total*, as in `glm()`, and is spread evenly over it.
#' * From points, such as the centres of census blocks, it is each one's total too. It is spread
#'   over the area that is nearest to that point, where the point's other columns also hold.
#' * From a grid, an offset is a density, whose unit does not matter.
#' * Where an offset is zero, it is taken as 1% of its mean over the window, with a message. Events
#'   happen where nobody lives, but their relative risk there is arbitrary.
#' * Where a covariate is `NA`, its nearest value is used, with a warning.
#' * A usual code for no data, such as -9999 or -3.4e38, is taken as `NA` if it is far from all
#'   other values, with a warning.
#' * Text such as "12 500" is read as a number where the formula needs one, with a message. A
#'   withheld count such as "<5" is an error, since only you can say what to put in its place.
#'
#' Without an offset, rates are per unit of area. So unlike in `glm()`, area is the implicit offset
#' of counts in polygons: a polygon twice as large is expected to have twice the count.
#'
#' A covariate that is as smooth as the field competes with it, and so gets a wide interval.
#'
#' @section Counts:
#' `X` can be an `sf` layer with a column of counts.
#'
#' * The events of a **polygon** may be anywhere in it. Polygons whose count is `NA` are left out,
#'   with a warning.
#' * **Points,** such as villages, need `counts` and a `window`. If some have a count of 0, or the
#'   formula uses their columns, they are taken as the full list of places for [near_places()].
#'   Otherwise they are read like any other events that share places.
#' * A layer may have **both,** where some areas report places and others only totals. Its `window`
#'   is by default the polygons, or the convex hull of the layer if some points are outside them.
#'   The covariates of such a point hold for the area that is nearest to it and in no polygon.
#'
#' Counts must be of separate events. A weight, such as the deaths in each attack, would pass one
#' massacre off as hundreds of events. So `weights` is refused, and so are the columns in which the
#' conflict datasets give such tolls.
#'
#' @section Warnings:
#' `fit$diagnosis` is `"sound"`, or the first of these that applies, which also ends the class of
#' the warning.
#' \describe{
#'   \item{`not_converged`}{For `phi`, `sigma2`, `type_variance`, `change_variance` or a
#'     coefficient, the rank-normalised R-hat is 1.05 or more, or the bulk or the tail effective
#'     sample size is under 100 (or under `ess`, if that is less). These are the diagnostics of
#'     Vehtari et al. (2021), as in the posterior package.}
#'   \item{`no_clustering`}{The data do not show that `sigma2` is above 0; or it is probably below
#'     0.3, and they have not narrowed `phi`. The map may still have broad hot spots.}
#'   \item{`unresolved`}{`phi` is below the side of a pixel; or below three, if there is a nugget.
#'     Other pixels would give another `phi`. The map still holds at this size.}
#'   \item{`prior`}{The data have taken less than half off the prior's variance of `log(phi)`.}
#'   \item{`divergent`}{More than 1% of the sampler's transitions diverged, even with smaller steps,
#'     so the intervals may be too narrow. Narrow the `priors`, or leave out a part of the field.}
#' }
#'
#' @inheritParams fit_snapped
#' @param X The events, as in [fit_snapped()]; or an `sf` layer with a column of counts.
#' @param lambda What the field varies about. `NULL` is a constant. A formula such as
#'   `~ elev + offset(log(population))` has its slopes estimated, and may have smooths such as
#'   `s(elev)`. An image, a grid or a function of x and y is an offset, whose level does not matter.
#'   A `ppp` is a sample of controls.
#' @param by String: the column of the marks that has each event's type. It can also be a vector of
#'   the types.
#' @param period The length of the periods that each get a map: `"day"`, `"week"`, `"month"`,
#'   `"quarter"`, `"year"` or a number of days; or a vector of the breaks between them.
#' @param time The dates for those periods: the name of a column, or a vector. By default they are
#'   found by [event_dates()].
#' @param data The covariates: a named list of images, grids and functions of x and y; a grid with
#'   named layers; or `sf` polygons or points, or a file of them. With periods they may vary in
#'   time; see [spatmmc_periods].
#' @param counts String: the column of the layer `X` that has the counts. It can also be the left
#'   side of the formula. For polygons it need not be named if it is `count`, `counts`, `n`,
#'   `events` or `cases`. Polygons can have several, one for each type.
#' @param precision A formula for the chance that an event is snapped, such as `~ distance`. The
#'   default has the terms of `lambda`. `~ 1` takes that chance as constant within each cell.
#' @param radius A number, or numbers named by class: how far from its recorded place an event that
#'   is not in a cell may be; see [set_snapping()]. Around piles of events, the discs are cut where
#'   they meet.
#' @param eps A number: the side of a pixel, in the unit of the pattern. That is km for events from
#'   [read_events()] and for polygons in degrees; other polygons with counts keep their own unit,
#'   which is often the metre. The default puts about seven pixels in the window for each event, and
#'   from about 1,600 to 30,000 in all. If the cells are squares, it is made to divide their side or
#'   to be a multiple of it, and so should yours. With the default, maps have pixels half as wide if
#'   exact events crowd into a few of them; see [predict.spatmmc_field()].
#' @param long Logical: whether the field has a long scale.
#' @param nugget Logical: whether it has a nugget. By default it has if at least 2% of the events
#'   repeat a place that is known to within a pixel.
#' @param priors A named list, of two numbers for each parameter that is to have another prior.
#' @param chains A whole number: the chains, which share the threads.
#' @param ess,max_iter Whole numbers. The chains stop when they agree and have this effective sample
#'   size, both in the bulk and in the tails, or after this many iterations each.
#' @return A fit of class `spatmmc_field`; see [spatmmc_field] for its methods.
#' @references Møller, J., Syversveen, A. R. and Waagepetersen, R. P. (1998) Log Gaussian Cox
#'   processes. *Scandinavian Journal of Statistics* 25, 451-482.
#'
#'   Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021)
#'   Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#'   MCMC. *Bayesian Analysis* 16, 667-718.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' fit <- fit_field(X, partition = 50, eps = 20, chains = 2, ess = 60)
#' summary(fit)
#' plot(fit)
#' @examplesIf requireNamespace("sf", quietly = TRUE)
#' # Sudden infant deaths in North Carolina's counties, per birth.
#' counties <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)
#' fit <- fit_field(counties, lambda = SID74 ~ I(NWBIR74 / BIR74) + offset(log(BIR74)), eps = 20)
#' confint(fit, "trend")
#' @export
fit_field <- function(X, partition = NULL, snapped = NULL, lambda = NULL, ..., data = NULL,
                      counts = NULL, radius = NULL, eps = NULL, long = TRUE, nugget = NULL,
                      priors = NULL, chains = 4, ess = 150, max_iter = 1000, window = NULL,
                      precision = NULL, by = NULL, time = NULL, period = NULL) {
  if ("weights" %in% ...names()) {
    abort_weights("`weights` cannot be used.")
  }
  check_dots_empty(...)
  note_null_partition(X)
  check_given("X", topic = "pattern")
  if (inherits(X, "formula") || inherits(partition, "formula")) {
    abort("lambda", "Name the formula, as in `fit_field(polygons, lambda = cases ~ 1)`.")
  }
  given <- as_given(match.call())
  # These stay valid when files are gone, and keep their columns for a later formula.
  given$values$partition <- partition <- with_layers_read(partition, "partition")
  given$values$data <- data <- if (is_regions(data)) as_layer(data, "data") else data
  eps <- if (!is.null(eps)) check_positive(eps, "eps")
  problem <- field_problem(
    X, partition, snapped, lambda, data, counts, radius, eps, window, precision, by, time, period
  )
  given$values[names(problem$kept)] <- problem$kept
  pattern <- problem$pattern
  baseline <- problem$baseline
  settings <- field_settings(pattern, baseline, eps, long, nugget, priors, chains, ess, max_iter)
  result <- core_on_pixels(rs_fit_field(
    pattern$handle, snapping_for_core(problem$snapping), field_for_core(settings, baseline),
    is.null(eps), draw_seed()
  ), eps, pattern$window)
  result <- field_from_core(result, baseline, problem$types)
  new_field(given, result, settings, pattern, problem$snapping, baseline$lambda)
}

#' All that a field is fitted to
#'
#' @inheritParams fit_field
#' @param ... The other arguments of `fit_field()`, which are about the model and its sampler.
#' @return A list: the `pattern`, its `snapping`, the `baseline`, any `types`, any arguments that
#'   must be `kept` in another form than they were given, and a function that gives the
#'   `baseline_for` other types.
#' @noRd
field_problem <- function(X, partition = NULL, snapped = NULL, lambda = NULL, data = NULL,
                          counts = NULL, radius = NULL, eps = NULL, window = NULL,
                          precision = NULL, by = NULL, time = NULL, period = NULL, ...) {
  X <- as_sf_if_foreign(X, "X")
  if (has_counts(X, counts, lambda)) {
    given <- list(partition = partition, snapped = snapped, radius = radius, window = window)
    source <- events_of_layer(X, count_column(X, counts, lambda), lambda, given, by, time, period)
    lambda <- if (inherits(lambda, "formula") && length(lambda) == 3) lambda[-2] else lambda
    precision <- if (is.null(precision)) source$precision else precision
  } else {
    source <- list(events = located_events(X, partition, snapped, radius, window))
  }
  source <- with_types(source, lambda, by, mget(c("partition", "snapped", "radius")))
  source <- with_periods(source, time, period)
  lambda <- if (!inherits(lambda, "ppp")) lambda
  pattern <- source$events$pattern
  types <- source$types
  snapping <- unpeopled <- without_overlaps(source$events$snapping, pattern$X)
  layers <- c(source$layers, partition_layers(source$events))
  data <- if (is.null(types$calendar)) data else as_panel_if_repeated(data, time)
  baseline_for <- function(types) {
    baseline <- resolve_baseline(lambda, precision, data, layers, pattern, unpeopled, eps, types)
    c(baseline, list(labels = type_labels(types), spans = spans_for_core(types$calendar)))
  }
  baseline <- baseline_for(types)
  if (diff(range(baseline$offsets)) > 0) {
    people <- exp(baseline$offsets - max(baseline$offsets)) * baseline$areas
    snapping <- with_room_for(snapping, pattern$X, baseline$places, people)
  }
  list(
    pattern = pattern, snapping = snapping, baseline = baseline, types = types, kept = source$kept,
    baseline_for = baseline_for
  )
}

# The arguments are those of `field_problem()` and of `counted_events()`.
events_of_layer <- function(X, column, lambda, given, by, time, period) {
  if (length(column) == 1 && is_polygon_layer(X)) {
    if (!is.null(by)) {
      abort(
        "by", "`by` is for events. Give each polygon one row, with a column of counts for each ",
        "type, and name those columns as `counts`."
      )
    }
    if (length(c(time, period)) > 0 && has_only_polygons(X)) {
      return(panel_events(X, column, lambda, given, time))
    }
  }
  counted_events(X, column, all.vars(lambda), given)
}
