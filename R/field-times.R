#' Map the risk over time, and forecast it
#'
#' @description
#' Where is the risk rising, and how many events should be expected next? To answer such questions,
#' give [fit_field()] a `period`. One fit then gives a map for each week, month or year, the change
#' between any two periods, and forecasts. The fit allows for events that are known only to a
#' district.
#'
#' In these calls, the events have dates from 2015 to 2023.
#'
#' ```r
#' X <- set_snapping(read_events("events.csv", window = districts), districts)
#' fit <- fit_field(X, period = "year")
#' plot(fit, time = 2020:2023)            # a map for each of these years
#' plot(fit, time = 2023, versus = 2015)  # the change, as a rate ratio
#'
#' # A time after the data gives a forecast: a map, or each district's count
#' plot(fit, time = 2024)
#' predict(fit, districts, time = 2024, interval = "prediction")
#'
#' # Are the forecasts better than simple ones?
#' cross_validate(fit, method = "future", folds = 3)
#' ```
#'
#' Do not fit each period separately and compare the maps. Each fit would smooth the persistent hot
#' spots by a different amount, and that difference would look like a change.
#'
#' `vignette("time")` has examples on real data, and the measured accuracy.
#'
#' @section Giving the periods:
#' * `period` is usually `"day"`, `"week"`, `"month"`, `"quarter"` or `"year"`. A week starts on
#'   Monday. `period` can also be a number, which is the length of a period (in days, if the events
#'   have dates), or a vector of the breaks between periods.
#' * The dates are found by [event_dates()]. If it does not find them, name their column as `time`.
#' * Polygons with counts can form a *panel*, with one row for each polygon and period. Name the
#'   column of the periods as `time`. Every polygon needs a count in every period.
#'
#' A fit can have from 2 to 120 periods. The number of periods times the number of pixels can be at
#' most 4 million. Many periods make a fit slow, so raise `eps` or use longer periods if you need a
#' quicker one. A fit cannot have both periods and types.
#'
#' @section Maps and changes:
#' [predict.spatmmc_field()], [exceedance()], `plot()` and [simulate.spatmmc_field()] take the
#' argument `time`, which picks periods. Give any date within a period, or the period's label, such
#' as `2016` for a year, `"2016 Q3"` for a quarter or `"2016-07"` for a month. Each value must lie
#' within one period, so `2016` does not stand for all the months of that year. Without `time`,
#' `plot()` draws every period on a common colour scale, and `predict()` describes all periods
#' together.
#'
#' The relative risk of one period is relative to the average of all periods, so it also shows
#' whether that period was busy or quiet overall. If the model has an offset or covariates, the
#' relative risk is what their values in that period leave unexplained.
#'
#' To map a change, give the periods to divide by as `versus`. The result is a rate ratio: 2 means
#' twice as many events per day. For example, `exceedance(fit, 1, time = 2016, versus = 2010)` maps
#' the probability that the rate rose from 2010 to 2016. This ratio is the plain change in the rate
#' of events. It includes any change that is due to an offset or a covariate, so it is not a change
#' per head.
#'
#' `plot(fit, "course", newdata = districts)` draws the expected count over time, with a credible
#' band, for each of up to 25 districts. [to_terra()] and [to_stars()] turn the maps of several
#' periods into one raster with several layers.
#'
#' @section Forecasts:
#' To forecast, give a `time` after the end of the data. Any fit can forecast 12 periods ahead. A
#' fit of more than 12 periods can forecast as many as it has. With districts, `predict()` returns
#' each district's forecast in the column `count`. To map it, use `plot(fit, "mean", time = )`.
#'
#' Give `interval = "prediction"` to make `lower` and `upper` an interval for the count that will be
#' observed. The default interval is narrower, because it is for the expected count.
#'
#' A forecast has two parts.
#'
#' * **Where the events will be.** Recent changes in the map are carried forward, and fade with time
#'   towards the persistent map.
#' * **How many events there will be.** The log of the total rate follows a random walk with noise.
#'   If the periods are shorter than a year, it also has a season, which takes two years or more to
#'   learn well. The forecast total is a median, because a mean would drift upward the further ahead
#'   you look.
#'
#' A forecast therefore does not extend a rising or falling trend. Before you rely on forecasts, use
#' [cross_validate()] with `method = "future"` to see whether they beat simpler ones on your data.
#'
#' If a covariate varies in time, the forecast uses the covariate's future values, for up to 12
#' periods. Where you gave no future values, the forecast keeps the last known ones, with a message.
#'
#' @section Vague dates and incomplete periods:
#' An event with a vague date is shared among the periods that it may be in, according to how busy
#' those periods are. An event with no date is shared among all periods. `fitted()` and
#' [impute_locations()] need one period for each event, and use the middle one of its possible
#' periods.
#'
#' A period with no events gets a rate near 0, and the shape of its map comes from the neighbouring
#' periods.
#'
#' Data often start or end in the middle of a period. The first period counts as partly observed if
#' the dates start later than chance would explain, and the last period if they end earlier. The
#' maps and counts of a partly observed period are scaled up to the whole period, with a message. If
#' you give `period` as breaks, every period counts as fully observed.
#'
#' @section The model:
#' All periods share the baseline and a persistent field (the spatial random effect) that
#' [fit_field()] describes. Each period adds its own intercept, and three kinds of change.
#'
#' * The **changing field** raises or lowers the risk of whole regions. It has the variance
#'   `change_variance` and the range `change_range`. It is autoregressive in time: its correlation
#'   from one period to the next is `exp(-1 / change_memory)`.
#' * The **local change** lets one town flare up while the next town stays calm. It is independent
#'   from one small square of the map to the next. It has the variance `change_local`, and the same
#'   correlation in time as the changing field. A square is at least four pixels wide where events
#'   are few, and as small as one pixel where events are crowded.
#' * The **noise** is independent from square to square too, and lasts for only one period. It has
#'   the variance `change_noise`.
#'
#' The average of these changes over all events belongs to the persistent field. So `phi` and
#' `sigma2` describe all periods together; `vignette("methods")` says which `phi` and `sigma2` to
#' report. The share of events that are snapped may differ from period to period.
#'
#' The model misses changes within a square. If `change_range` is less than about four pixels, the
#' data cannot tell the changing field from the local change. In that case, use the maps but do not
#' interpret the parameters of the change.
#'
#' @section Covariates that vary in time:
#' An offset, or a covariate in `lambda` or `precision`, can vary in time. Give it in one of these
#' forms.
#'
#' * **A column of a panel of polygons,** which has one row for each polygon and period. The panel
#'   can be `X` itself or `data`. In `data`, the column of times must be named `time`, `date` or
#'   `year`, or have the same name as the events' column of times.
#' * **A grid with a layer for each time,** or a list of images, as in `data = list(rain = grid)`.
#'   The times are those of `terra::time()`, or else the names of the layers.
#' * **A function of `x`, `y` and `t`.** It is called for one period at a time, with the start of
#'   that period as `t`.
#' * **The time `t` itself.** If the events have dates, `t` is a `Date`, so the slope of an
#'   interaction such as `treated:t` is per day. You can compare `t` with a year or a date, so a
#'   before-and-after design is `~ treated * (t >= 2016)`. If each district has its own starting
#'   time in a column `start`, write `~ I(t >= start)`, and set `start` to `Inf` for districts that
#'   were never treated.
#'
#' To use a grid and a panel together, give the panel as `data` and name the grid in the formula. A
#' variable that is not in `data` is looked for in the environment where the formula was written.
#'
#' In a formula, `lag(rain)` is the value one period earlier, `lag(rain, 2)` is the value two
#' periods earlier, and `lead(rain)` is the value one period later. To supply values from before or
#' after the events, add rows to the panel. If the panel has counts, set them to `NA` in those rows.
#'
#' A numeric covariate that changes within a period is averaged over the period. If a covariate has
#' no value for a period, its nearest earlier value is used, or else its first value, with a
#' warning. `scale()` and `poly()` are computed over the whole area and all periods, so their slopes
#' differ from those of `glm()`.
#'
#' A formula can also use the factor `period`. For a covariate that is constant in time, such as
#' whether a district is ever treated, `~ treated * period` gives a separate slope in each period. A
#' forecast keeps the slope of the last period.
#'
#' @section The slope of a covariate that varies in time:
#' Such a slope compares each place with itself over time, relative to the change elsewhere. It is
#' like the slope in a regression with fixed effects for districts and periods. In a
#' before-and-after design, it is a difference in differences. To achieve this, the model also
#' includes the covariate's mean over time at each place, with a slope that is not reported (Mundlak
#' 1978).
#'
#' A term that changes in the same way everywhere, such as `t` alone, gets no slope, because the
#' periods' intercepts absorb it. A fit with a covariate that varies in time has no marginal slopes
#' (see [spatmmc_regression]). A smooth term cannot vary in time.
#'
#' The slope is not biased by persistent differences between places, as when a treatment goes to the
#' places that are always riskiest. Nor is it biased by changes that happen everywhere at once, or
#' by geocoding that improves where the treatment is. Its interval allows for places drifting apart
#' by chance.
#'
#' The slope is the causal effect of a treatment only if the treated places would otherwise have
#' changed like the other places. This is the assumption of parallel trends. The causal reading
#' fails in each of these cases:
#'
#' * The places were chosen for treatment after a bad spell, which would have faded anyway.
#' * Something else began in those places at the same time.
#' * The reporting of events changed in those places.
#' * The treatment moved events to untreated places.
#'
#' To check for the first case, fit `~ treated * period`, and look for a rise in the slopes before
#' the treatment began. `vignette("time")` measures the bias that such a choice of places causes.
#'
#' @seealso [fit_spacetime()] and [near_repeat()] answer a different question: whether an event is
#'   followed by more events than usual, within days and at short distances.
#' @references Mundlak, Y. (1978) On the pooling of time series and cross section data.
#'   *Econometrica* 46, 69-85.
#' @examples
#' set.seed(1)
#' # A hot spot that moves east over eight periods.
#' when <- sample(8, 600, replace = TRUE)
#' X <- spatstat.geom::ppp(rbeta(600, 1 + when / 2, 3), runif(600))
#' fit <- fit_field(X, time = when, period = 1, eps = 0.05, chains = 2, ess = 50)
#' plot(fit, time = c(1, 4, 8, 9))
#' plot(fit, "exceedance", threshold = 1, time = 8, versus = 1)
#' @name spatmmc_periods
NULL

