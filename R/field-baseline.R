# What a field varies about: `lambda`, on the pieces of its pixels.

#' @param lambda,precision,data What the user gave, with any file read.
#' @param layers A list of the other polygons that were given, whose columns a formula may name.
#' @param types Those of the events, or `NULL`.
#' @inheritParams survey_pieces
#' @return The result of `survey_pieces()`, with the log `offsets` and `lambda` to store. A formula
#'   adds the designs `trend`, `precision` and `own`; the `profiles`; the `varying` terms of both
#'   regressions, and their `aliases`; and the `regression` from `describe_regression()`.
#' @noRd
resolve_baseline <- function(lambda, precision, data, layers, pattern, snapping, eps, types) {
  if (length(all.vars(check_precision(precision))) > 0 && !inherits(lambda, "formula")) {
    if (!is.null(lambda)) {
      abort("precision", "With `precision`, give `lambda` as a formula: `~ offset(log(image))`.")
    }
    lambda <- stats::as.formula("~1", environment(precision))
  }
  if (is_kernel(lambda)) {
    abort("lambda", "The field's long scale takes the place of a kernel. Leave `lambda` out.")
  }
  if (inherits(lambda, "formula")) {
    return(formula_baseline(lambda, precision, data, layers, pattern, snapping, eps, types))
  }
  lambda <- resolve_lambda(lambda, data, pattern)
  survey <- survey_pieces(pattern, snapping, eps, NULL, !is.null(lambda))
  check_pixel_periods(survey$pieces, types$calendar)
  values <- if (lambda_form(lambda) == "image") {
    places <- new_pattern(survey$places, pattern$window)
    image <- average_over(lambda, piece_side(survey))
    covariate_at(image, "lambda", places, rep(TRUE, places$n), pattern$area)
  } else {
    evaluate_lambda(lambda, pattern, survey$places)$values
  }
  check_lambda_values(values, "point")
  c(survey, list(offsets = floor_offsets(log(values), survey$areas), lambda = lambda))
}

formula_baseline <- function(formula, precision, data, layers, pattern, snapping, eps, types) {
  if (length(formula) != 2) {
    abort("lambda", "A formula has a left side only for a layer with counts. Write `~ elev`.")
  }
  if (inherits(data, "sf")) {
    layers <- c(list(data = data), layers)
    data <- NULL
  }
  data <- check_data(if (is.null(types$calendar)) data else grid_variables(data))
  data <- as_images(data, pattern$window, types$calendar)
  # Points with counts have their types as a column.
  others <- layers[names(layers) != "X" | vapply(layers, is_polygon_layer, TRUE)]
  check_type_name(types, formula, precision, c(names(data), unlist(lapply(others, names))))
  by_type <- split_by_type(formula, types$name)
  both <- joined_formula(by_type$shared, precision)
  ground <- read_ground(both, data, layers, pattern, snapping, eps, types)
  baseline <- regressions_on(ground, by_type, precision, pattern, snapping, types)
  lambda <- remember_formula(both, paste0(baseline$text, by_type$text), ground$covariates, data)
  c(ground$survey, baseline, list(lambda = structure(lambda, class = "spatmmc_trend")))
}

as_images <- function(values, window, calendar) {
  grids_as_images(with_series(values, window, calendar), window)
}

# The `survey` of the pieces, the `frame` of all that a `formula` names on those, and the
# `covariates` that a fit must keep. The frame has what varies in time as `timed`.
read_ground <- function(formula, data, layers, pattern, snapping, eps, types) {
  calendar <- types$calendar
  layers <- Map(flattened_panel, layers, names(layers), MoreArgs = list(formula, calendar))
  zones <- find_zones(setdiff(all.vars(formula), names(data)), layers, pattern$window, formula)
  covariates <- find_covariates(formula, data)
  covariates <- covariates[!names(covariates) %in% names(zones$table)]
  covariates <- as_images(covariates, pattern$window, calendar)
  check_no_vectors(covariates, layers)
  check_no_na_tests(formula, zones$table)
  is_time <- !is.null(calendar) & names(covariates) == "t" &
    !vapply(covariates, could_be_covariate, TRUE)
  varies <- any(c("x", "y") %in% all.vars(formula), !vapply(covariates[!is_time], is.atomic, TRUE))
  survey <- survey_pieces(pattern, snapping, eps, zones, varies)
  if (is.null(calendar)) {
    frame <- piece_frame(formula, covariates, zones, survey, pattern)
    return(list(survey = survey, frame = frame, covariates = covariates))
  }
  check_pixel_periods(survey$pieces, calendar)
  check_no_marks(covariates, pattern$X)
  sources <- sources_on_pieces(covariates, survey, pattern, calendar)
  units <- replace(covariates, names(sources), list(function(x, y) seq_along(x)))
  frame <- piece_frame(formula, units, zones, survey, pattern)
  sources <- c(sources, if (!is.null(zones)) attr(layers[[zones$layer]], "sources"))
  frame$sources <- sources
  frame$constants <- c(frame$constants, date_comparisons())
  frame$timed <- read_timed(formula, frame, survey, pattern, calendar)
  frame$shares <- c(proportions(0.5 + table(types$values)))
  list(survey = survey, frame = frame, covariates = covariates[!is_time])
}

