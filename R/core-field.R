# The field's lists for the core, and its results.

#' The core's table of the parameters that a field may have
#'
#' @param names Character vector: the rows that are wanted, or `NULL` for all.
#' @return A data frame: each parameter's `name` and `part`; whether it `is_length`; whether it
#'   `is_judged` for convergence; and the `resolved_range`, in pixels, that its part leaves phi.
#' @noRd
field_parameters <- function(names = NULL) {
  table <- list2DF(core(rs_field_parameters())[-1])
  if (is.null(names)) {
    return(table)
  }
  # The variances of a regression depend on its formula, and are not listed.
  others <- setdiff(names, table$name)
  table <- rbind(table, list2DF(lapply(FUN = rep_len, length.out = length(others), list(
    name = others, part = "trend", is_length = FALSE, is_judged = FALSE, resolved_range = 1
  ))))
  table[match(names, table$name), ]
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
      offsets = as.double(baseline$offsets), trend = design_for_core(baseline$trend),
      precision = design_for_core(baseline$precision), strata = strata_for_core(baseline)
    ),
    parts = parts_for_core(settings), run = run_for_core(settings)
  )
}

strata_for_core <- function(baseline) {
  # Only the risk has an offset.
  varying <- function(terms, columns) {
    values <- utils::head(terms$values, length(baseline$labels))
    values <- lapply(values, function(x) covariates_for_core(x[, columns(x), drop = FALSE]))
    do.call(core_list, c(list("varying", values = values), coefficients_for_core(terms)))
  }
  do.call(core_list, c(
    list(
      "strata", labels = enc2utf8(as.character(baseline$labels)), spans = as.double(baseline$spans),
      profiles = as.integer(baseline$profiles$of_pieces),
      columns = covariates_for_core(do.call(cbind, as.list(baseline$profiles$columns)))
    ),
    coefficients_for_core(baseline$own),
    list(
      risk = varying(baseline$varying$risk, function(x) TRUE),
      precision = varying(baseline$varying$precision, function(x) -ncol(x))
    )
  ))
}

# `values` is a matrix with a row for each profile, or `NULL`.
covariates_for_core <- function(values) {
  core_list("covariates", values = as.double(values), count = max(0L, ncol(values)))
}

coefficients_for_core <- function(design) {
  list(
    names = enc2utf8(as.character(rownames(design$weights))),
    weights = as.double(if (!is.null(design)) t(design$weights))
  )
}

