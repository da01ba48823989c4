#' Estimate the range, strength and duration of transient clusters
#'
#' @description
#' *Transient* clusters are hot spots that appear and then fade. `fit_spacetime()` describes them by
#' three numbers: their range `phi`, their strength `sigma2`, and their duration `tau`. Use it to
#' summarise the table of [near_repeat()], with confidence intervals.
#'
#' The fit uses only the interaction between place and time. Persistent hot spots and seasonal
#' patterns cancel out, so you need not choose a trend or a bandwidth. It allows for events that
#' were snapped to the centre of a cell such as a district, and for vague dates, such as those known
#' only to the month.
#'
#' Call [set_snapping()] first, and then `fit_spacetime(X)`. `vignette("time")` has an example, and
#' the measured accuracy. This `phi` and `sigma2` describe only the transient clusters, so they are
#' not the same quantities as those of [fit_snapped()] or [fit_field()]. `vignette("methods")` says
#' which to report.
#'
#' @section The model:
#' The model is a log-Gaussian Cox process in space and time. The logarithm of the rate of events is
#' the sum of three parts:
#' * a persistent map, which differs between places but does not change;
#' * a time trend or seasonal pattern of any shape, which is the same everywhere;
#' * a random effect with variance `sigma2`, which is similar in nearby places and on nearby days.
#'   Its correlation falls to 37% over a distance of `phi`, or over a time of `tau`.
#'
#' Right after an event, another event at the same spot is `exp(sigma2)` times as likely as usual.
#' At a distance \eqn{r} and a time lag \eqn{u} from the event, the factor is
#' \deqn{\exp\{\sigma^2 \exp(-r / \phi - u / \tau)\}.}{exp(sigma2 exp(-r / phi - u / tau)).}
#'
#' Real events often interact at several scales, which one range and one duration cannot describe.
#' The estimates then depend on `rmax` and `lag_max`. `plot()` shows such a misfit, and
#' [goodness_of_fit()] tests for it.
#'
#' @section Method:
#' Pairs of events are counted in bins, by their recorded distance and their lag. The counts are
#' fitted by quasi-likelihood, conditional on the totals for each distance and for each lag. Those
#' totals include some pairs from the transient clusters themselves, and the fit allows for that.
#'
#' Pairs of events on the same day are left out, because they are often two records of one incident.
#' If the events have times of day, only pairs at the same instant are left out. If the times are
#' plain numbers, a pair is left out only if it has both the same time and the same exact place.
#'
#' The standard errors come from a jackknife, which leaves out each stretch of time in turn. If the
#' study period is short compared with `tau`, it leaves out tiles of the map instead.
#'
#' @section Warnings:
#' `fit$diagnosis` is `"sound"`, or one of the names below. A doubtful fit gives a warning whose
#' class is `spatmmc_warning_` followed by that name.
#' * `no_interaction`: the model fits about as well when the dates are shuffled (the p-value is
#'   above 0.05). There is no clear transient clustering, so `phi` and `tau` mean nothing.
#' * `unresolved_time`: `tau` is shorter than the dates can resolve. The clusters are brief, but
#'   their duration and strength are uncertain.
#' * `unresolved`: `phi` is below a quarter of the width of the cells, or below the distances of the
#'   closest pairs. The clusters are small, but their range and strength are uncertain.
#' * `beyond_reach`: `phi` is over half of `rmax`, or `tau` is over `lag_max`, so the pairs that
#'   were compared cannot show where the clusters end. Raise that argument.
#' * `unidentified`: the data cannot tell the three parameters apart. Rely on [near_repeat()]
#'   instead.
#'
#' @inheritParams near_repeat
#' @param ... Must be empty.
#' @param rmax,lag_max Numbers: the longest distance and the longest time lag between two events
#'   that the fit uses. `lag_max` is in days, or in the unit of `time` if that is plain numbers. By
#'   default, about a tenth of all pairs of events are within `rmax`, and `lag_max` is a fifth of
#'   the study period. Both defaults are smaller for a large data set, to save time.
#' @param nsim A whole number: how many times to shuffle the dates, for the test of space-time
#'   interaction. It is at least 19, or 0 to skip the test. The default is 99, or 19 for over 10,000
#'   events. To save time on a large data set, the test uses only the shortest lags, up to about
#'   five million pairs.
#' @return A fit of class `spatmmc_spacetime`. `summary()` gives the estimates with their confidence
#'   intervals, and explains them in words. `phi` is in the unit of the coordinates, and `tau` is in
#'   the same unit as `lag_max`. [spatmmc_spacetime] describes the other methods.
#' @references Brix, A. and Diggle, P. J. (2001) Spatiotemporal prediction for log-Gaussian Cox
#'   processes. *Journal of the Royal Statistical Society B* 63, 823-841.
#' @examples
#' year <- as.Date(c("2024-01-01", "2024-12-31"))
#' X <- simulate_spacetime(
#'   spatstat.geom::square(20), phi = 0.5, sigma2 = 2, tau = 14, lambda = 5, period = year,
#'   eps = 0.25
#' )
#' X <- set_snapping(snap_points(X, partition = 1, prop = 0.6), partition = 1)
#' fit <- fit_spacetime(X)
#' summary(fit)
#' plot(fit)
#' @export
fit_spacetime <- function(X, partition = NULL, time = NULL, ..., snapped = NULL, rmax = NULL,
                          lag_max = NULL, nsim = NULL, radius = NULL, window = NULL) {
  check_dots_empty(...)
  note_null_partition(X)
  events <- dated_events(X, partition, time, snapped, radius, window)
  fit_dated(events, list(rmax = rmax, lag_max = lag_max, nsim = nsim), match.call())
}

