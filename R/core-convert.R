# From the package's own objects, which users save, to the core's lists and back.

# Geometry ----

points_for_core <- function(points) {
  core_list("points", x = as.double(points$x), y = as.double(points$y))
}

#' @param shape The result of `as_shape()`.
#' @noRd
shape_for_core <- function(shape) {
  switch(shape_kind(shape),
    rectangle = core_list("shape/rectangle", xrange = shape$xrange, yrange = shape$yrange),
    rings = {
      x <- lapply(shape$rings, `[[`, "x")
      y <- lapply(shape$rings, `[[`, "y")
      core_list(
        "shape/rings", x = as.double(unlist(x, use.names = FALSE)),
        y = as.double(unlist(y, use.names = FALSE)), lasts = cumsum(lengths(x))
      )
    },
    mask = core_list(
      "shape/mask", xrange = shape$xrange, yrange = shape$yrange, rows = as.integer(shape$rows),
      inside = as.vector(shape$pixels)
    )
  )
}

#' @param raster The result of `as_raster()`.
#' @param factor Number by which to multiply it.
#' @noRd
raster_for_core <- function(raster, factor = 1) {
  with_pixels <- function(tag, ...) {
    core_list(
      tag, xrange = raster$xrange, yrange = raster$yrange, rows = as.integer(raster$rows),
      values = if (factor == 1) raster$values else raster$values * factor, ...
    )
  }
  if (is.null(raster$pieces)) with_pixels("raster") else with_pixels(
    "raster/cut", pieces = cuts_for_core(raster$pieces), on_pieces = raster$on_pieces * factor
  )
}

#' @param pixels A list of `xrange`, `yrange`, `columns` and `rows`.
#' @noRd
pixels_for_core <- function(pixels) {
  core_list(
    "pixels", xrange = pixels$xrange, yrange = pixels$yrange, columns = pixels$columns,
    rows = pixels$rows
  )
}

#' @param pieces The result of `cut_pixels()`.
#' @noRd
cuts_for_core <- function(pieces) {
  core_list(
    "cuts", pixels = pixels_for_core(pieces$pixels), zones = partition_for_core(pieces["cells"]),
    pixel = pieces$pixel, zone = pieces$zone, area = pieces$area, x = pieces$x, y = pieces$y
  )
}

#' @inheritParams prepare_pattern
#' @noRd
pattern_for_core <- function(X, types = NULL, times = NULL) {
  core_list(
    "pattern", x = as.double(X$x), y = as.double(X$y), window = shape_for_core(as_shape(X$window)),
    types = as.integer(types), starts = as.double(times$start), ends = as.double(times$end)
  )
}

#' @param header The result of `locate_header()`.
#' @param quote As in `read_events()`.
#' @noRd
layout_for_core <- function(header, quote) {
  core_list(
    "layout", separator = header$separator, coordinates = header$coordinates,
    quotes = if (is.null(quote)) "guess" else if (nzchar(quote)) "enclose" else "text",
    lines_above = header$line - 1L
  )
}

# Snapping ----

#' @param partition The result of `as_partition()`.
#' @noRd
partition_for_core <- function(partition) {
  # A handle means nothing in another process.
  if (!has_memory() || has_workers()) {
    return(cells_for_core(partition))
  }
  handle <- remembered(partition, core(rs_partition(cells_for_core(partition)))$handle)
  core_list("partition/kept", handle = handle)
}

cells_for_core <- function(partition) {
  switch(partition_kind(partition),
    lattice = core_list("partition/lattice", side = partition$side, origin = partition$origin),
    sites = core_list(
      "partition/sites", x = partition$sites$x, y = partition$sites$y, xrange = partition$xrange,
      yrange = partition$yrange
    ),
    places = core_list(
      "partition/places", x = partition$sites$x, y = partition$sites$y, xrange = partition$xrange,
      yrange = partition$yrange, reaches = partition$reaches, spacing = partition$spacing
    ),
    cells = core_list(
      "partition/cells", cells = lapply(partition$cells, shape_for_core),
      x = as.double(partition$claims$x), y = as.double(partition$claims$y),
      owners = as.integer(partition$claims$cell)
    )
  )
}

