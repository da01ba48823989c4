# What a field varies about: `lambda`, on the pieces of its pixels.

#' @param lambda,data What the user gave, with any file read.
#' @param layers A list of the other polygons that were given, whose columns a formula may name.
#' @inheritParams survey_pieces
#' @return The result of `survey_pieces()`, with the log `offsets` and `lambda` to store. A formula
#'   adds its standardised `terms`, and the `basis` that takes their slopes to its coefficients.
#' @noRd
resolve_baseline <- function(lambda, data, layers, pattern, snapping, eps) {
  if (is_kernel(lambda)) {
    abort("lambda", "The field's long scale takes the place of a kernel. Leave `lambda` out.")
  }
  if (inherits(lambda, "formula")) {
    return(formula_baseline(lambda, data, layers, pattern, snapping, eps))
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

formula_baseline <- function(formula, data, layers, pattern, snapping, eps) {
  if (length(formula) != 2) {
    abort("lambda", "A formula has a left side only for polygons with counts. Write `~ elev`.")
  }
  if (inherits(data, "sf")) {
    layers <- c(list(data = data), layers)
    data <- NULL
  }
  data <- grids_as_images(check_data(data), pattern$window)
  zones <- find_zones(setdiff(all.vars(formula), names(data)), layers, pattern$window, formula)
  covariates <- grids_as_images(find_covariates(formula, data), pattern$window)
  covariates <- covariates[!names(covariates) %in% names(zones$table)]
  check_no_vectors(covariates, layers)
  varies <- any(c("x", "y") %in% all.vars(formula), !vapply(covariates, is.atomic, TRUE))
  survey <- survey_pieces(pattern, snapping, eps, zones, varies)
  terms <- piece_terms(formula, covariates, zones, survey, pattern)
  last <- ncol(terms)
  if (colnames(terms)[1] != "(Intercept)") {
    abort("lambda", "A field's formula must keep its intercept. Take out its `0` or `- 1`.")
  }
  check_finite_terms(terms[, -last])
  # The first of the standardised terms is constant, and the core's is 1.
  basis <- orthonormal_basis(terms[, -last, drop = FALSE])
  basis[1, 1] <- 1
  lambda <- remember_formula(formula, attr(terms, "formula"), covariates, data)
  c(survey, list(
    offsets = floor_offsets(terms[, last], survey$areas), basis = basis,
    terms = terms[, -last, drop = FALSE] %*% basis[, -1, drop = FALSE],
    lambda = structure(lambda, class = "spatmmc_trend")
  ))
}

check_no_vectors <- function(covariates, layers) {
  rows <- unlist(lapply(layers, function(layer) if (inherits(layer, "sf")) nrow(layer)))
  # A shorter vector is more likely a constant, such as the breaks of cut().
  is_column <- function(x) is.atomic(x) && length(x) %in% rows[rows > 9]
  for (name in names(Filter(is_column, covariates))) {
    abort("data", "`", name, "` has a value for each polygon. Make it one of their columns.")
  }
}

# As `trend_terms()`, with a row for each piece.
piece_terms <- function(formula, covariates, zones, survey, pattern) {
  places <- new_pattern(survey$places, pattern$window)
  everywhere <- rep(TRUE, places$n)
  uses <- variable_uses(formula)
  totals <- intersect(setdiff(uses$offset, uses$term), names(covariates))
  covariates[totals] <- lapply(covariates[totals], average_over, piece_side(survey))
  zone <- if (!is.null(zones)) close_slivers(survey$zone, places, survey$areas)
  columns <- lapply(zones$table, function(column) function(x, y) column[zone])
  terms <- trend_terms(formula, c(covariates, columns), places, everywhere, pattern$area)
  spread <- intersect(uses$offset, names(zones$table))
  if (length(spread) > 0) {
    # A polygon with no total takes its neighbour's, and so its density.
    areas <- replace(survey$zone_areas, !stats::complete.cases(zones$table[spread]), NA)[zone]
    terms[, ncol(terms)] <- terms[, ncol(terms)] - log(from_nearest(areas, places))
  }
  terms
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
