#' Fit a formula as the intensity
#'
#' @inheritParams resolve_lambda
#' @return A `spatmmc_trend`: its `formula` as text, its `coefficients`, the intensity as a raster
#'   `surface` and `at_events`, and the `design`. For `update()` it keeps the `covariates`, the
#'   names of those `in_data`, the `functions`, and whether its environment `is_global`.
#' @noRd
resolve_formula <- function(lambda, data, pattern, snapping) {
  if (length(lambda) != 2) {
    abort("lambda", "A formula as `lambda` has no left side. Write it as `~ elev`.")
  }
  if (is.null(snapping)) {
    if (length(pattern$counts) < pattern$n && is.null(carried(pattern$X))) {
      warn(
        "covariate_at_pile", "`X` has duplicates, yet the covariates are read where events were ",
        "recorded, which biases the trend. Fit with `partition =`, or confirm with ",
        "`snapped = FALSE`."
      )
    }
    snapping <- presumed_snapping(pattern)
    events <- list(pattern = pattern, given = carried(pattern$X)$given)
    lambda <- with_partition_columns(lambda, events, data)
  }
  mask <- square_pixels(pattern$window, 256)
  centres <- pixel_centres(mask)
  is_pixel <- rep(c(TRUE, FALSE), c(length(centres$x), pattern$n))
  places <- new_pattern(Map(c, centres, coordinates_of(pattern$X)), pattern$window)
  if (is_regions(data)) {
    layers <- list(data = as_layer(data, "data"))
    data <- columns_as_images(all.vars(lambda), layers, pattern$window, lambda)
    data <- if (length(data) > 0) data
  }
  data <- grids_as_images(check_data(data), pattern$window)
  covariates <- grids_as_images(find_covariates(lambda, data), pattern$window)
  terms <- trend_terms(lambda, covariates, places, is_pixel, pattern$area)
  terms[, ncol(terms)] <-
    spread_totals(terms[, ncol(terms)], lambda, covariates, places, is_pixel, pattern$area)
  check_finite_terms(terms)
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
  fit <- core(rs_fit_trend(
    pattern$handle, snapping_for_core(snapping), trend_for_core(design), c(terms[!is_pixel, ])
  ))
  check_levels(factors[is_pixel, , drop = FALSE], fit$surface$values[design$inside])
  structure(
    append(remember_formula(lambda, formula, covariates, data), after = 2, list(
      coefficients = drop(basis %*% fit$coefficients), basis = basis,
      surface = raster_from_core(fit$surface), at_events = fit$at_events, design = design
    )),
    class = "spatmmc_trend"
  )
}

# What `update()` needs of a formula, whose `text` has no dot.
remember_formula <- function(formula, text, covariates, data) {
  list(
    formula = text, covariates = c(covariates, data)[union(names(covariates), names(data))],
    functions = find_functions(formula), in_data = as.character(names(data)),
    is_global = identical(environment(formula), globalenv())
  )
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
