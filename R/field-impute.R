#' Draw plausible true places for snapped events
#'
#' Moves each snapped event to a place in its cell, in proportion to one plausible map of the risk.
#' Any analysis that needs exact locations can then be repeated over such patterns, and the spread
#' of its results shows what the snapping leaves unknown.
#'
#' An event at a named place moves within its catchment, and one with a `radius` within that
#' distance. Only in busy pixels does the map vary by more than the baseline, so clustering at
#' shorter distances than a pixel is understated elsewhere.
#'
#' Vague events need not lie as the better placed ones do, since remote events tend to be the vague
#' ones. Where their share differs between cells by more than chance, they are allowed to stray from
#' the map within cells too. Events at named places always are, the more so the more clustered the
#' map is. That widens the limits of counts, and adds a little clustering to each pattern.
#'
#' @param fit A fit from [fit_field()].
#' @param nsim A whole number: the patterns. Up to 200, each has its own map.
#' @return A `ppp` with the events in their order, and their marks; or a list of them.
#' @examples
#' X <- snap_points(spatstat.data::redwood, partition = 0.1, prop = 0.6)
#' fit <- fit_field(X, partition = 0.1, eps = 0.04, chains = 2, ess = 60)
#' patterns <- impute_locations(fit, nsim = 19)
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