#' @param events The result of `dated_events()`.
#' @param given A list of `rmax`, `lag_max` and `nsim`, as the user gave them.
#' @param call The call to store.
#' @noRd
fit_dated <- function(events, given, call) {
  events <- with_clock_of(events, infers_step = TRUE)
  pattern <- events$pattern
  clock <- events$clock
  settings <- spacetime_settings(events, given$rmax, given$lag_max, given$nsim)
  found <- core(rs_fit_spacetime(
    pattern$handle, snapping_for_core(events$snapping), spacetime_for_core(settings, clock)
  ))
  units <- c(phi = 1, sigma2 = 1, tau = clock$per_unit)
  bins <- matrix(found$bins, ncol = 5, byrow = TRUE)
  fit <- structure(class = "spatmmc_spacetime", list(
    format_version = spacetime_format_version, call = call, given = given,
    coefficients = found$parameters / units, freedom = found$freedom,
    log_covariance = matrix(found$covariance, 3, dimnames = list(names(units), names(units))),
    p_value = shuffled_p_value(found$exceeded, settings$nsim), settings = settings,
    X = pattern$X, periods = events$periods, counts = count_duplicates(pattern),
    snapping = events$snapping, clock = clock[c("unit", "resolution", "span")],
    repeats = report_repeats(events, "Pairs with a lag of 0 are left out of the fit."),
    pairs = data.frame(
      distance = bins[, 1], lag = bins[, 2] / clock$per_unit, observed = bins[, 3],
      expected = bins[, 4], fitted = bins[, 5]
    )
  ))
  fit$advice <- advise_on_spacetime(fit, found$lower / units, found$upper / units)
  fit$diagnosis <- c(names(fit$advice), "sound")[1]
  if (length(fit$advice) > 0) {
    warn(names(fit$advice), paste(fit$advice, collapse = " "))
  }
  fit
}

spacetime_format_version <- 2L

# Every method passes its fit through here, which is where a migration belongs.
current_spacetime <- function(fit) {
  check_fit_class(fit, "spatmmc_spacetime", "`fit_spacetime()`")
  # Format 2 only adds kinds of partition, which an older release would misread.
  if (identical(fit$format_version, 1L)) {
    fit$format_version <- 2L
  }
  check_format_version(fit, spacetime_format_version, "fit")
}

