#' Map the risk over time, and forecast it
#'
#' Where is the risk rising, and what is expected next? `fit_field(period = )` maps each week,
#' month or year in one fit, allowing for the snapping. Its methods then give the map of any period,
#' the change between two, and forecasts.
#'
#' Do not compare the maps of separate fits. Each smooths the lasting hot spots by a different
#' amount, which passes for a change.
#'
#' @section Giving the periods:
#' * `period` is `"day"`, `"week"`, `"month"`, `"quarter"` or `"year"`; a width, in days if the
#'   events have dates; or the breaks between periods. A week starts on Monday.
#' * `time` names the column of the dates, if [event_dates()] does not find it.
#' * Polygons with counts can be a *panel*, with one row for each polygon and period. Name the
#'   column of the periods as `time`. Every polygon needs a count in every period.
#' * There can be from 2 to 120 periods, and the periods times the pixels can be up to 4 million.
#'
#' An event with a vague date is shared among the periods that it may be in, by how busy they are.
#' One with no date is shared among them all. `fitted()` and [impute_locations()] take the middle
#' one of those periods.
#'
#' A period with no events has a rate near 0, and takes its shape from the periods around it. The
#' first or the last period counts as partly observed if the dates start late or end early by more
#' than chance allows. Its maps and counts are then scaled to the whole period, with a message.
#' Periods that are given by breaks count as wholly observed.
#'
#' @section The model:
#' All periods share the baseline and a lasting field. Each adds a level of its own, and three kinds
#' of change.
#'
#' * A **changing field** moves whole regions. It has the variance `change_variance` and the range
#'   `change_range`. It is autoregressive: its correlation from one period to the next is
#'   `exp(-1 / change_memory)`.
#' * A **local change** lets a town flare up while the next one stays calm. It has the variance
#'   `change_local` and the same memory, and is independent from square to square. A square is at
#'   least four pixels wide where events are few, and as small as a pixel where they crowd.
#' * **Noise** on those squares, with the variance `change_noise`, lasts for one period only.
#'
#' Their mean over all events is part of the lasting field, so `phi` and `sigma2` describe all
#' periods together. Changes within a square are missed. If `change_range` is under about four
#' pixels, the data cannot tell the changing field from the local change, and only the maps should
#' be read. The share of events that are snapped may differ from period to period.
#'
#' @section Covariates that vary in time:
#' A covariate in `lambda` or `precision`, or an offset, may be any of these.
#'
#' * A column of a panel of polygons, which is `X` itself or `data`. In `data`, the times are in a
#'   column named `time`, `date` or `year`, or named like the events' own.
#' * A grid with a layer for each time, or a list of images, as in `data = list(rain = grid)`. Its
#'   times are those of `terra::time()`, or else the names of its layers.
#' * A function of `x`, `y` and `t`. It gets the start of one period as `t`.
#' * `t` itself. If the events have dates, it is a `Date`, and a slope on it is per day. It can be
#'   compared with a year or a date, so a before-and-after design is `~ treated * (t >= 2016)`. If
#'   each district has its own `start`, write `~ I(t >= start)`, with `Inf` for never.
#'
#' A name that is not in `data` is looked for where the formula was written. That is how to use a
#' grid and a panel together.
#'
#' A number that changes within a period is averaged over it. `lag(rain)` is the value one period
#' earlier, `lag(rain, 2)` two, and `lead(rain)` one later. Where a value is not known, the nearest
#' earlier one is used, or else the first, with a warning. To give values from before or after the
#' data, add rows to a panel, with `NA` as their count. `scale()` and `poly()` are taken over the
#' window's area and all periods, so their slopes differ from those of `glm()`.
#'
#' The slope of such a term compares each place with itself over time, against the change elsewhere,
#' like a regression with an effect for each district and each period. To that end the term's mean
#' over time has a slope of its own, which is not reported (Mundlak 1978). A term that changes alike
#' everywhere, such as `t`, has no slope, since the periods' levels take its place. A fit with a
#' slope in time has no marginal slopes. A smooth cannot vary in time.
#'
#' A formula also knows the periods as the factor `period`, so `~ treated * period` gives each its
#' own slope on a covariate that is fixed, such as being treated at all. A forecast keeps the last.
#'
#' @section What a slope says about causes:
#' A slope in time is not biased by anything that lasts, such as a treatment going to the places
#' that are always riskiest. Nor is it biased by what changes everywhere at once, or by geocoding
#' that improves where the treatment is. Its interval allows for places drifting apart by chance.
#'
#' It is the effect of the treatment only if the treated places would otherwise have changed like
#' the rest. That fails if they were picked after a bad spell, which would have faded anyway; if
#' something else began there at the same time; if reporting changed there; or if events moved to
#' untreated places. To check the first, fit `~ treated * period`, and look for a rise in the slopes
#' before the treatment. `vignette("time")` measures that bias.
#'
#' @section Maps and changes:
#' In [predict.spatmmc_field()], [exceedance()], `plot()` and [simulate.spatmmc_field()], `time` is
#' any date within a period, or its label. A relative risk is against the average of all periods, so
#' it shows a change in level too. Without `time`, `plot()` draws every period on one scale, and
#' `predict()` is of all periods together.
#'
#' `versus` gives the periods to divide by. A ratio of 2 means twice the events per day. So
#' `exceedance(fit, 1, time = 2016, versus = 2010)` is the probability of a rise. That ratio is the
#' plain change, which includes any in an offset or a covariate. It is not per head. A relative risk
#' without `versus` is what the offset and the covariates of its period leave unexplained.
#'
#' `plot(fit, "course", newdata = districts)` draws each district's count over the periods, with its
#' band. [to_terra()] and [to_stars()] turn the maps of several periods into one grid.
#'
#' @section Forecasts:
#' A `time` after the data is a forecast. The changing field is carried forward, and fades towards
#' the lasting one. The total of the window follows a random walk, with noise, and with a season if
#' the periods are shorter than a year. So a forecast does not extend a trend. Its estimate has the
#' median of that total, since the mean would grow with the uncertainty alone. For limits on the
#' count that will be observed, use `interval = "prediction"`. [cross_validate()] with `method =
#' "future"` shows whether the forecasts beat simpler ones on your data.
#'
#' A forecast uses the later values of any covariates that vary in time, for up to 12 periods. Where
#' it has none, it keeps the last ones, with a message.
#'
#' @seealso [fit_spacetime()] and [near_repeat()] ask instead whether one event makes another
#'   likelier, within days and at short distances.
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
      abort(arg, "Each of `", arg, "` must lie within one period, such as \"", labels[count], "\".")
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
  kept <- format_number(exp(-1 / central_limits(fit$draws[, "change_memory"], 0.95)), 2)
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
      "The changes in the map have a correlation of ", kept[1], " to ", kept[2], " from one ",
      "period to the next."
    ),
    vapply(unique(c(count - 1, 1)), of_change, "")
  )
}
