# The core's lists for space and time. `clock` is the result of `clock_of()`.

# `distances` and `lags` are the upper ends of the bands.
knox_for_core <- function(distances, lags, clock, nsim) {
  core_list(
    "knox", distances = distances, lags = lags * clock$per_unit, tick = clock$tick, nsim = nsim,
    seed = draw_seed()
  )
}

spacetime_for_core <- function(settings, clock) {
  core_list(
    "spacetime", rmax = settings$rmax, lag_max = settings$lag_max * clock$per_unit,
    tick = clock$tick, drops_ties = nzchar(clock$unit), nsim = settings$nsim, seed = draw_seed()
  )
}

# The core's time runs from 0 to 1, and `rates` has one for each of its steps.
transient_for_core <- function(window, mean, parameters, rates, eps) {
  core_list(
    "passing", window = shape_for_core(as_shape(window)), mean = raster_for_core(mean),
    parameters = parameters, shares = rates / sum(rates), eps = eps
  )
}

# What the core needs to simulate from a fit, and the `clock` of its times.
dated_fit_for_core <- function(fit) {
  events <- with_clock_of(fit[c("X", "periods")], infers_step = TRUE)
  list(
    handle = events$pattern$handle, snapping = snapping_for_core(fit$snapping),
    parameters = unname(coef(fit)) * c(1, 1, events$clock$per_unit), clock = events$clock
  )
}