# The defaults keep the pairs of places under about 3e8, and the close pairs under 5e7.
spacetime_settings <- function(events, rmax, lag_max, nsim) {
  pattern <- events$pattern
  clock <- events$clock
  share <- min(0.1, 6e8 / length(pattern$counts)^2)
  if (is.null(rmax)) {
    diagonal <- sqrt(sum(sides_of(pattern$window)^2))
    rmax <- max(distance_of_share(pattern$X, share), 2 * resolution_of(events$snapping))
    rmax <- signif(min(max(rmax, 1e-4 * diagonal), diagonal / 2), 2)
  }
  if (clock$span * clock$per_unit < 4 * clock$tick) {
    abort("time", "The events span only ", with_unit(clock$span, clock$unit), ". Give more.")
  }
  if (is.null(lag_max)) {
    lag_max <- clock$bulk * min(0.2, 1e8 / (share * pattern$n * length(pattern$counts)))
    lag_max <- min(signif(max(lag_max, 4 * clock$resolution), 2), clock$span)
  }
  lag_max <- check_positive(in_unit_of_time(lag_max, "lag_max", clock), "lag_max")
  if (lag_max > clock$span || lag_max < max(2 * clock$tick / clock$per_unit, 1e-9 * clock$span)) {
    abort(
      "lag_max", "`lag_max` must span a few steps of `time`, and at most its period of ",
      with_unit(clock$span, clock$unit), ", not ", with_unit(lag_max, clock$unit), "."
    )
  }
  list(
    rmax = check_rmax(rmax, pattern$window), lag_max = lag_max,
    nsim = check_shuffles(nsim, if (pattern$n > 1e4) 19 else 99)
  )
}

#' @param fit A fit.
#' @param lowest,highest Numeric vectors: the range that was searched.
#' @return A list of sentences, named by topic.
#' @noRd
advise_on_spacetime <- function(fit, lowest, highest) {
  estimates <- as.list(fit$coefficients)
  errors <- sqrt(diag(fit$log_covariance))
  # Without the test, sigma2 must at least be two standard errors above 0.
  is_vague <- !isTRUE(max(errors) < 2) || is.na(fit$p_value) && errors[[2]] > 0.5
  if (isTRUE(fit$p_value > 0.05) || estimates$sigma2 < 2 * lowest[[2]]) {
    return(list(no_interaction = paste0(
      "There is no clear interaction of place and time",
      if (!is.na(fit$p_value)) paste0(" (p = ", format_number(fit$p_value, 2), ")"),
      ", so phi and tau mean nothing."
    )))
  }
  in_space <- function(x) format_length(x, fit$X, 3)
  in_time <- function(x) with_unit(signif(x, 3), fit$clock$unit)
  finest <- pmax(c(resolution_of(fit$snapping) / 4, fit$clock$resolution), 1.01 * lowest[c(1, 3)])
  is_far <- fit$coefficients[c(1, 3)] > c(fit$settings$rmax / 2, fit$settings$lag_max)
  Filter(length, list(
    unresolved_time = if (estimates$tau < finest[2]) {
      paste0(
        "tau, ", in_time(estimates$tau), ", is below the resolution of the dates, ",
        in_time(finest[2]), ". Clusters are brief, but their duration and strength are unsure."
      )
    },
    unresolved = if (estimates$phi < finest[1]) {
      paste0(
        "phi, ", in_space(estimates$phi), ", is below what the places resolve, ",
        in_space(finest[1]), ". Clusters are small, but their range and strength are unsure."
      )
    },
    beyond_reach = if (any(is_far)) {
      paste0(
        "The pairs that were compared, to ", in_space(fit$settings$rmax), " and ",
        in_time(fit$settings$lag_max), ", are too close to show where ",
        toString(names(which(is_far))), " ends. Raise ",
        quote_all(c("rmax", "lag_max")[is_far], "`"),
        "; if the estimate follows, hot spots are drifting rather than coming and going."
      )
    },
    unidentified = if (is_vague || estimates$sigma2 > 0.99 * highest[[2]]) {
      "The pairs cannot tell the three parameters apart. Rely on `near_repeat()` instead."
    }
  ))
}
