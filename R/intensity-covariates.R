check_data <- function(data) {
  if (is_grid(data)) {
    data <- grid_layers(data, "data")
  }
  if (!is.null(data) && (!is.list(data) || is.data.frame(data) || is.null(names(data)))) {
    abort("data", "`data` must be a named list of images, grids and functions of x and y.")
  }
  if (any(c("x", "y") %in% names(data))) {
    abort("data", "`x` and `y` stand for the coordinates. Give those covariates other names.")
  }
  data
}

# The functions that a formula calls by name. Its environment could hold anything, so a fit keeps
# these instead.
find_functions <- function(formula) {
  called <- function(part) {
    if (is.call(part)) {
      c(if (is.name(part[[1]])) as.character(part[[1]]), unlist(lapply(part, called)))
    }
  }
  names <- unique(called(formula[[2]]))
  names <- as.character(names[names == make.names(names) | startsWith(as.character(names), "%")])
  Filter(is.function, mget(
    names, environment(formula), "function", ifnotfound = list(NULL), inherits = TRUE
  ))
}

# What the names in a formula stand for, other than the coordinates.
find_covariates <- function(formula, data) {
  names <- all.vars(formula)
  names <- setdiff(c(names, if ("." %in% names) names(data)), c(".", "x", "y"))
  lapply(stats::setNames(nm = names), function(name) {
    if (name %in% names(data)) data[[name]] else get0(name, environment(formula))
  })
}

#' The model matrix, with the offset as a last column
#'
#' @param formula What the user gave.
#' @param covariates The result of `find_covariates()`.
#' @param places A `ppp` of the pixel centres and the events.
#' @param is_pixel Logical vector: which is which.
#' @param area Number: the window's. If the pixels are cut into pieces, that of each piece.
#' @return A matrix, with attributes `factors`, a data frame, and `formula`, as text with no dot.
#' @noRd
trend_terms <- function(formula, covariates, places, is_pixel, area) {
  if (has_smooths(list(formula[[2]]), environment(formula))) {
    abort(
      "lambda", "Only `fit_field()` estimates smooths such as `s(x)`. Here, use a spline with a ",
      "fixed number of terms, such as `ns(x, 4)` from the splines package."
    )
  }
  terms_in_frame(formula, covariate_frame(formula, covariates, places, is_pixel, area))
}

# A function of that name that the user wrote in `env` is no smooth.
is_smooth_call <- function(code, env) {
  name <- if (is.call(code)) deparse1(code[[1]]) else ""
  if (!sub("^mgcv::", "", name) %in% c("s", "te", "ti", "t2")) {
    return(FALSE)
  }
  own <- get0(name, env, "function")
  is.null(own) || isNamespace(environment(own))
}

# For each of a list of expressions.
has_smooths <- function(codes, env) {
  vapply(seq_along(codes), function(k) {
    is.call(codes[[k]]) &&
      (is_smooth_call(codes[[k]], env) || any(has_smooths(as.list(codes[[k]])[-1], env)))
  }, TRUE)
}

#' @inheritParams trend_terms
#' @return A list: the `columns`, as a data frame, and their `names`; and the formula's `constants`.
#' @noRd
covariate_frame <- function(formula, covariates, places, is_pixel, area) {
  # Short vectors are constants of the formula, such as the breaks of cut().
  is_constant <- vapply(covariates, is.atomic, TRUE) & lengths(covariates) %in% 1:99
  columns <- Map(
    covariate_at, covariates[!is_constant], names(covariates)[!is_constant],
    MoreArgs = list(places, is_pixel, area)
  )
  columns <- c(columns, coordinates_of(places)[intersect(c("x", "y"), all.vars(formula))])
  if (length(columns) == 0 && any(is_constant)) {
    abort("data", "The terms of `lambda` do not vary over the window. Give their maps in `data`.")
  }
  list(
    columns = list2DF(columns, places$n), names = names(columns),
    constants = covariates[is_constant]
  )
}