# The part of `resolve_baseline()` that is from the regressions, with the `text` of the risk's.
regressions_on <- function(ground, by_type, precision, pattern, snapping, types) {
  survey <- ground$survey
  frame <- ground$frame
  weights <- piece_weights(survey, pattern)
  formula <- by_type$shared
  of_risk <- split_in_time(formula, frame)
  precision <- precision_formula(
    precision, stats::as.formula(of_risk$text, environment(formula)), snapping
  )
  of_chance <- if (!is.null(precision)) split_in_time(precision, frame)
  own <- own_regression(by_type$own, formula, frame, weights)
  varying <- c(all.vars(of_risk$varying), all.vars(of_chance$varying))
  if (length(varying) > 0 || !is.null(own)) {
    varying <- intersect(varying, c(frame$names, names(frame$timed)))
    frame$profiles <- find_profiles(frame, varying, own$design, survey)
  }
  risk <- regression_in_time(of_risk, frame, weights)
  chance <- if (!is.null(precision)) regression_in_time(of_chance, frame, weights, "snapped_")
  report_absorbed(union(risk$varying$absorbed, chance$varying$absorbed))
  offsets <- floor_offsets(risk$offsets - frame$log_areas, survey$areas)
  people <- proportions(exp(offsets - max(offsets)) * survey$areas)
  regression <- c(
    describe_regression(risk, frame, people, weights),
    list(precision = chance$text, snapped_terms = c(
      rownames(chance$design$weights), chance$varying$recipe$names,
      if (!is.null(chance)) paste0("snapped_", type_labels(types)[-1], recycle0 = TRUE)
    ))
  )
  if (!is.null(own)) {
    regression$own <- with_means(own$plain, people)
    regression$values[[types$name]] <- sort(unique(types$values))
  }
  list(
    offsets = offsets, trend = risk$design, precision = chance$design, regression = regression,
    own = own$design["weights"], profiles = frame$profiles[c("of_pieces", "columns")],
    varying = list(risk = risk$varying, precision = chance$varying), text = risk$text,
    aliases = Filter(length, list(risk$aliases, chance$aliases)),
    future = future_covariates(risk$varying, frame)
  )
}

# One formula that has the names of both, each as its own formula sees it.
joined_formula <- function(formula, precision) {
  if (is.null(precision)) {
    return(formula)
  }
  own <- c(find_covariates(precision, NULL), find_functions(precision))
  own <- own[lengths(own) > 0 & !names(own) %in% all.names(formula)]
  both <- call("~", call("+", formula[[2]], precision[[2]]))
  stats::as.formula(both, list2env(own, parent = environment(formula)))
}

check_no_vectors <- function(covariates, layers) {
  rows <- unlist(lapply(layers, function(layer) if (inherits(layer, "sf")) nrow(layer)))
  # A shorter vector is more likely a constant, such as the breaks of cut().
  is_column <- function(x) is.atomic(x) && length(x) %in% rows[rows > 9]
  for (name in names(Filter(is_column, covariates))) {
    abort("data", "`", name, "` has a value for each polygon. Make it one of their columns.")
  }
}

check_no_na_tests <- function(formula, table) {
  for (name in names(Filter(anyNA, table))) {
    if (grepl(paste0("is.na(", name, ")"), deparse1(formula), fixed = TRUE)) {
      abort(
        "lambda", "`is.na(", name, ")` is never true, since a gap takes the nearest value. Give ",
        "those polygons a value instead, such as `Inf` for a treatment that never starts."
      )
    }
  }
}

check_no_marks <- function(covariates, X) {
  for (name in intersect(names(Filter(Negate(could_be_covariate), covariates)), names(X$marks))) {
    if (name != "t" && !is.atomic(covariates[[name]]) || is.null(covariates[[name]])) {
      abort(
        "lambda", "`", name, "` is a column of the events, but a covariate must be known where ",
        "there were none too. In a formula, time is `t`, the start of each period, as in ",
        "`treated * (t >= \"2016-01-01\")`; or the factor `period`."
      )
    }
  }
}