has_periods <- function(fit) {
  !is.null(fit$strata$calendar)
}

is_forecast <- function(fit, strata) {
  has_periods(fit) & strata > length(fit$strata$calendar$observed)
}

#' Which periods are meant?
#'
#' @param fit A field fit.
#' @param group,versus,time What the user gave.
#' @return A list of the `fit`, with any periods of a forecast, and of `group` and `versus` as
#'   `choose_strata()` takes them.
#' @noRd
with_times <- function(fit, group, versus, time) {
  fit <- with_refiner(fit)
  if (!has_periods(fit)) {
    if (!is.null(time)) {
      abort("time", "`time` picks a period, and this fit has none. Fit them with `period`.")
    }
    return(list(fit = fit, group = group, versus = versus))
  }
  if (!is.null(group) && !(is_pooled(group) && is.null(time) && is.null(versus))) {
    abort("group", "This fit has periods, and no types. Pick a period with `time`.")
  }
  if (is_pooled(group)) list(fit = fit, group = group) else with_picked_periods(fit, time, versus)
}

# `picked` is the result of `with_times()`.
note_unused_columns <- function(picked, newdata) {
  timed <- unique(sub(".*[(]([^,)]*).*", "\\1", names(picked$fit$strata$future$known)))
  unused <- setdiff(intersect(timed, names(newdata)), picked$fit$arguments$time)
  if (length(unused) > 0) {
    inform(
      "periods", "These results use the fit's own values of ", quote_all(unused, "`"), ", and not ",
      "those in `newdata`. For the rate ratio at other values, give a plain data frame."
    )
  }
  column <- picked$fit$arguments$time
  if (is.null(picked$group) && is.character(column) && any(column %in% names(newdata))) {
    inform(
      "periods", "These results are of all periods together, whatever `", column[1], "` is in ",
      "`newdata`. Pick periods with `time`."
    )
  }
}

