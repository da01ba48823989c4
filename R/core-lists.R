# Every list that the core takes. Its `tag` is "type" or "type/variant", and the binding has one
# reader for each type. These lists are never saved, so they can change with the binding.

# The class of each field. That of another of these lists is its type. An absent value is a vector
# of length 0, and the binding checks all other lengths.
core_fields <- local({
  numeric <- function(...) vapply(c(...), function(name) "numeric", "")
  xy <- numeric("x", "y")
  frame <- numeric("xrange", "yrange")
  bounded <- c(model = "model", numeric("lower", "upper"))
  kernel <- c(bandwidth = "bandwidth", edge = "character")
  raster <- c(frame, rows = "integer", numeric("values"))
  trend <- c(frame, rows = "integer", inside = "integer", nearest = "integer", numeric("terms"))

  lapply(FUN = as.list, list(
    points = xy,
    "shape/rectangle" = frame,
    "shape/rings" = c(xy, lasts = "integer"),
    "shape/mask" = c(frame, rows = "integer", inside = "logical"),
    pixels = c(frame, columns = "integer", rows = "integer"),
    cuts = c(
      pixels = "pixels", zones = "partition", pixel = "integer", zone = "integer", numeric("area"),
      xy
    ),
    raster = raster,
    "raster/cut" = c(raster, pieces = "cuts", numeric("on_pieces")),
    pattern = c(xy, window = "shape", types = "integer", numeric("starts", "ends")),
    layout = c(
      separator = "character", coordinates = "integer", quotes = "character",
      lines_above = "integer"
    ),

    "partition/lattice" = numeric("side", "origin"),
    "partition/sites" = c(xy, frame),
    "partition/places" = c(xy, frame, numeric("reaches", "spacing")),
    "partition/kept" = c(handle = "externalptr"),
    "partition/cells" = c(cells = "list", xy, owners = "integer"),
    "precision/near" = numeric("radius"),
    "precision/cell" = c(partition = "partition"),
    snapping = c(classes = "integer", precisions = "list"),
    "shares/overall" = numeric("shares"),
    "shares/local" = c(chances = "list"),

    search = c(selector = "character", leave_out = "character", numeric("range")),
    "bandwidth/given" = numeric("value"),
    "bandwidth/selected" = c(search = "search"),
    "kernel/fixed" = kernel,
    "kernel/adaptive" = c(kernel, numeric("pilot", "trim")),
    trend = trend,
    "trend/cut" = c(trend, pieces = "cuts"),
    "intensity/constant" = NULL,
    "intensity/auto" = NULL,
    "intensity/kernel" = c(kernel = "kernel"),
    "intensity/known" = c(surface = "raster"),
    "intensity/trend" = c(trend = "trend"),

    model = c(family = "character", numeric("shape")),
    "statistic/K" = NULL,
    "statistic/pcf" = numeric("half_width"),
    recipe = c(
      statistic = "statistic", numeric("r"), correction = "character", renormalise = "logical",
      samples_pairs = "logical"
    ),
    curve = c(frame, statistic = "statistic", numeric("r", "values", "area", "effective_count")),
    fitter = c(bounded, numeric("delta", "q", "p")),
    "estimator/contrast" = c(intensity = "intensity", recipe = "recipe", fitter = "fitter"),
    "estimator/censored" = c(bounded, intensity = "intensity", numeric("rmax")),
    free_curve = c(numeric("r"), is_k = "logical", errors = "logical", intensities = "list"),
    pair_test = numeric("rmax", "nsim", "seed"),
    knox = numeric("distances", "lags", "tick", "nsim", "seed"),
    spacetime = c(
      numeric("rmax", "lag_max", "tick"), drops_ties = "logical", numeric("nsim", "seed")
    ),
    pieces = c(
      frame, columns = "integer", rows = "integer", division = "integer", zones = "list",
      squares = "integer", zone_numbers = "integer"
    ),
    penalty = c(name = "character", first = "integer", last = "integer", is_random = "logical"),
    design = c(
      numeric("lengths"), pieces = "integer", numeric("values"), penalties = "list",
      names = "character", numeric("weights")
    ),
    covariates = c(numeric("values"), count = "integer"),
    varying = c(values = "list", names = "character", numeric("weights")),
    strata = c(
      labels = "character", numeric("spans"), profiles = "integer", columns = "covariates",
      names = "character", numeric("weights"), risk = "varying", precision = "varying"
    ),
    baseline = c(
      pieces = "pieces", numeric("areas", "offsets"), trend = "design", precision = "design",
      strata = "strata"
    ),
    folds = c(count = "integer", units = "list", numeric("block", "seed")),
    parts = c(
      switched = "character", are_on = "logical", parameters = "character",
      numeric("medians", "log_sds")
    ),
    run = numeric("chains", "ess", "max_iter"),
    field = c(baseline = "baseline", parts = "parts", run = "run"),
    maps = c(
      pieces = "pieces", inside = "integer",
      numeric("ratios", "piece_areas", "lowest", "steps"), codes = "raw", numeric("chances")
    ),
    summary = c(maps = "maps", numeric("areas", "mean", "sd", "baseline")),
    stratum = c(
      nodes = "maps", squares = "list", numeric("slopes"), covariates = "covariates",
      numeric("totals", "share", "shift", "span")
    ),
    composition = c(
      frame = "pixels", lot_pixels = "integer", lot_profiles = "integer", lot_squares = "integer",
      numeric("lot_weights"), profiles = "integer", numeric("columns", "slopes", "changes"),
      strata = "list"
    ),
    "refined/none" = c(maps = "maps"),
    "refined/events" = c(
      maps = "maps", pattern = "pattern", snapping = "snapping", numeric("phi", "sigma2")
    ),
    "refined/like" = c(maps = "maps", handle = "externalptr"),

    process = c(window = "shape", mean = "raster", model = "model", numeric("parameters", "eps")),
    "process/field" = c(
      window = "shape", maps = "refined", numeric("baseline"), parameters = "character",
      numeric("draws"), stratum = "integer"
    ),
    transient = c(window = "shape", mean = "raster", numeric("parameters", "shares", "eps")),
    batch = c(
      pattern = "pattern", snapping = "snapping", process = "process", numeric("seed"),
      replicates = "integer"
    ),
    "method/contrast" = numeric("delta"),
    "method/delete" = NULL,
    "method/jitter" = numeric("radius"),
    "method/redistribute" = NULL,
    "method/exact_only" = NULL,
    "method/censored" = c(infers_classes = "logical"),
    "method/field" = c(run = "run"),
    treatment = c(
      name = "character", partitions = "integer", shares = "shares", estimator = "estimator",
      methods = "list"
    ),
    study = c(
      name = "character", numeric("seed"), process = "process", partitions = "list",
      treatments = "list"
    )
  ))
})

# Prefixed, since other packages have methods for a class such as "raster".
core_classes <- as.list(stats::setNames(
  paste0("core_", sub("/.*", "", names(core_fields))), names(core_fields)
))
core_fields <- lapply(core_fields, lapply, function(class) {
  if (paste0("core_", class) %in% core_classes) paste0("core_", class) else class
})

#' Build a list for the core
#'
#' @param tag String: a name in `core_fields`.
#' @param ... Its fields, all of them and in that order.
#' @noRd
core_list <- function(tag, ...) {
  if (!identical(lapply(list(...), class), core_fields[[tag]])) {
    abort(
      "internal", "spatmmc built an invalid `", tag, "` for its core. If no object of the package ",
      "was edited by hand, please report it."
    )
  }
  `class<-`(list(tag = tag, ...), core_classes[[tag]])
}
