#' Fit `lambda` if it is a formula
#'
#' @param lambda,data What the user gave.
#' @param pattern The result of `prepare_pattern()`.
#' @param snapping The result of `as_snapping()`, or `NULL` if it is unknown.
#' @return `lambda`, or in place of a formula a `spatmmc_trend`: its `formula` as text, the
#'   `covariates` that `update()` may need, its
#'   `coefficients`, the intensity as a raster `surface` and `at_events`, and the `design`.
#' @noRd
resolve_formula <- function(lambda, data, pattern, snapping = NULL) {
  if (!inherits(lambda, "formula")) {
    if (!is.null(data)) {
      abort("data", "`data` is for a formula. Give one as `lambda`, such as `~ elev`.")
    }
    return(lambda)
  }
  if (length(lambda) != 2) {
    abort("lambda", "A formula as `lambda` has no left side. Write it as `~ elev`.")
  }
  if (is.null(snapping)) {
    if (length(pattern$counts) < pattern$n) {
      warn(
        "covariate_at_pile", "`X` has duplicates, yet the covariates are read where events were ",
        "recorded, which biases the trend. Fit with `partition =`, or confirm with ",
        "`snapped = FALSE`."
      )
    }
    snapping <- as_snapping(pattern, list(), FALSE)
  }
  mask <- square_pixels(pattern$window, 256)
  centres <- pixel_centres(mask)
  is_pixel <- rep(c(TRUE, FALSE), c(length(centres$x), pattern$n))
  places <- new_pattern(Map(c, centres, points_for_core(pattern$X)), pattern$window)
  covariates <- find_covariates(lambda, data)
  terms <- trend_terms(lambda, covariates, places, is_pixel, pattern$area)
  factors <- attr(terms, "factors")
  formula <- attr(terms, "formula")
  # The core's solver needs columns of similar size, as `poly()` gives and `x^2` in metres does not.
  basis <- orthonormal_basis(terms[is_pixel, -ncol(terms), drop = FALSE])
  terms <- cbind(terms[, -ncol(terms), drop = FALSE] %*% basis, terms[, ncol(terms)])

  nearest <- spatstat.geom::nearestValue(fill_mask(mask, seq_len(sum(is_pixel))))
  design <- c(frame_of(nearest), list(
    rows = nrow(mask$m), inside = which(mask$m), nearest = as.integer(nearest$v),
    terms = c(terms[is_pixel, ])
  ))
  fit <- core(rs_fit_trend(pattern$handle, snapping, design, c(terms[!is_pixel, ])))
  check_levels(factors[is_pixel, , drop = FALSE], fit$surface$values[design$inside])
  structure(
    list(
      formula = formula, covariates = c(covariates, data)[union(names(covariates), names(data))],
      coefficients = drop(basis %*% fit$coefficients), basis = basis,
      surface = fit$surface, at_events = fit$at_events, design = design
    ),
    class = "spatmmc_trend"
  )
}

# What the names in a formula stand for, other than the coordinates.
find_covariates <- function(formula, data) {
  if (!is.null(data) && (!is.list(data) || is.data.frame(data) || is.null(names(data)))) {
    abort("data", "`data` must be a named list of images and functions of x and y.")
  }
  if (any(c("x", "y") %in% names(data))) {
    abort("data", "`x` and `y` stand for the coordinates. Give those covariates other names.")
  }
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
#' @param area Number: the window's.
#' @return A matrix, with attributes `factors`, a data frame, and `formula`, as text with no dot.
#' @noRd
trend_terms <- function(formula, covariates, places, is_pixel, area) {
  # Short vectors are constants of the formula, such as the breaks of cut().
  is_constant <- vapply(covariates, function(value) is.numeric(value) && length(value) < 100, TRUE)
  columns <- Map(
    covariate_at, covariates[!is_constant], names(covariates)[!is_constant],
    MoreArgs = list(places, is_pixel, area)
  )
  columns <- c(columns, points_for_core(places)[intersect(c("x", "y"), all.vars(formula))])
  environment(formula) <- list2env(covariates[is_constant], parent = environment(formula))
  terms <- evaluating_lambda({
    frame <- stats::model.frame(formula, list2DF(columns, places$n), na.action = NULL)
    offset <- stats::model.offset(frame)
    structure(
      cbind(stats::model.matrix(attr(frame, "terms"), frame), if (is.null(offset)) 0 else offset),
      factors = Filter(function(column) !is.numeric(column), frame),
      formula = deparse1(stats::formula(attr(frame, "terms")))
    )
  })
  if (ncol(terms) == 1) {
    abort("lambda", "The formula has nothing to estimate. Keep its intercept, or give an image.")
  }
  if (!all(is.finite(terms))) {
    abort(
      "lambda", "The terms of `lambda` are not finite in part of the window, as `log(0)` is not. ",
      "Floor the covariate, as in `log(pmax(d, 1))`."
    )
  }
  terms
}

covariate_at <- function(covariate, name, places, is_pixel, area) {
  is_image <- inherits(covariate, "im")
  values <- if (is_image) {
    covariate[points_for_core(places), drop = FALSE]
  } else if (is.function(covariate)) {
    evaluating_lambda(covariate(places$x, places$y))
  }
  if (length(values) != places$n || all(is.na(values[is_pixel]))) {
    abort(
      "data", "The covariate `", name, "` must be an <im> or a function of x and y with values in ",
      "the window. Give it in `data`, in the coordinates of `X`."
    )
  }
  margin <- if (is_image) 1.5 * max(covariate$xstep, covariate$ystep) else 0
  values <- fill_gaps(values, name, places, is_pixel, area, margin)
  if (is.factor(values)) droplevels(values) else values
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
    share <- sum(is_gap & is_pixel[lost]) / sum(is_pixel)
    warn(
      "covariate_na", "The covariate `", name, "` is NA at ",
      count_of(sum(is_gap & !is_pixel[lost]), "event"), " and on an area of ",
      format_number(share * area, 3), " (", format_percent(share), " of the window). Its nearest ",
      "value is used there. To leave that area out instead, clip `X` to the rest."
    )
  }
  replace(values, lost, values[known[nearest$which]])
}

# The coefficient of a level with no events runs off to minus infinity.
check_levels <- function(factors, intensities) {
  for (name in names(factors)) {
    shares <- tapply(intensities, factors[[name]], sum) / sum(intensities)
    for (level in names(which(shares < 1e-9))) {
      abort(
        "lambda", "Level \"", level, "\" of `", name, "` has no events, so its effect has no ",
        "estimate. Merge it with another, or clip it from the window."
      )
    }
  }
}

orthonormal_basis <- function(terms) {
  decomposition <- qr(terms, tol = 1e-10)
  if (decomposition$rank < ncol(terms)) {
    abort(
      "lambda", "The terms of `lambda` must vary independently, but ",
      quote_all(colnames(terms)[decomposition$pivot[-seq_len(decomposition$rank)]], "`"),
      " can be made from the others. Drop one."
    )
  }
  basis <- backsolve(qr.R(decomposition), diag(sqrt(nrow(terms)), ncol(terms)))
  structure(basis, dimnames = list(colnames(terms), NULL))
}