#' @param snapping The result of `as_snapping()`.
#' @noRd
snapping_for_core <- function(snapping) {
  precisions <- lapply(snapping$precisions, function(precision) {
    if (has_cells(precision)) {
      core_list("precision/cell", partition = partition_for_core(precision$partition))
    } else {
      core_list("precision/near", radius = as.double(precision$radius))
    }
  })
  core_list("snapping", classes = snapping$classes, precisions = precisions)
}

#' @param share The result of `as_share()`.
#' @param split Numeric vector: the part of it that goes to each class.
#' @noRd
shares_for_core <- function(share, split = 1) {
  if (is.numeric(share)) {
    core_list("shares/overall", shares = split * share)
  } else {
    core_list("shares/local", chances = lapply(split, raster_for_core, raster = share))
  }
}

# Intensity ----

search_for_core <- function(selector, leave_out = "location", range = NULL) {
  core_list("search", selector = selector, leave_out = leave_out, range = as.double(range))
}

#' @param kernel A recipe, whose bandwidth is a number or a selector's name.
#' @noRd
kernel_for_core <- function(kernel) {
  bandwidth <- if (is.numeric(kernel$bandwidth)) {
    core_list("bandwidth/given", value = kernel$bandwidth)
  } else {
    core_list("bandwidth/selected", search = search_for_core(kernel$bandwidth))
  }
  if (kernel$adaptive) {
    core_list(
      "kernel/adaptive", bandwidth = bandwidth, edge = kernel$edge, pilot = as.double(kernel$pilot),
      trim = kernel$trim
    )
  } else {
    core_list("kernel/fixed", bandwidth = bandwidth, edge = kernel$edge)
  }
}

#' @param design The `design` from `resolve_formula()`.
#' @noRd
trend_for_core <- function(design) {
  with_terms <- function(tag, ...) {
    core_list(
      tag, xrange = design$xrange, yrange = design$yrange, rows = as.integer(design$rows),
      inside = design$inside, nearest = design$nearest, terms = design$terms, ...
    )
  }
  if (is.null(design$pieces)) with_terms("trend") else
    with_terms("trend/cut", pieces = cuts_for_core(design$pieces))
}

#' @param rule The result of `intensity_rule()`.
#' @noRd
intensity_for_core <- function(rule) {
  switch(rule_kind(rule),
    constant = core_list("intensity/constant"),
    auto = core_list("intensity/auto"),
    kernel = core_list("intensity/kernel", kernel = kernel_for_core(rule$kernel)),
    surface = core_list("intensity/known", surface = raster_for_core(rule$surface)),
    trend = core_list("intensity/trend", trend = trend_for_core(rule$trend))
  )
}

# Models ----

#' @param model The result of `as_model()`.
#' @noRd
model_for_core <- function(model) {
  core_list("model", family = model$family, shape = as.double(model$shape))
}

# The core takes a scale, and then a strength with which K grows: for a cluster model, 1 / kappa.
parameters_for_core <- function(parameters, model) {
  as.double(if (model$name == "lgcp") parameters else c(parameters[2], 1 / parameters[1]))
}

#' @param values The core's parameters: a numeric vector, or a list of columns.
#' @param model The result of `as_model()`.
#' @noRd
parameters_from_core <- function(values, model) {
  if (model$name != "lgcp") {
    values <- rev(values)
    values[[1]] <- 1 / values[[1]]
  }
  names(values) <- model$parameters
  values
}

estimate_from_core <- function(estimate, model) {
  list(
    parameters = parameters_from_core(estimate$parameters, model), diagnosis = estimate$diagnosis
  )
}

