#' Simulate dated events from a fit by fit_spacetime()
#'
#' @description
#' Draws new patterns of dated events from the fitted model. Each pattern has as many events as the
#' data. Its transient clusters have the fitted range, strength and duration, but occur in new
#' places and at new times.
#'
#' Use the patterns to see what the model implies, or to try an analysis where the truth is known.
#' To choose every part of the model yourself, use [simulate_spacetime()].
#'
#' @section The persistent map and the season:
#' [fit_spacetime()] does not estimate the persistent hot spots or the seasonal pattern, but a
#' simulation needs both. They are therefore estimated from the data by kernel smoothing.
#'
#' With too little smoothing, the transient clusters in the data would show as hot spots and busy
#' weeks in those estimates, and would be counted twice. To prevent this, each estimate is smoothed
#' until the simulated patterns have about as many close pairs of events as the data. The bandwidth
#' is at most three times `phi` in space, and three times `tau` in time.
#'
#' Two things are not smoothed, so they keep their part of the clusters in the data. An exact place
#' with several events, such as an address or a town, remains a single point of the map. A vague
#' date remains within its own period.
#'
#' @section Method and limits:
#' The random effect is a sum of 34 independent random mosaics. That sum has the covariance of the
#' model, and is nearly Gaussian. It needs no grid of pixels, so `phi` and `tau` may be tiny
#' compared with the study region and period. Candidate events are drawn, and each is kept with a
#' probability that depends on the random effect (thinning).
#'
#' The time taken is proportional to the number of events, and grows quickly with `sigma2`. The rate
#' of events in a cluster is capped at 5,000 times the usual rate. The cap weakens the clusters if
#' `sigma2` is above about 4, and there is then a warning of class `spatmmc_warning_truncated`.
#'
#' @inheritParams simulate.spatmmc_fit
#' @param object A fit from [fit_spacetime()].
#' @param snap Logical: whether to record the simulated events as imprecisely as the data were
#'   recorded. Each simulated event then takes the class of precision (see [set_snapping()]) of a
#'   real event nearby, and is snapped to the cells of that class. Its date is made as vague as the
#'   date of a real event of that class at about the same time.
#' @return A list (a spatstat `solist`) of `nsim` point patterns (`ppp`). The list has an attribute
#'   `"seed"`, as described in [stats::simulate()]. The marks of each pattern are a data frame with
#'   these columns:
#'   * `time`: a date, a date-time or a number, as in the data. With `snap = TRUE` and vague dates
#'     in the data, the columns `start` and `end` replace it. [fit_spacetime()] and [near_repeat()]
#'     find the dates in either form;
#'   * `snapped`, only with `snap = TRUE`: whether the event was snapped to a cell.
#' @seealso [goodness_of_fit()] compares such patterns with the data.
#' @examples
#' X <- simulate_spacetime(spatstat.geom::square(20), 0.5, 2, 14, 5, c(0, 365), eps = 0.25)
#' X <- set_snapping(snap_points(X, partition = 1, prop = 0.6), partition = 1)
#' fit <- fit_spacetime(X)
#' patterns <- simulate(fit, 2, snap = TRUE)
#' refit <- fit_spacetime(set_snapping(patterns[[1]], partition = 1))
#' rbind(fit = coef(fit), refit = coef(refit))
#' @export
simulate.spatmmc_spacetime <- function(object, nsim = 1, seed = NULL, ..., snap = FALSE) {
  check_dots_empty(...)
  fit <- current_spacetime(object)
  nsim <- check_count(nsim, "nsim", limits$replicates)
  snap <- check_flag(snap, "snap")
  with_simulation_seed(seed, draw_dated_patterns(fit, nsim, snap))
}

draw_dated_patterns <- function(fit, nsim, snap) {
  core(rs_check_output(5 * fit$X$n, nsim))
  model <- dated_fit_for_core(fit)
  clock <- model$clock
  drawn <- core(rs_simulate_dated_fit(
    model$handle, model$snapping, model$parameters, clock$tick, nsim, snap, draw_seed()
  ))
  warn_if_truncated(drawn$truncation, fit)
  periods <- fit$periods
  widths <- as.double(periods$end) - as.double(periods$start)
  lapply(drawn$patterns, function(one) {
    time <- as_times_like(one$times, periods$start)
    dates <- if (snap && any(widths > 0)) {
      data.frame(start = time, end = time + widths[one$sources])
    } else {
      data.frame(time)
    }
    X <- as_events(set_table_marks(new_pattern(one$events, fit$X$window), dates), NULL)
    if (snap) flag_snapped(X, one$snapped) else X
  })
}

#' @param times Numeric vector: times in the core's unit.
#' @param like A vector of the class, and in the time zone, that is wanted.
#' @noRd
as_times_like <- function(times, like) {
  if (inherits(like, "Date")) {
    .Date(floor(times / seconds_per_day))
  } else if (inherits(like, "POSIXct")) {
    .POSIXct(times, attr(like, "tzone"))
  } else {
    times
  }
}

#' @param truncation The core's highest rate over the usual one, or nothing if it does not matter.
#' @param fit A fit.
#' @noRd
warn_if_truncated <- function(truncation, fit) {
  if (length(truncation) > 0) {
    warn(
      "truncated", "With sigma2 = ", format_number(coef(fit)[["sigma2"]], 3), ", the rate in a ",
      "cluster can be over ", format_count(truncation), " times the usual one. The simulation ",
      "stops there, so its clusters are weaker than the fit's. If the fit gave a warning, follow ",
      "it; and check whether several rows stand for one incident."
    )
  }
}

# What the core needs to simulate from a fit, and the `clock` of its times.
dated_fit_for_core <- function(fit) {
  events <- with_clock_of(fit[c("X", "periods")], infers_step = TRUE)
  list(
    handle = events$pattern$handle, snapping = snapping_for_core(fit$snapping),
    parameters = unname(coef(fit)) * c(1, 1, events$clock$per_unit), clock = events$clock
  )
}
