#' Simulate from a fit in space and time
#'
#' Draws dated patterns with the fit's transient clusters, in new places and at new times. Each has
#' as many events as the data. Use them to see what the model implies, or to try an analysis where
#' the truth is known. To choose every part of the model yourself, use [simulate_spacetime()].
#'
#' A fit has no lasting map and no season, so they are kernel estimates from the data. The data's
#' own clusters would look like hot spots and busy weeks there, and so would count twice. To prevent
#' that, each estimate is smoothed until the simulated patterns have about as many close pairs as
#' the data, with a bandwidth of up to three times `phi` or `tau`. Exact places with several events,
#' such as an address or a town, remain points of the map. Vague dates remain in their periods.
#' Those two are not smoothed, so they keep their part of the data's clusters.
#'
#' The field needs no grid, so `phi` and `tau` may be tiny against the window and the period. It is
#' a sum of 34 independent random mosaics, which has the model's covariance and is nearly Gaussian.
#' Candidate events are thinned by it. The time taken is in proportion to the number of events, and
#' grows quickly with `sigma2`. The rate in a cluster is at most 5,000 times the usual one. That
#' matters if `sigma2` is above about 4, and a warning of class `spatmmc_warning_truncated` then
#' says so.
#'
#' @inheritParams simulate.spatmmc_fit
#' @param object A fit from [fit_spacetime()].
#' @param snap Logical: whether to record the events as the data were recorded. Each event then
#'   takes the class of precision of an event of the data nearby, and is snapped to that class's
#'   cells. Its date is as vague as that of an event of the class at about that time.
#' @return A `solist` of `ppp`, whose attribute `"seed"` is as in [stats::simulate()]. The marks
#'   have the column `time`, with dates, date-times or numbers as in the data. With `snap = TRUE`
#'   they also have the logical column `snapped`, and if the data have vague dates, `start` and
#'   `end` replace `time`. [fit_spacetime()] and [near_repeat()] find the dates in either form.
#' @seealso [goodness_of_fit()], which compares such patterns with the data.
#' @examples
#' X <- simulate_spacetime(spatstat.geom::square(20), 0.5, 2, 14, 5, c(0, 365), eps = 0.25)
#' fit <- fit_spacetime(snap_points(X, partition = 1, prop = 0.6), partition = 1)
#' patterns <- simulate(fit, 2, snap = TRUE)
#' rbind(fit = coef(fit), refit = coef(fit_spacetime(patterns[[1]], partition = 1)))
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