# With only `versus`, the last period is meant.
with_picked_periods <- function(fit, time, versus) {
  calendar <- fit$strata$calendar
  count <- length(calendar$observed)
  against <- match_periods(calendar, versus, "versus")
  picked <- if (is.null(time)) count[!is.null(versus)] else match_periods(calendar, time, "time")
  if (any(picked %in% against)) {
    abort("versus", "`versus` must be other periods than `time`.")
  }
  fit <- with_forecast(fit, max(0, picked, against) - count)
  labels <- function(periods) if (length(periods) > 0) type_names(fit)[periods]
  list(fit = fit, group = labels(picked), versus = labels(against))
}

match_periods <- function(calendar, given, arg) {
  if (is.null(given)) {
    return(integer())
  }
  count <- length(calendar$observed)
  ahead <- max(count, 12)
  labels <- period_labels(calendar, ahead)
  found <- if (is.character(given) || is.factor(given)) match(as.character(given), labels) else NA
  if (anyNA(found)) {
    times <- times_like(given, calendar$is_dated, arg)
    breaks <- breaks_ahead(calendar, ahead)
    found <- findInterval(times$start, breaks)
    if (any(found != findInterval(last_instants(times), breaks))) {
      abort(
        arg, "Each of `", arg, "` must lie within one period, such as \"", labels[count], "\", or ",
        "\"", labels[count + 1], "\" for a forecast."
      )
    }
  }
  if (length(found) == 0 || !all(found %in% seq_along(labels))) {
    abort(
      arg, "`", arg, "` must be in the periods from ", labels[1], " to ", labels[count], ", or in ",
      "a forecast up to ", labels[length(labels)], "."
    )
  }
  if (anyDuplicated(found)) {
    abort(arg, "`", arg, "` has ", labels[found[duplicated(found)][1]], " twice. Give it once.")
  }
  found
}

