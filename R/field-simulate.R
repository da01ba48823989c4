#' Simulate events from a fitted field
#'
#' `simulate()` draws new patterns of events from a fit of [fit_field()]. Use it to see whether the
#' model produces patterns that look like your data, or to try an analysis on data from a known
#' model.
#'
#' By default, the patterns have the same hot spots as the data. Each pattern takes its own
#' posterior draw of the map, and draws new events from that map. The result is what another stretch
#' of time like the observed one might look like, and is known as a posterior predictive simulation.
#'
#' With `field = "new"`, the hot spots are drawn afresh too, so they fall in other places. Only the
#' baseline (the covariates and the offset), the parameters of the clustering and the expected
#' number of events then come from the fit. Within a pixel, the events then follow the baseline
#' alone.
#'
#' @inheritParams simulate.spatmmc_fit
#' @param object A fit from [fit_field()].
#' @param field String: `"fitted"` to keep the hot spots of the data, or `"new"` to draw new ones.
#'   For a fit with periods, `"new"` needs `group = NA`, which pools the periods.
#' @param group Character vector: the types to simulate, for a fit with types. By default each
#'   pattern has all the types, and its marks give each event's type. With `snap = TRUE`, each type
#'   is snapped at its own rate. `NA` pools all the types or periods.
#' @param time A vector of dates, numbers or labels: the periods to simulate, for a fit with
#'   periods. They may lie after the data; see [spatmmc_periods]. By default each pattern has all
#'   the periods of the fit, and its marks give each event's period.
#' @inherit simulate.spatmmc_fit return
#' @seealso [goodness_of_fit()], [impute_locations()]
#' @examples
#' fit <- fit_field(spatstat.data::redwood)
#' plot(simulate(fit, 2), main = "The same hot spots")
#' plot(simulate(fit, 2, field = "new"), main = "New ones")
#' @export
simulate.spatmmc_field <- function(object, nsim = 1, seed = NULL, ..., snap = FALSE,
                                   field = c("fitted", "new"), group = NULL, time = NULL) {
  check_dots_empty(...)
  picked <- with_times(current_field(object), group, NULL, time)
  fit <- picked$fit
  is_new <- check_choice(field, "field", c("fitted", "new")) == "new"
  if (is_new && has_periods(fit) && !is_pooled(group)) {
    abort("field", "New fields have no periods. For all periods together, give `group = NA`.")
  }
  groups <- if (!is_pooled(group)) {
    match_types(fit, if (is.null(picked$group)) type_names(fit) else picked$group, "group")
  }
  with_simulation_seed(seed, if (length(groups) == 0) {
    draw_from_fit(fit, nsim, snap, is_new = is_new)
  } else {
    draw_types(fit, groups, nsim, snap, is_new)
  })
}

# From one seed, the core gives every type the same map, and events of its own.
draw_types <- function(fit, groups, nsim, snap, is_new) {
  seed <- sample.int(.Machine$integer.max, 1)
  drawn <- for_each_type(fit, groups = groups, function(view, is_own, stratum) {
    # A period with no events of its own is snapped as all of them were.
    is_own <- is_own | !any(is_own)
    with_simulation_seed(seed, draw_from_fit(
      view, nsim, snap, is_new = is_new, stratum = stratum, is_own = is_own
    ))
  })
  lapply(seq_along(drawn[[1]]), function(k) {
    parts <- lapply(drawn, `[[`, k)
    joined <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
    X <- new_pattern(list(x = joined("x"), y = joined("y")), fit$X$window)
    types <- factor(rep(names(parts), joined("n")), names(parts))
    if (!snap) {
      return(spatstat.geom::setmarks(X, types))
    }
    X <- set_table_marks(X, stats::setNames(data.frame(types), fit$strata$name))
    flag_snapped(X, joined("marks"))
  })
}

# nolint start: object_name_linter. The generics are in another file.

#' @export
process_of.spatmmc_field <- function(fit, pattern, ..., is_new = TRUE, stratum = NULL) {
  draws <- if (is_new) fit$draws[, names(fit$settings$priors), drop = FALSE]
  list(
    window = as_shape(pattern$window), maps = fit$maps, draws = draws, fit = if (!is_new) fit,
    stratum = stratum
  )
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
