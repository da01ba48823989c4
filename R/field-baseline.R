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