# `design` is from `regression_on_pieces()`, or `NULL` for none.
design_for_core <- function(design) {
  entries <- function(name) lapply(design$columns, `[[`, name)
  penalty <- function(one, name) {
    core_list(
      "penalty", name = enc2utf8(name), first = min(one$columns), last = max(one$columns),
      is_random = one$is_random
    )
  }
  do.call(core_list, c(list(
    "design", lengths = as.double(lengths(entries("pieces"))),
    pieces = as.integer(unlist(entries("pieces"))), values = as.double(unlist(entries("values"))),
    penalties = unname(Map(penalty, design$penalties, names(design$penalties)))
  ), coefficients_for_core(design)))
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
#' @param types Those of the events, or `NULL`.
#' @inheritParams field_for_core
#' @noRd
field_from_core <- function(fit, baseline, types) {
  regression <- baseline$regression
  slopes <- matrix(fit$slopes, length(fit$draws) / length(fit$names))
  if (!is.null(regression)) {
    with_draws <- function(smooth) {
      c(smooth[names(smooth) != "places"], list(draws = slopes[, smooth$places, drop = FALSE]))
    }
    regression$smooths <- lapply(regression$smooths, with_draws)
    terms <- rownames(baseline$trend$weights)
    regression$marginal <- if (length(fit$marginal) > 0) {
      matrix(fit$marginal, ncol = length(terms), dimnames = list(NULL, terms))
    }
  }
  draws <- matrix(fit$draws, ncol = length(fit$names), dimnames = list(NULL, fit$names))
  # The core's slopes are of deviations from the means in time, where the user's are of the terms.
  for (aliases in baseline$aliases) {
    columns <- lapply(dimnames(aliases), function(x) ncol(draws) + 1 - match(x, rev(fit$names)))
    shifts <- tcrossprod(draws[, columns[[2]], drop = FALSE], aliases)
    draws[, columns[[1]]] <- draws[, columns[[1]]] - shifts
  }
  # All that is about the precision comes last, so that the trend has its place with or without it.
  of_precision <- c(
    which(startsWith(fit$parameters, "snapped_")),
    utils::tail(seq_along(fit$names), length(regression$snapped_terms))
  )
  list(
    regression = regression,
    priors = stats::setNames(Map(c, fit$medians, fit$log_sds), fit$parameters), doubts = fit$doubts,
    draws = draws[, order(seq_along(fit$names) %in% of_precision), drop = FALSE],
    run = fit[c("iterations", "divergences", "gradients")],
    maps = maps_from_core(fit$summary, baseline$pieces$zones),
    quarters = if (!is.null(fit$quarters)) maps_from_core(fit$quarters, list()),
    strata = if (!is.null(types)) {
      c(types, composition_from_core(fit$composition), Filter(length, baseline["future"]))
    }
  )
}

maps_from_core <- function(summary, zones) {
  maps <- summary$maps
  unused <- c("tag", "pieces", if (length(maps$chances) == 0) "chances")
  c(
    maps$pieces[-1], list(zones = zones), maps[setdiff(names(maps), unused)],
    summary[setdiff(names(summary), c("tag", "maps"))]
  )
}

composition_fields <- c(
  "lot_pixels", "lot_profiles", "lot_squares", "lot_weights", "profiles", "columns", "slopes",
  "changes"
)

composition_from_core <- function(composition) {
  c(composition[composition_fields], list(each = strata_from_core(composition$strata)))
}

strata_from_core <- function(strata) {
  bare_maps <- function(maps) maps_from_core(list(maps = maps), list())
  lapply(strata, function(one) {
    one$nodes <- bare_maps(one$nodes)
    one$squares <- lapply(one$squares, bare_maps)
    one$covariates <- matrix(one$covariates$values, ncol = one$covariates$count)
    one[-1]
  })
}

#' The maps of some strata, or of their ratio to others
#' @param fit A field fit with strata.
#' @param maps Its `maps` or its `quarters`.
#' @param group,versus Integer vectors of strata. The second may be empty.
#' @noRd
maps_of_strata <- function(fit, maps, group, versus = NULL) {
  found <- core(rs_strata_maps(
    summary_for_core(maps), composition_for_core(fit), as.integer(group), as.integer(versus)
  ))
  maps_from_core(found, if (length(versus) == 0) maps$zones else list())
}

#' The strata of the periods after a fit's own
#' @param fit A field fit with periods.
#' @param durations Numeric vector: those of the new periods.
#' @param covariates A list with a matrix for each of them, if any covariates vary in time.
#' @param phases Numeric vector: the middles of all periods, in years; or `NULL` for no season.
#' @noRd
forecast_strata <- function(fit, durations, covariates, phases) {
  strata_from_core(core(rs_forecast(
    summary_for_core(fit$maps), composition_for_core(fit), durations,
    lapply(covariates, covariates_for_core), as.double(phases)
  )))
}

summary_for_core <- function(maps) {
  core_list(
    "summary", maps = maps_for_core(maps), areas = maps$areas, mean = maps$mean, sd = maps$sd,
    baseline = maps$baseline
  )
}

composition_for_core <- function(fit) {
  stratum <- function(one) {
    core_list(
      "stratum", nodes = maps_for_core(one$nodes), squares = lapply(one$squares, maps_for_core),
      slopes = one$slopes, covariates = covariates_for_core(one$covariates), totals = one$totals,
      share = one$share, shift = one$shift, span = one$span
    )
  }
  frame <- do.call(core_list, c("pixels", fit$maps[c("xrange", "yrange", "columns", "rows")]))
  do.call(core_list, c(
    list("composition", frame = frame), fit$strata[composition_fields],
    list(strata = lapply(fit$strata$each, stratum))
  ))
}

maps_for_core <- function(maps) {
  core_list(
    "maps", pieces = pieces_for_core(maps), inside = maps$inside, ratios = maps$ratios,
    piece_areas = maps$piece_areas, lowest = maps$lowest, steps = maps$steps, codes = maps$codes,
    chances = as.double(maps$chances)
  )
}

#' The maps, with what refines them within their busy pixels
#'
#' @param maps Those of a fit.
#' @param fit That fit, or `NULL` if whole pixels will do. If it shows only some strata, it has the
#'   `refiner` of all its events.
#' @noRd
refined_for_core <- function(maps, fit) {
  if (is.null(fit)) {
    return(core_list("refined/none", maps = maps_for_core(maps)))
  }
  if (!is.null(fit$refiner)) {
    return(core_list("refined/like", maps = maps_for_core(maps), handle = fit$refiner()))
  }
  core_list(
    "refined/events", maps = maps_for_core(maps), pattern = pattern_for_core(fit$X),
    snapping = snapping_for_core(fit$snapping), phi = stats::median(fit$draws[, "phi"]),
    sigma2 = stats::median(fit$draws[, "sigma2"])
  )
}

# Refining takes seconds, and is the same for all strata. So it is done once, when first needed.
with_refiner <- function(fit) {
  if (is.null(fit$strata) || !is.null(fit$refiner)) {
    return(fit)
  }
  refined <- function() core(rs_refine(refined_for_core(fit$maps, fit)))$handle
  delayedAssign("handle", remembered(fit[c("maps", "X", "snapping", "draws")], refined()))
  `[[<-`(fit, "refiner", value = function() handle)
}

field_process_for_core <- function(process) {
  maps <- process$maps
  core_list(
    "process/field", window = shape_for_core(process$window),
    maps = refined_for_core(maps, process$fit), baseline = maps$baseline,
    parameters = as.character(colnames(process$draws)), draws = as.double(process$draws),
    stratum = as.integer(process$stratum)
  )
}

# A setting that has the name of a part switches it on or off, unless it is `NULL`.
part_switches <- function(settings) {
  unlist(settings[intersect(names(settings), field_parameters()$part)])
}
