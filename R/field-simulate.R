#' Simulate from a fitted field
#'
#' By default each pattern is another period like the one observed: it has its own plausible map of
#' the risk, and new events. With `field = "new"` the hot spots are new too, and only the baseline,
#' the kind of clustering and the expected number of events are the fit's. Within a pixel, events
#' then follow only the baseline.
#'
#' @inheritParams simulate.spatmmc_fit
#' @param object A fit from [fit_field()].
#' @param field String: `"fitted"` or `"new"`.
#' @inherit simulate.spatmmc_fit return
#' @seealso [goodness_of_fit()], [impute_locations()]
#' @examples
#' fit <- fit_field(spatstat.data::redwood)
#' plot(simulate(fit, 2), main = "The same hot spots")
#' plot(simulate(fit, 2, field = "new"), main = "New ones")
#' @export
simulate.spatmmc_field <- function(object, nsim = 1, seed = NULL, ..., snap = FALSE,
                                   field = c("fitted", "new")) {
  check_dots_empty(...)
  fit <- current_field(object)
  is_new <- check_choice(field, "field", c("fitted", "new")) == "new"
  with_simulation_seed(seed, draw_from_fit(fit, nsim, snap, is_new = is_new))
}

# nolint start: object_name_linter. The generics are in another file.

#' @export
process_of.spatmmc_field <- function(fit, pattern, ..., is_new = TRUE) {
  draws <- if (is_new) fit$draws[, names(fit$settings$priors), drop = FALSE]
  list(window = as_shape(pattern$window), maps = fit$maps, draws = draws, fit = if (!is_new) fit)
}

# Events are uniform within a pixel, and a new field can change K tenfold.
#' @export
k_comparison.spatmmc_field <- function(fit) {
  least <- 2 * pixel_side(fit)
  r <- r_grid(max(check_rmax(NULL, fit$X$window), 2 * least))
  list(r = r, judges = r >= least, lambda = NULL, steadies = log, inverse = exp)
}

# At the posterior medians.
#' @export
curve_of.spatmmc_field <- function(fit, r, statistic) {
  medians <- as.list(coef(fit, "all")[names(fit$settings$priors)])
  g <- function(r) exp(field_covariance(medians, r))
  if (statistic == "pcf") {
    return(g(r))
  }
  edges <- sort(unique(c(r, max(r) * grid_shares^2)))
  k <- cumsum(c(0, pi * diff(edges^2) * g(edges[-1] - diff(edges) / 2)))
  k[match(r, edges)]
}

#' @export
estimator_of.spatmmc_field <- function(fit) fit_field
# nolint end
