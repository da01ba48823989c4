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
    "transient", window = shape_for_core(as_shape(window)), mean = raster_for_core(mean),
    parameters = parameters, shares = rates / sum(rates), eps = eps
  )
}
