# What a field varies about: `lambda`, on the pieces of its pixels.

#' @param lambda,precision,data What the user gave, with any file read.
#' @param layers A list of the other polygons that were given, whose columns a formula may name.
#' @param types Those of the events, or `NULL`.
#' @inheritParams survey_pieces
#' @return The result of `survey_pieces()`, with the log `offsets` and `lambda` to store. A formula
#'   adds the designs `trend`, `precision` and `own`, and the `regression` from
#'   `describe_regression()`.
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
  data <- grids_as_images(check_data(data), pattern$window)
  # Points with counts have their types as a column.
  others <- layers[names(layers) != "X" | vapply(layers, is_polygon_layer, TRUE)]
  check_type_name(types, formula, precision, c(names(data), unlist(lapply(others, names))))
  by_type <- split_by_type(formula, types$name)
  formula <- by_type$shared
  both <- joined_formula(formula, precision)
  zones <- find_zones(setdiff(all.vars(both), names(data)), layers, pattern$window, both)
  covariates <- grids_as_images(find_covariates(both, data), pattern$window)
  covariates <- covariates[!names(covariates) %in% names(zones$table)]
  check_no_vectors(covariates, layers)
  varies <- any(c("x", "y") %in% all.vars(both), !vapply(covariates, is.atomic, TRUE))
  survey <- survey_pieces(pattern, snapping, eps, zones, varies)
  frame <- piece_frame(both, covariates, zones, survey, pattern)
  weights <- piece_weights(survey, pattern)
  risk <- regression_on_pieces(formula, frame, weights)
  offsets <- floor_offsets(risk$offsets - frame$log_areas, survey$areas)
  precision <- precision_formula(
    precision, stats::as.formula(risk$text, environment(formula)), snapping
  )
  chance <- if (!is.null(precision)) regression_on_pieces(precision, frame, weights, "snapped_")
  people <- proportions(exp(offsets - max(offsets)) * survey$areas)
  regression <- c(
    describe_regression(risk, frame, people, weights),
    list(precision = chance$text, snapped_terms = c(
      rownames(chance$design$weights),
      if (!is.null(chance)) paste0("snapped_", type_labels(types)[-1], recycle0 = TRUE)
    ))
  )
  own <- own_regression(by_type$own, formula, frame, weights)
  if (!is.null(own)) {
    regression$own <- with_means(own$plain, people)
    regression$values[[types$name]] <- sort(unique(types$values))
  }
  text <- paste0(risk$text, by_type$text)
  c(survey, list(
    offsets = offsets, trend = risk$design, precision = chance$design, regression = regression,
    own = own$design,
    lambda = structure(remember_formula(both, text, covariates, data), class = "spatmmc_trend")
  ))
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
  values_of <- function(column) {
    if (!is.numeric(column)) {
      return(sort(unique(if (is.character(column)) factor(column) else column)))
    }
    sorted <- order(column)
    shares <- c(0, seq(0.002, 0.998, length.out = 101), 1)
    column[sorted][pmin(findInterval(shares, cumsum(weights[sorted])) + 1, length(column))]
  }
  labels <- intersect(labelling_names(str2lang(risk$text)), names(frame$columns))
  frame$columns[labels] <- lapply(frame$columns[labels], as.factor)
  list(
    plain = with_means(risk$plain, people), smooths = smooths,
    values = lapply(frame$columns, values_of)
  )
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