# As `trend_terms()`. Its attribute `recipe` can make the same columns from other values.
terms_in_frame <- function(formula, frame) {
  environment(formula) <- list2env(frame$constants, parent = environment(formula))
  terms <- evaluating_lambda({
    values <- stats::model.frame(formula, frame$columns, na.action = NULL)
    recipe <- attr(values, "terms")
    offset <- stats::model.offset(values)
    matrix <- stats::model.matrix(recipe, values)
    structure(
      cbind(matrix, if (is.null(offset)) 0 else offset),
      factors = Filter(function(column) !is.numeric(column), values),
      formula = deparse1(stats::formula(recipe)),
      recipe = list(
        terms = `environment<-`(recipe, emptyenv()), levels = stats::.getXlevels(recipe, values),
        contrasts = attr(matrix, "contrasts"), assign = attr(matrix, "assign")
      )
    )
  })
  if (ncol(terms) == 1) {
    abort("lambda", "The formula has nothing to estimate. Keep its intercept, or give an image.")
  }
  terms
}

check_finite_terms <- function(terms, arg = "lambda") {
  if (!all(is.finite(terms))) {
    faulty <- if (is.matrix(terms)) colnames(terms)[colSums(!is.finite(terms)) > 0]
    abort(
      arg, "The terms of `", arg, "` are not finite in part of the window, as `log(0)` is not",
      if (length(faulty) > 0) paste0(": see ", quote_all(faulty, "`")), ". Give the covariate a ",
      "floor, such as `log(pmax(x, 1))` in place of `log(x)`."
    )
  }
}

covariate_at <- function(covariate, name, places, is_pixel, area) {
  if (is.null(covariate)) {
    abort(
      "data", "The covariate `", name, "` was not found. Make it a column of the districts, as ",
      "with `merge(districts, table)`, or give it in `data`."
    )
  }
  is_image <- inherits(covariate, "im")
  values <- if (is_image) {
    covariate[coordinates_of(places), drop = FALSE]
  } else if (is_polygon_column(covariate)) {
    read_column(covariate, places, areas_of_places(is_pixel, area))
  } else if (is.function(covariate)) {
    evaluating_lambda(covariate(places$x, places$y))
  }
  if (length(values) != places$n || all(is.na(values[is_pixel]))) {
    abort(
      "data", "The covariate `", name, "` must be an <im>, a grid or a function of x and y with ",
      "values in the window. Give it in `data`, in the coordinates of `X`."
    )
  }
  step <- if (is_image) max(covariate$xstep, covariate$ystep) else
    is_polygon_column(covariate) * sqrt(sum(area)) / 256
  values <- fill_gaps(values, name, places, is_pixel, area, 1.5 * step)
  if (is.factor(values)) droplevels(values) else values
}

# Events stand for no area.
areas_of_places <- function(is_pixel, area) {
  replace(as.double(is_pixel), is_pixel, if (length(area) == 1) area / sum(is_pixel) else area)
}

# The ragged edge of an image is no gap in the data, and is filled without a warning.
fill_gaps <- function(values, name, places, is_pixel, area, margin) {
  lost <- which(is.na(values))
  if (length(lost) == 0) {
    return(values)
  }
  known <- which(is_pixel & !is.na(values))
  nearest <- spatstat.geom::nncross(places[lost], places[known])
  is_gap <- nearest$dist > margin | spatstat.geom::bdist.points(places[lost]) > margin
  if (any(is_gap)) {
    share <- sum(areas_of_places(is_pixel, area)[lost[is_gap]]) / sum(area)
    warn(
      "covariate_na", "The covariate `", name, "` is NA ",
      if (!all(is_pixel)) paste0("at ", count_of(sum(is_gap & !is_pixel[lost]), "event"), " and "),
      "on an area of ", format_number(share * sum(area), 3),
      if (nzchar(unit_label(places))) paste(" square", unit_label(places)),
      " (", format_percent(share), " of the window). Its nearest ",
      "value is used there. To leave that area out, give `read_events()` a `window` without it."
    )
  }
  replace(values, lost, values[known[nearest$which]])
}
