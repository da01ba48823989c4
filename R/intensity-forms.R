#' Which form of `lambda` is this?
#'
#' @param lambda What the user gave.
#' @return A string.
#' @noRd
lambda_form <- function(lambda) {
  if (is.null(lambda)) {
    return("constant")
  }
  classes <- c(spatmmc_kernel = "kernel", im = "image", bivden = "bivden", ppm = "model",
               kppm = "model", spatmmc_trend = "trend", formula = "formula")
  known <- intersect(class(lambda), names(classes))
  if (length(known) > 0) {
    classes[[known[1]]]
  } else if (is_grid(lambda)) {
    "grid"
  } else if (is.function(lambda)) {
    "function"
  } else if (is.numeric(lambda) || (is.logical(lambda) && anyNA(lambda))) {
    if (length(lambda) == 1) "number" else "values"
  } else {
    abort(
      "lambda", "`lambda` must be NULL, a number, a value per event, an <im>, a grid, a function ",
      "of x and y, a <ppm>, a <bivden>, a formula or a recipe such as `kernel_auto()`, not ",
      describe_value(lambda), "."
    )
  }
}

#' Settle whatever in `lambda` depends on the pattern
#'
#' @param lambda,data What the user gave.
#' @param pattern The result of `prepare_pattern()`.
#' @param snapping The result of `as_snapping()`, or `NULL` if it is unknown.
#' @param has_free_level Logical: whether it is for `fit_snapped()`.
#' @return `lambda`, with a formula fitted, a grid made an image, and `kernel_auto()` given its
#'   bandwidth.
#' @noRd
resolve_lambda <- function(lambda, data, pattern, snapping = NULL, has_free_level = FALSE) {
  if (inherits(lambda, "formula")) {
    return(resolve_formula(lambda, data, pattern, snapping))
  }
  if (!is.null(data)) {
    abort("data", "`data` is for a formula. Give one as `lambda`, such as `~ elev`.")
  }
  if (is_kernel(lambda) && identical(lambda$bandwidth, "auto")) {
    return(settle_auto_kernel(pattern, snapping, has_free_level)$kernel)
  }
  grid_as_image(lambda, pattern$window, "lambda")
}

#' Evaluate any form of `lambda`
#'
#' @param lambda What the user gave.
#' @param pattern The result of `prepare_pattern()`, or of `without_events()`.
#' @param targets A list of `x` and `y`, or `NULL` for the events.
#' @return A list: `values`, unchecked, and a kernel's `bandwidth`, global and `narrowest`.
#' @noRd
evaluate_lambda <- function(lambda, pattern, targets = NULL) {
  form <- lambda_form(lambda)
  if (is.null(pattern$X) && !form %in% c("number", "image", "function", "model")) {
    abort(
      "lambda", "With no events to estimate it from, the intensity must be a number, an <im>, a ",
      "grid, a function of x and y or a <ppm>, not ",
      if (form == "formula") "a formula" else describe_value(lambda), "."
    )
  }
  if (form == "kernel") {
    targets <- if (!is.null(targets)) points_for_core(targets)
    estimate <- core(rs_kernel_intensity(pattern$handle, kernel_for_core(lambda), targets))
    warn_if_stuck(estimate$choice, lambda$bandwidth, pattern$window)
    return(c(estimate[c("values", "narrowest")], list(bandwidth = estimate$choice$bandwidth)))
  }
  at <- if (is.null(targets)) coordinates_of(pattern$X) else targets
  window <- pattern$window
  values <- switch(form,
    constant = rep(pattern$n / pattern$area, length(at$x)),
    number = rep(lambda, length(at$x)),
    values = if (is.null(targets)) lambda else at_nearest_event(lambda, pattern, at),
    trend = if (is.null(targets)) lambda$at_events else read_raster(lambda$surface, at),
    image = read_image(lambda, at, window),
    bivden = read_image(lambda$z, at, window) * pattern$n / image_integral(lambda$z),
    model = predict_intensity(lambda, at, window),
    "function" = evaluating_lambda(lambda(at$x, at$y))
  )
  list(values = check_lambda_length(values, length(at$x)))
}

#' Stands in for a pattern where there is only a window
#'
#' @param window An `owin`.
#' @noRd
without_events <- function(window) {
  list(window = window)
}

#' The intensity at the events, fit for dividing by
#'
#' @inheritParams evaluate_lambda
#' @return As `evaluate_lambda()`, or `NULL` for the homogeneous K.
#' @noRd
event_intensity <- function(lambda, pattern) {
  if (is.null(lambda)) {
    return(NULL)
  }
  intensity <- evaluate_lambda(lambda, pattern)
  check_lambda_values(intensity$values, "event", pattern$n / pattern$area)
  warn_if_dominated(intensity$values)
  intensity
}

at_nearest_event <- function(values, pattern, at) {
  nearest <- spatstat.geom::nncross(new_pattern(at, pattern$window), pattern$X, what = "which")
  check_lambda_length(values, pattern$n)[nearest]
}

evaluating_lambda <- function(expr) {
  on_failure(expr, function(cause) {
    abort("lambda", "`lambda` could not be evaluated at (x, y): ", conditionMessage(cause))
  })
}

predict_intensity <- function(model, at, window) {
  need_package("spatstat.model", "A fitted model as `lambda`")
  model <- spatstat.model::as.ppm(model)
  type <- if (spatstat.model::is.poisson.ppm(model)) "trend" else "intensity"
  predict_at <- function(at) {
    evaluating_lambda(stats::predict(model, locations = as.data.frame(at), type = type))
  }
  values <- predict_at(at)
  lost <- which(is.na(values))
  if (length(lost) > 0) {
    # Images of covariates have a ragged edge, which is read as that of an image of the intensity.
    mask <- square_pixels(window, 128)
    image <- fill_mask(mask, predict_at(pixel_centres(mask)))
    steps <- lapply(Filter(spatstat.geom::is.im, model$covariates), `[`, c("xstep", "ystep"))
    pixel <- max(unlist(steps), image$xstep, image$ystep)
    values[lost] <- read_image(image, lapply(at, `[`, lost), window, pixel)
  }
  values
}

#' Describe `lambda` in one line
#'
#' @inheritParams evaluate_lambda
#' @param bandwidth Number or `NULL`: what a kernel's selector chose.
#' @noRd
describe_lambda <- function(lambda, bandwidth = NULL) {
  switch(lambda_form(lambda),
    constant = "constant",
    number = paste("constant, given as", format_number(lambda)),
    values = "given at each event",
    image = "given as an image",
    bivden = "a sparr density, rescaled to the number of events",
    model = "from a fitted model",
    trend = paste("log-linear,", lambda$formula),
    "function" = "given as a function",
    kernel = describe_kernel(lambda, bandwidth)
  )
}