# A reciprocal swaps a parameter's bounds.
bounds_for_core <- function(settings, model) {
  lower <- parameters_for_core(settings$lower, model)
  upper <- parameters_for_core(settings$upper, model)
  list(lower = pmin.int(lower, upper), upper = pmax.int(lower, upper))
}

#' @param process The result of `new_process()` or of `process_of()`.
#' @noRd
process_for_core <- function(process) {
  if (!is.null(process$maps)) {
    return(field_process_for_core(process))
  }
  core_list(
    "process", window = shape_for_core(process$window), mean = raster_for_core(process$mean),
    model = model_for_core(process$model),
    parameters = parameters_for_core(process$parameters, process$model),
    eps = as.double(process$eps)
  )
}

# Estimators ----

grid_shares <- (0:512) / 512

r_grid <- function(rmax) {
  rmax * grid_shares
}

statistic_for_core <- function(settings) {
  if (settings$statistic == "K") {
    core_list("statistic/K")
  } else {
    core_list("statistic/pcf", half_width = as.double(settings$half_width))
  }
}

#' @inheritParams empirical_curve
#' @noRd
recipe_for_core <- function(settings, r) {
  core_list(
    "recipe", statistic = statistic_for_core(settings), r = r, correction = settings$correction,
    renormalise = settings$renormalise, samples_pairs = isTRUE(settings$samples_pairs)
  )
}

#' @param curve The result of `empirical_curve()`.
#' @param settings The result of `contrast_settings()`.
#' @noRd
curve_for_core <- function(curve, settings) {
  core_list(
    "curve", xrange = curve$xrange, yrange = curve$yrange, statistic = statistic_for_core(settings),
    r = curve$r, values = curve$empirical, area = curve$area,
    effective_count = curve$effective_count
  )
}

fitter_for_core <- function(settings, model) {
  bounds <- bounds_for_core(settings, model)
  core_list(
    "fitter", model = model_for_core(model), lower = bounds$lower, upper = bounds$upper,
    delta = settings$delta, q = settings$q, p = settings$p
  )
}

#' All that the core needs to make a fit, or to repeat it on other patterns
#'
#' @param settings A fit's settings.
#' @param model The result of `as_model()`.
#' @param rule The result of `intensity_rule()`.
#' @noRd
contrast_for_core <- function(settings, model, rule) {
  core_list(
    "estimator/contrast", intensity = intensity_for_core(rule),
    recipe = recipe_for_core(settings, r_grid(settings$rmax)),
    fitter = fitter_for_core(settings, model)
  )
}

#' @inheritParams contrast_for_core
#' @noRd
censored_for_core <- function(settings, model, rule) {
  bounds <- bounds_for_core(settings, model)
  core_list(
    "estimator/censored", model = model_for_core(model), lower = bounds$lower, upper = bounds$upper,
    intensity = intensity_for_core(rule), rmax = settings$rmax
  )
}

#' @param r Numeric vector, checked.
#' @param statistic String: "K" or "pcf".
#' @param errors Logical: whether they are wanted.
#' @param rules A list of one result of `intensity_rule()`, or of one for each type.
#' @noRd
free_curve_for_core <- function(r, statistic, errors, rules) {
  core_list(
    "free_curve", r = r, is_k = statistic == "K", errors = errors,
    intensities = lapply(rules, intensity_for_core)
  )
}

pair_test_for_core <- function(rmax, nsim) {
  core_list("pair_test", rmax = rmax, nsim = as.double(nsim), seed = draw_seed())
}

# Repeated work ----

#' @inheritParams resample
#' @return A function of an integer vector of replicates.
#' @noRd
batches_for_core <- function(pattern, snapping, process, seed) {
  pattern <- pattern_for_core(pattern$X)
  snapping <- snapping_for_core(snapping)
  process <- process_for_core(process)
  force(seed)
  function(replicates) {
    core_list(
      "batch", pattern = pattern, snapping = snapping, process = process, seed = seed,
      replicates = replicates
    )
  }
}

is_failure <- function(result) {
  identical(result$tag, "failure")
}
