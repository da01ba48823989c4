# The field's lists for the core, and its results.

#' The core's table of the parameters that a field may have
#'
#' @param names Character vector: the rows that are wanted, or `NULL` for all.
#' @return A data frame: each parameter's `name` and `part`; whether it `is_length`; whether it
#'   `is_judged` for convergence; and the `resolved_range`, in pixels, that its part leaves phi.
#' @noRd
field_parameters <- function(names = NULL) {
  table <- list2DF(core(rs_field_parameters())[-1])
  if (is.null(names)) table else table[match(names, table$name), ]
}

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
  core_list(
    "field",
    baseline = core_list(
      "baseline", pieces = pieces_for_core(baseline$pieces), areas = baseline$areas,
      offsets = as.double(baseline$offsets), terms = as.double(baseline$terms),
      coefficients = as.double(if (!is.null(baseline$basis)) t(baseline$basis)),
      names = enc2utf8(as.character(rownames(baseline$basis)))
    ),
    parts = parts_for_core(settings), run = run_for_core(settings)
  )
}

parts_for_core <- function(settings) {
  switches <- part_switches(settings)
  priors <- vapply(unname(settings$priors), identity, c(0, 0))
  core_list(
    "parts", switched = as.character(names(switches)), are_on = as.logical(switches),
    parameters = as.character(names(settings$priors)), medians = priors[1, ], log_sds = priors[2, ]
  )
}

#' @param fit The core's result.
#' @inheritParams field_for_core
#' @noRd
field_from_core <- function(fit, baseline) {
  list(
    priors = stats::setNames(Map(c, fit$medians, fit$log_sds), fit$parameters), doubts = fit$doubts,
    draws = matrix(fit$draws, ncol = length(fit$names), dimnames = list(NULL, fit$names)),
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

#' The maps, with what refines them within their busy pixels
#'
#' @param maps Those of a fit.
#' @param fit That fit, or `NULL` if whole pixels will do.
#' @noRd
refined_for_core <- function(maps, fit) {
  if (is.null(fit)) {
    return(core_list("refined/none", maps = maps_for_core(maps)))
  }
  core_list(
    "refined/events", maps = maps_for_core(maps), pattern = pattern_for_core(fit$X),
    snapping = snapping_for_core(fit$snapping), phi = stats::median(fit$draws[, "phi"]),
    sigma2 = stats::median(fit$draws[, "sigma2"])
  )
}

field_process_for_core <- function(process) {
  maps <- process$maps
  core_list(
    "process/field", window = shape_for_core(process$window),
    maps = refined_for_core(maps, process$fit), baseline = maps$baseline,
    parameters = as.character(colnames(process$draws)), draws = as.double(process$draws)
  )
}

# A setting that has the name of a part switches it on or off, unless it is `NULL`.
part_switches <- function(settings) {
  unlist(settings[intersect(names(settings), field_parameters()$part)])
}