with_forecast <- function(fit, ahead) {
  if (ahead <= 0) {
    return(fit)
  }
  calendar <- fit$strata$calendar
  breaks <- breaks_ahead(calendar, ahead)
  has_season <- calendar$is_dated && mean(diff(breaks)) < 0.75 * days_per_year
  phases <- if (has_season) (breaks[-1] - diff(breaks) / 2) / days_per_year
  durations <- utils::tail(diff(breaks), ahead)
  covariates <- covariates_ahead(fit, ahead)
  fit$strata$each <- c(fit$strata$each, forecast_strata(fit, durations, covariates, phases))
  levels(fit$strata$values) <- period_labels(calendar, ahead)
  fit
}

covariates_ahead <- function(fit, ahead) {
  future <- fit$strata$future
  if (is.null(future)) {
    return(list())
  }
  lacking <- future$known[future$known < ahead]
  if (length(lacking) > 0) {
    calendar <- fit$strata$calendar
    lasts <- period_labels(calendar, ahead)[length(calendar$observed) + lacking]
    inform(
      "forecast", "The forecast keeps the last known values of ",
      paste0("`", names(lacking), "`, from ", lasts, collapse = ", and of "), ". A fit takes ",
      "up to ", most_known_ahead, " later periods from the layers of a grid or the rows of a panel."
    )
  }
  future$values[pmin(1 + seq_len(ahead), length(future$values))]
}

# The result of `one` for the strata that were `picked`. That of several periods is a list, or one
# long table.
for_picked <- function(picked, is_relative, one) {
  of_group <- function(group) one(choose_strata(picked$fit, group, picked$versus, is_relative))
  periods <- picked$group
  if (!has_periods(picked$fit) || length(periods) < 2) {
    return(of_group(picked$group))
  }
  each <- lapply(stats::setNames(nm = periods), of_group)
  if (!is.data.frame(each[[1]])) {
    return(if (inherits(each[[1]], "im")) spatstat.geom::as.solist(each) else each)
  }
  table <- do.call(rbind, unname(each))
  labels <- factor(rep(periods, each = nrow(each[[1]])), periods)
  `rownames<-`(add_columns(table, list(labels), "period"), NULL)
}

describe_periods <- function(fit) {
  labels <- type_names(fit)
  paste0(length(labels), ", from ", labels[1], " to ", labels[length(labels)])
}

explain_periods <- function(fit) {
  count <- length(type_names(fit))
  kept <- sprintf("%.2f", exp(-1 / central_limits(fit$draws[, "change_memory"], 0.95)))
  of_change <- function(earlier) {
    chosen <- list(group = count, versus = earlier)
    rates <- lapply(chosen, function(k) fit$strata$each[[k]]$totals / fit$strata$each[[k]]$span[1])
    overall <- format_number(unlist(effect_limits(cbind(rates$group / rates$versus), 0.95)), 3)
    contrast <- contrast_of(fit, chosen)
    paste0(
      "From ", type_names(fit)[earlier], " to ", type_names(fit)[count], ", the rate of the whole ",
      "window changed by a factor of ", overall[1], " (", overall[2], " to ", overall[3], "). ",
      if (length(contrast$places) == 0) "No single place clearly rose or fell." else
        explain_contrast(contrast, fit)
    )
  }
  c(
    paste0(
      "The correlation of the changes in the map, from one period to the next, is between ",
      kept[1], " and ", kept[2], " (95% interval). The higher it is, the longer a change lasts."
    ),
    vapply(unique(c(count - 1, 1)), of_change, "")
  )
}
