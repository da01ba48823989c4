# The field's lists for the core, and its results.

covariance_names <- c("phi", "sigma2", "long_range", "long_variance", "nugget")

#' @param pattern The result of `prepare_pattern()`.
#' @param snapping The result of `as_snapping()`.
#' @param eps Number or `NULL`.
#' @param zones The result of `find_zones()`, or `NULL`.
#' @param varies Logical: whether the baseline varies within the zones.
#' @return A list: the `pieces`; their `places` and `areas`; the `zone` of each, or `NA`; and the
#'   `zone_areas`.
#' @noRd
survey_pieces <- function(pattern, snapping, eps, zones, varies) {
  outlines <- if (is.null(zones)) list() else list(zones["cells"])
  survey <- core_on_pixels(rs_survey(
    pattern$handle, snapping_for_core(snapping), as.double(eps),
    lapply(outlines, partition_for_core), varies
  ), eps, pattern$window)
  numbers <- survey$pieces$zone_numbers - 1L
  c(
    survey[c("areas", "zone_areas")],
    list(
      pieces = c(survey$pieces[-1], list(zones = outlines)), places = survey$places[c("x", "y")],
      zone = replace(numbers, numbers == 0, NA)
    )
  )
}

pieces_for_core <- function(pieces) {
  core_list(
    "pieces", xrange = pieces$xrange, yrange = pieces$yrange, columns = pieces$columns,
    rows = pieces$rows, division = pieces$division,
    zones = lapply(pieces$zones, partition_for_core), squares = pieces$squares,
    zone_numbers = pieces$zone_numbers
  )
}

run_for_core <- function(settings) {
  core_list("run", chains = settings$chains, ess = settings$ess, max_iter = settings$max_iter)
}

#' @param settings The result of `field_settings()`.
#' @param baseline The result of `resolve_baseline()`.
#' @noRd
field_for_core <- function(settings, baseline) {
  given <- function(name) c(settings$priors[[name]], NA_real_, NA_real_)[1:2]
  priors <- vapply(covariance_names, given, c(0, 0))
  core_list(
    "field",
    baseline = core_list(
      "baseline", pieces = pieces_for_core(baseline$pieces), areas = baseline$areas,
      offsets = as.double(baseline$offsets), terms = as.double(baseline$terms),
      coefficients = as.double(if (!is.null(baseline$basis)) t(baseline$basis))
    ),
    long = settings$long, nugget = as.logical(settings$nugget), medians = priors[1, ],
    log_sds = priors[2, ], run = run_for_core(settings)
  )
}

#' @param fit The core's result.
#' @inheritParams field_for_core
#' @noRd
field_from_core <- function(fit, baseline) {
  terms <- c(covariance_names, rownames(baseline$basis))
  # A part that is left out has a median of 0.
  is_used <- c(fit$medians > 0, rep(TRUE, NROW(baseline$basis)))
  priors <- stats::setNames(Map(c, fit$medians, fit$log_sds), covariance_names)
  list(
    priors = priors[fit$medians > 0], doubts = fit$doubts, stragglers = terms[fit$stragglers],
    draws = matrix(fit$draws, ncol = length(terms), dimnames = list(NULL, terms))[, is_used],
    convergence = `rownames<-`(cbind(rhat = fit$rhat, ess = fit$ess), terms)[is_used, ],
    run = fit[c("iterations", "divergences", "gradients")],
    maps = c(
      fit$maps$pieces[-1], baseline$pieces["zones"],
      fit$maps[c("ratios", "piece_areas", "inside", "lowest", "steps", "codes")],
      fit[c("areas", "mean", "sd", "baseline")]
    )
  )
}

maps_for_core <- function(maps) {
  core_list(
    "maps", pieces = pieces_for_core(maps), inside = maps$inside, ratios = maps$ratios,
    piece_areas = maps$piece_areas, lowest = maps$lowest, steps = maps$steps, codes = maps$codes
  )
}

field_process_for_core <- function(process) {
  maps <- process$maps
  core_list(
    "process/field", window = shape_for_core(process$window), maps = maps_for_core(maps),
    baseline = maps$baseline, parameters = as.double(process$parameters)
  )
}
