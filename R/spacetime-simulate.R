#' Simulate dated events with transient clusters
#'
#' Draws events whose hot spots appear and then fade, from the model that [fit_spacetime()] fits.
#' You choose every parameter. Use it to see what a study of a given size could detect. Together
#' with [snap_points()], it also shows how coarse locations would bias a near-repeat table.
#'
#' @details
#' The intensity of events is the product of three parts: the persistent map `lambda`, the `season`,
#' and the exponential of a Gaussian random field. The covariance of that field, at distance \eqn{r}
#' and time lag \eqn{u}, is
#' \eqn{\sigma^2 \exp(-r / \phi - u / \tau)}{sigma2 exp(-r / phi - u / tau)}.
#'
#' The field is constant within each pixel and each time step. A step lasts at most a fifth of
#' `tau`, and at most a hundredth of the period. Each step takes as long to compute as one pattern
#' from [simulate_lgcp()].
#'
#' @inheritParams simulate_lgcp
#' @param phi,sigma2,tau Numbers: the range, the strength (variance) and the duration of the
#'   transient clusters; see [fit_spacetime()]. If `period` is dates, `tau` is in days. `sigma2 = 0`
#'   gives no transient clusters.
#' @param lambda The persistent map: the expected events per unit area over the whole period. It is
#'   a number, or any other form that [simulate_lgcp()] accepts.
#' @param period Two numbers, or two `Date`s: the start and the end of the study period.
#' @param season A function that takes a vector of times, and returns the relative rate of events at
#'   each. If `period` is `Date`s, the function is given `Date`s. `NULL` means a constant rate.
#' @param eps A number: the largest side that the field's pixels may have. The default is `phi / 5`.
#' @return A spatstat point pattern (`ppp`), or a list (`solist`) of them if `nsim` is above 1. The
#'   events are in order of time, and their marks have the column `time`. If `period` is `Date`s,
#'   the times are whole days.
#' @examples
#' X <- simulate_spacetime(
#'   spatstat.geom::square(20), phi = 1, sigma2 = 2, tau = 30, lambda = function(x, y) x / 4,
#'   period = c(0, 365), season = function(t) 1 + 0.5 * cos(2 * pi * t / 365)
#' )
#' plot(X$marks$time, X$x, pch = ".", xlab = "Day", ylab = "x")
#' @export
simulate_spacetime <- function(window, phi, sigma2, tau, lambda, period, nsim = 1, ...,
                               season = NULL, eps = NULL) {
  check_dots_empty(...)
  check_given("phi", "sigma2", "tau", "lambda", "period")
  window <- as_window(window)
  phi <- check_positive(phi, "phi")
  parameters <- c(phi, check_positive(sigma2, "sigma2", zero = TRUE), check_positive(tau, "tau"))
  is_dated <- inherits(period, "Date")
  ends <- check_period(period) + c(0, is_dated)
  as_time <- if (is_dated) function(t) .Date(floor(t)) else identity
  steps <- max(100, ceiling(5 * diff(ends) / tau) * (sigma2 > 0))
  if (steps > limits$r) {
    abort("tau", "`tau` is too short for the `period`: it would take over 100,000 steps. Raise it.")
  }
  # The season is followed more finely than the field, and for dates day by day.
  knots <- seq(0, 1, length.out = 1 + min(if (is_dated) diff(ends) else 20 * max(steps, 500), 1e6))
  middles <- as_time(ends[1] + diff(ends) * (knots[-1] - knots[2] / 2))
  so_far <- cumsum(c(0, season_rates(season, middles)))
  at_steps <- stats::approx(knots, so_far, 0:steps / steps)$y
  process <- transient_for_core(
    window, as_surface(lambda, without_events(window)), parameters / c(1, 1, diff(ends)),
    pmax(diff(at_steps), 0), eps = if (is.null(eps)) phi / 5 else check_positive(eps, "eps")
  )
  one_or_many(lapply(seq_len(check_count(nsim, "nsim", limits$replicates)), function(k) {
    drawn <- core_on_pixels(rs_simulate_spacetime(process, draw_seed()), process$eps, window)
    reached <- stats::approx(0:steps / steps, at_steps, drawn$times)$y
    knot <- findInterval(reached, so_far, all.inside = TRUE)
    shares <- knots[knot] + knots[2] * (reached - so_far[knot]) / diff(so_far)[knot]
    times <- data.frame(time = as_time(ends[1] + diff(ends) * shares))
    as_events(set_table_marks(new_pattern(drawn$events, window), times), NULL)
  }))
}

check_period <- function(period) {
  is_time <- inherits(period, "Date") || is.numeric(period) && !is.object(period)
  if (!is_time || length(period) != 2 || !all(is.finite(period)) || period[2] <= period[1]) {
    abort("period", "`period` must be two numbers or two dates, the earlier one first.")
  }
  as.double(period)
}

season_rates <- function(season, times) {
  rates <- if (is.null(season)) rep(1, length(times)) else if (is.function(season)) {
    on_failure(season(times), function(cause) {
      abort("season", "`season` failed on a <", class(times), ">: ", conditionMessage(cause))
    })
  }
  is_valid <- is.numeric(rates) && length(rates) == length(times) && all(is.finite(rates))
  if (!is_valid || min(rates) < 0 || max(rates) == 0) {
    abort("season", "`season` must be a function that gives a rate of 0 or more for each time.")
  }
  as.double(rates)
}
