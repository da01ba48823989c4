#' Draw plausible true locations for snapped events
#'
#' `impute_locations()` gives versions of your data in which every snapped event has been moved to a
#' plausible true location. Use it when another analysis needs exact locations. Repeat that analysis
#' on each imputed pattern, as in multiple imputation. The spread of the results shows how much
#' uncertainty the snapping causes.
#'
#' Each pattern uses one posterior draw of the map from [fit_field()]. A snapped event moves to a
#' random location in its cell, such as its district, and is more likely to land where that map is
#' high. An event at a named place moves within the catchment of that place; see [near_places()]. An
#' event that was given a `radius` moves within that distance.
#'
#' Within a pixel, the map has detail beyond the covariates and the offset only if the pixel has
#' many events. Elsewhere, the imputed patterns understate any clustering over distances shorter
#' than a pixel.
#'
#' Snapped events need not be distributed like the precisely located events, because remote events
#' are snapped more often. If the share of snapped events differs between cells by more than chance
#' would explain, the imputed locations may therefore depart from the map within each cell. Events
#' at named places may always depart from the map, and more so if the map is strongly clustered.
#' This extra variation widens the intervals of counts that you compute from the patterns, and adds
#' a little clustering to each pattern.
#'
#' @param fit A fit from [fit_field()].
#' @param nsim A whole number: how many patterns to draw. A fit stores 200 draws of the map, so the
#'   maps are reused if you ask for more patterns than that.
#' @return A point pattern (`ppp`), or a list of them if `nsim` is more than 1. Each pattern has the
#'   events in their original order, with their marks. [to_sf()] converts a pattern to `sf` points.
#' @examples
#' X <- snap_points(spatstat.data::redwood, partition = 0.1, prop = 0.6)
#' X <- set_snapping(X, partition = 0.1)
#' fit <- fit_field(X, eps = 0.04, chains = 2, ess = 60)
#' patterns <- impute_locations(fit, nsim = 19)
#' # How much does the median distance to the nearest neighbour depend on the true locations?
#' range(sapply(patterns, function(Y) median(spatstat.geom::nndist(Y))))
#' @export
impute_locations <- function(fit, nsim = 1) {
  fit <- current_field(fit)
  nsim <- check_count(nsim, "nsim", limits$replicates)
  pattern <- unchecked(prepare_pattern(fit$X))
  core(rs_check_output(2 * pattern$n, nsim))
  draws <- rep_len(sample.int(map_count(fit$maps)), nsim)
  impute <- function(view, is_own = TRUE, ...) {
    own <- subset_pattern(pattern, is_own)
    core(rs_impute(
      own$handle, snapping_for_core(subset_snapping(fit$snapping, is_own)),
      refined_for_core(view$maps, view), draws, draw_seed()
    ))
  }
  types <- fit$strata$values
  places <- if (is.null(types)) impute(fit) else
    in_order_of(droplevels(types), for_each_type(fit, impute, sort(unique(as.integer(types)))))
  one_or_many(lapply(places, function(one) move_events(fit$X, list(events = one, stranded = 0))))
}

# `places` has a list of patterns' `x` and `y` for each level of the `types`.
in_order_of <- function(types, places) {
  lapply(seq_along(places[[1]]), function(k) {
    lapply(c(x = "x", y = "y"), function(axis) {
      unsplit(lapply(places, function(own) own[[k]][[axis]]), types)
    })
  })
}
