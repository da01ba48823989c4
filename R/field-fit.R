#' Map the risk behind snapped events
#'
#' @description
#' `fit_field()` maps where events are likely, and says how certain the map is. It fits a Bayesian
#' Poisson regression with a spatial random effect, which is known as a log-Gaussian Cox process.
#' Use it when some or all of the events are *snapped*: recorded at the centre of a district or at
#' the nearest town, and not where they happened. It also takes exact events, and counts in
#' polygons. There is no bandwidth to choose.
#'
#' ```r
#' X <- set_snapping(read_events("events.csv", window = districts), districts)
#' fit <- fit_field(X, lambda = ~ offset(log(population)))
#' plot(fit)                # the relative risk per head
#' summary(fit)             # the parameters, with credible intervals
#' predict(fit, districts)  # each district's expected count and relative risk
#' ```
#'
#' This page describes the model and its inputs. Other pages describe what to do with it:
#'
#' * [spatmmc_regression]: the effects of covariates, and a regression table.
#' * [spatmmc_types]: cases against controls, or one type of event against another.
#' * [spatmmc_periods]: change over time, and forecasts.
#' * [predict.spatmmc_field()]: maps, and expected counts in any polygons.
#' * [spatmmc_field]: `summary()`, `plot()` and the other methods.
#' * `vignette("field")`: an example on real data, and the measured accuracy.
#'
#' @details
#' The study region, or *window*, is divided into small square pixels. The model describes the
#' *intensity* in each pixel, which is the expected number of events per unit of area. The log of
#' the intensity is the sum of two things. The *baseline* is the intercept, with any covariates and
#' offset in `lambda`. The *field* is a random effect that takes similar values in nearby pixels.
#' The field has several parts, which the section "Parts of the field" lists.
#'
#' An event with an exact location counts in its own pixel. A snapped event may have happened
#' anywhere in its *cell*, such as its district, so its contribution to the likelihood is the
#' intensity summed over that cell. For an event that was recorded at a town, the cell is the town's
#' catchment; see [near_places()]. Estimating a fine map from coarse locations in this way is known
#' as disaggregation, or change of support.
#'
#' The posterior is sampled by Hamiltonian Monte Carlo, a form of MCMC. The result is therefore
#' random, so call `set.seed()` first if you want to repeat a fit exactly. The running time depends
#' mostly on the number of pixels, and grows only slowly with the number of events. For a quicker
#' fit, raise `eps`.
#'
#' @section Population and covariates:
#' Give the population at risk as an offset. With `lambda = ~ offset(log(population))`, the relative
#' risks are per head. Without an offset, area is the exposure, as if you had added
#' `offset(log(area))` to a `glm()` of counts in polygons.
#'
#' An offset suits places where events happen to residents. A park or an airport may have few
#' residents and many events. Its relative risk is then very high and says little, and its predicted
#' count can be far too low. If such places matter, leave the offset out.
#'
#' A variable in the formula is looked for in three places, in this order:
#'
#' 1. in `data`;
#' 2. among the columns of the polygons that were given to [set_snapping()], or as `partition` or
#'    `X`;
#' 3. in the environment where the formula was written.
#'
#' All the columns that a formula uses must come from one set of polygons. If you add a column to
#' the districts after calling `set_snapping()`, give the districts again, as `data`.
#'
#' What an offset means depends on its source.
#'
#' * In a column of **polygons**, the offset is each polygon's *total*, as in `glm()`. The total is
#'   spread evenly over the polygon.
#' * In a column of **points**, such as the centres of census blocks, the offset is each point's
#'   total. The total is spread over the area that is nearer to that point than to any other. The
#'   point's other columns apply to the same area.
#' * In a **grid** (a raster), the offset is a density, such as people per square km. Its unit does
#'   not matter.
#'
#' Awkward values are handled as follows.
#'
#' * Where the population or other exposure in an offset is zero, it is replaced by 1% of its mean
#'   over the window, with a message. Events do happen where nobody lives, but the relative risk in
#'   such places is arbitrary.
#' * Where a covariate is `NA`, the nearest known value is used, with a warning.
#' * A common code for missing data, such as -9999 or -3.4e38, is treated as `NA` if it is far from
#'   all the other values, with a warning.
#' * Where the formula needs a number, text such as "12 500" is read as a number, with a message. A
#'   withheld count such as "<5" is an error, because only you can decide what should replace it.
#'
#' A covariate that varies as smoothly as the field is hard to tell apart from the field, so its
#' slope gets a wide interval. This is known as spatial confounding; see [spatmmc_regression].
#'
#' @section Counts in polygons or at points:
#' In place of single events, `X` can be an `sf` layer with a column of counts. Such a layer needs
#' no call to `set_snapping()`.
#'
#' ```r
#' fit_field(counties, lambda = cases ~ poverty + offset(log(population)))
#' ```
#'
#' * **Polygons.** The events of a polygon may have happened anywhere in it. Polygons whose count is
#'   `NA` are left out, with a warning.
#' * **Points,** such as villages. You must name the column of counts, and give a `window`. If some
#'   points have a count of 0, or if the formula uses their columns, the points are taken to be the
#'   full list of places at which an event could have been recorded; see [near_places()]. Otherwise
#'   the counts are treated like any other events that share locations.
#' * **Polygons and points in one layer.** This suits data in which some areas report places and
#'   other areas report only totals. The default `window` is the union of the polygons, or the
#'   convex hull of the layer if some points lie outside the polygons. A point's covariates apply to
#'   the area that is nearest to the point and is not in any polygon.
#'
#' The counts must be of separate events. A weight, such as the number of deaths in each attack,
#' would make one massacre look like hundreds of independent events. For that reason a `weights`
#' argument is refused. So are the columns in which the conflict datasets give their casualties,
#' such as `best`, `fatalities` and `nkill`.
#'
#' @section Warnings:
#' The fit checks itself, and warns if its estimates are doubtful. `fit$diagnosis` is `"sound"` if
#' there is no doubt, and is otherwise the first of the problems below that applies. The warning has
#' the matching class, such as `spatmmc_warning_unresolved`.
#' \describe{
#'   \item{`not_converged`}{The MCMC chains have not run for long enough. Raise `max_iter`, or raise
#'     `eps` for a quicker fit. The check covers `phi`, `sigma2`, `type_variance`, `change_variance`
#'     and the coefficients. It fails if a rank-normalised R-hat is 1.05 or more, or if a bulk or
#'     tail effective sample size is under 100 (or under `ess`, if you set that lower). These are
#'     the diagnostics of Vehtari et al. (2021), which the posterior package also uses.}
#'   \item{`no_clustering`}{The data show no clear clusters, so `phi` and `sigma2` rest mostly on
#'     their priors. The map is still valid, and may have broad hot spots. This applies if the data
#'     do not show that `sigma2` is above 0. It also applies if the estimate of `sigma2` is below
#'     0.3 and the data say little about `phi`.}
#'   \item{`unresolved`}{The clusters are too small for the pixels, so pixels of another size would
#'     give another `phi` and `sigma2`. The map is still valid at its own resolution. To measure
#'     `phi`, lower `eps` or fit a smaller window. This applies if `phi` is less than the side of
#'     one pixel, or of three pixels if the field has a nugget.}
#'   \item{`prior`}{The data say little about `phi`, so its estimate rests mostly on its prior. This
#'     applies if the posterior variance of `log(phi)` is more than half of its prior variance.}
#'   \item{`divergent`}{The sampler may have missed part of the posterior, so the intervals may be
#'     too narrow. Give narrower `priors`, or leave out a part of the field. This applies if more
#'     than 1% of the sampler's transitions diverged, even after it reduced its step size.}
#' }
#'
#' @inheritParams fit_snapped
#' @param X The events: usually the result of [set_snapping()], but also any other point pattern
#'   (`ppp`) or `sf` points. [fit_field()] also takes an `sf` layer with a column of counts.
#' @param lambda The baseline, which is the part of the intensity that you can explain. One of:
#'   * `NULL`, for a constant;
#'   * a formula, as in `glm()`, such as `~ elev + offset(log(population))`. It may have smooth
#'     terms, such as `s(elev)`;
#'   * an image (`im`), a grid from terra or stars, or a function of `x` and `y`. The baseline is
#'     then proportional to it, as with an offset;
#'   * a point pattern (`ppp`) of controls; see [spatmmc_types].
#' @param ... Must be empty.
#' @param by String: the name of the column that holds each event's type. It can also be a vector
#'   with a type for each event. See [spatmmc_types].
#' @param period The periods of time that each get a map. Give a string (`"day"`, `"week"`,
#'   `"month"`, `"quarter"` or `"year"`), a number of days, or a vector of the breaks between
#'   periods. See [spatmmc_periods].
#' @param time The dates of the events, for a fit with periods: a string that names their column, or
#'   a vector with a date for each event. By default they are the dates that [set_snapping()] stored
#'   or that [event_dates()] finds.
#' @param data The covariates that the formulas name. Give `sf` polygons or points, or the path of a
#'   file of them; a grid with named layers; or a named list of images, grids and functions of `x`
#'   and `y`. In a fit with periods, covariates may vary in time; see [spatmmc_periods].
#' @param counts String: the column of counts, if `X` is an `sf` layer with counts. You can instead
#'   name the column on the left side of the formula. In polygons, a column called `count`,
#'   `counts`, `n`, `events` or `cases` is found without being named. For polygons with several
#'   types of event, give a character vector with a column for each type.
#' @param precision A one-sided formula, such as `~ distance`, for the probability that an event is
#'   snapped. By default it has the covariates of `lambda`. `~ 1` assumes that the probability is
#'   constant within each cell. See [spatmmc_regression].
#' @param radius A number, or a vector of numbers named by class: how far an event may be from its
#'   recorded place, if the event was not snapped to a cell. See [set_snapping()]. If many of these
#'   events share locations, the discs of this radius are trimmed so that they do not overlap.
#' @param eps A number: the side of a pixel, in the unit of the coordinates. The unit is km for
#'   events from [read_events()] and for polygons in degrees. Other polygons with counts keep their
#'   own unit, which is often the metre.
#'
#'   The default gives about seven pixels for each event, and from about 1,600 to 30,000 pixels in
#'   all. The upper limit counts the whole bounding box, because every pixel in it costs time. A
#'   country of islands therefore gets coarse pixels; lower `eps`, or fit the islands separately.
#'
#'   If the events were snapped to squares, the default either divides the squares' side or is a
#'   multiple of it. Choose your own value in the same way. With the default, the maps may be drawn
#'   on pixels half as wide, if exact events crowd into a few pixels; see
#'   [predict.spatmmc_field()].
#' @param long Logical: whether the field has a *long scale*, a very smooth part that takes up broad
#'   regional trends.
#' @param nugget Logical: whether the field has a *nugget*, a part that is independent from pixel to
#'   pixel and takes up repeated events at one address. By default the field has a nugget if at
#'   least 2% of the events repeat a location that is known to within a pixel.
#' @param priors A named list, to replace default priors. Each element is named after a parameter,
#'   and has two numbers: the prior's median, and the standard deviation of its logarithm.
#' @param chains A whole number: how many MCMC chains to run. They run in parallel, on the available
#'   threads.
#' @param ess A whole number: the effective sample size to aim for. Sampling stops once the chains
#'   agree and have reached this size, both in the bulk and in the tails of the posterior.
#' @param max_iter A whole number: the most iterations that each chain may run.
#' @return A fitted model of class `spatmmc_field`. [spatmmc_field] describes how to summarise and
#'   plot it, and [predict.spatmmc_field()] how to get maps and counts from it.
#' @seealso [cross_validate()] to compare fits, [goodness_of_fit()] to check a fit, and
#'   [impute_locations()] to draw plausible true locations for the snapped events.
#' @references Møller, J., Syversveen, A. R. and Waagepetersen, R. P. (1998) Log Gaussian Cox
#'   processes. *Scandinavian Journal of Statistics* 25, 451-482.
#'
#'   Vehtari, A., Gelman, A., Simpson, D., Carpenter, B. and Bürkner, P.-C. (2021)
#'   Rank-normalization, folding, and localization: an improved R-hat for assessing convergence of
#'   MCMC. *Bayesian Analysis* 16, 667-718.
#' @examples
#' # Trees, of which 60% are moved to the centres of squares of side 50 m.
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' # Large pixels and short chains keep the example quick.
#' fit <- fit_field(X, eps = 20, chains = 2, ess = 60)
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