# As `covariate_frame()`, with a row for each piece. An offset that is each polygon's total must be
# spread over the polygon, by taking off the `log_areas`.
piece_frame <- function(formula, covariates, zones, survey, pattern) {
  places <- new_pattern(survey$places, pattern$window)
  uses <- variable_uses(formula)
  totals <- intersect(setdiff(uses$offset, uses$term), names(covariates))
  covariates[totals] <- lapply(covariates[totals], average_over, piece_side(survey))
  zone <- if (!is.null(zones)) close_slivers(survey$zone, places, survey$areas)
  columns <- lapply(zones$table, function(column) function(x, y) column[zone])
  frame <- covariate_frame(
    formula, c(covariates, columns), places, rep(TRUE, places$n), pattern$area
  )
  spread <- intersect(uses$offset, names(zones$table))
  frame$log_areas <- 0
  if (length(spread) > 0) {
    # A polygon with no total takes its neighbour's, and so its density.
    areas <- replace(survey$zone_areas, !stats::complete.cases(zones$table[spread]), NA)[zone]
    frame$log_areas <- log(from_nearest(areas, places))
  }
  frame
}

#' What a fit keeps, to give each term's effect at any value of its covariates
#'
#' @param risk The result of `regression_on_pieces()`.
#' @param frame The result of `piece_frame()`.
#' @param people,weights Numeric vectors that add up to 1, with a value for each piece. Effects are
#'   relative to their mean under the first, and are drawn over the range of the second.
#' @noRd
describe_regression <- function(risk, frame, people, weights) {
  mean_of <- function(column) sum(people[column$pieces] * column$values)
  smooths <- lapply(risk$smooths, function(smooth) {
    c(smooth, list(means = vapply(risk$design$columns[smooth$places], mean_of, 0)))
  })
  codes <- list(str2lang(risk$text), attr(risk$varying$recipe$terms, "variables"))
  labels <- unlist(lapply(codes, labelling_names))
  values_of <- function(column, name, weights) {
    known_values(if (name %in% labels) as.factor(column) else column, weights)
  }
  static <- frame$columns[!frame$names %in% names(frame$sources)]
  regression <- list(
    plain = with_means(risk$plain, people), smooths = smooths,
    values = Map(values_of, static, names(static), MoreArgs = list(weights))
  )
  if (!is.null(risk$varying)) {
    of_profiles <- function(x) c(rowsum(x, frame$profiles$of_pieces))
    recipe <- risk$varying$recipe
    regression$varying <- with_means(recipe, of_profiles(people))
    timed <- intersect(all.vars(recipe$terms), names(frame$timed))
    weights <- c(outer(of_profiles(weights), frame$shares))
    columns <- stacked_frame(frame, timed)$columns[seq_along(weights), , drop = FALSE]
    regression$values[timed] <- Map(values_of, columns, timed, MoreArgs = list(weights))
  }
  regression
}

# A covariate's levels, or its quantiles under some `weights`.
known_values <- function(column, weights) {
  if (!is.numeric(column)) {
    return(sort(unique(if (is.character(column)) factor(column) else column)))
  }
  sorted <- order(column)
  shares <- c(0, seq(0.002, 0.998, length.out = 101), 1)
  column[sorted][pmin(findInterval(shares, cumsum(weights[sorted])) + 1, length(column))]
}

# The `plain` terms, with their means in place of their matrix.
with_means <- function(plain, people) {
  c(plain[names(plain) != "matrix"], list(means = drop(people %*% plain$matrix)))
}

piece_side <- function(survey) {
  side_of(survey$pieces) / survey$pieces$division
}

# Population is so patchy that a sample of a fine grid would miss most of it.
average_over <- function(image, side) {
  if (!inherits(image, "im") || !is.numeric(image$v) || side < 2 * min(image$xstep, image$ystep)) {
    return(image)
  }
  # Each row joins the group, about `side` wide, that its centre is in.
  groups <- function(count, step) {
    ceiling((seq_len(count) - 0.5) / count * ceiling(count * step / side))
  }
  rows <- groups(nrow(image$v), image$ystep)
  columns <- groups(ncol(image$v), image$xstep)
  total <- function(values) t(rowsum(t(rowsum(values, rows, na.rm = TRUE)), columns))
  image$v[] <- (total(image$v + 0) / total(1 - is.na(image$v)))[rows, columns]
  image
}
