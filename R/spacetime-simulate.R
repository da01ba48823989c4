#' Simulate events with clusters that come and go
#'
#' Draws from the model of [fit_spacetime()]. The intensity is `lambda`, times the `season`, times
#' the exponential of a Gaussian field whose covariance at distance \eqn{r} and lag \eqn{u} is
#' \eqn{\sigma^2 \exp(-r / \phi - u / \tau)}{sigma2 exp(-r / phi - u / tau)}. Use it to see what a
#' study could detect, or how snapping would bias a table.
#'
#' The field is constant on pixels, and over steps of at most a fifth of `tau` and a hundredth of
#' the period. Each step costs as much as one pattern of [simulate_lgcp()].
#'
#' @inheritParams simulate_lgcp
#' @param phi,sigma2,tau Numbers: the range, the variance and the duration of the field. For dates,
#'   `tau` is in days. `sigma2` may be 0.
#' @param lambda The lasting map, in events per unit area over the whole period, in any form that
#'   [simulate_lgcp()] takes.
#' @param period The first and the last time: two numbers, or two `Date`s.
#' @param season A function of a vector of times, to which the rate is proportional; or `NULL`.
#'   If `period` is `Date`s, it is given those.
#' @param eps A number: the largest side of the pixels. The default is `phi / 5`.
#' @return A `ppp` whose marks have the column `time`, in order; or a `solist` of them if `nsim >
#'   1`. For `Date`s, the times are whole days.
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
