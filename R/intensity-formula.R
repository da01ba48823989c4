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
  if (is_regions(data)) {
    layers <- list(data = as_layer(data, "data"))
    data <- polygon_columns(all.vars(lambda), layers, pattern, lambda)
    data <- if (length(data) > 0) data
  }
  data <- grids_as_images(check_data(data), pattern$window)
  covariates <- grids_as_images(find_covariates(lambda, data), pattern$window)
  fit_on <- function(mask) fit_trend(lambda, covariates, mask, pattern, snapping)
  fit <- fit_on(square_pixels(pattern$window, 256))
  images <- Filter(spatstat.geom::is.im, covariates)
  # Events that a pixel's value misjudges pass for clusters, and raise K by about this misfit.
  if (length(images) > 0 && fit$misfit > 0.02) {
    # The first fit has given the warnings, and stands if a flaw shows only on the finer pixels.
    finer <- in_silence(fit_on(pixels_of_finest(images, pattern$window)))
    fit <- if (is.null(finer)) fit else finer
  }
  structure(
    append(remember_formula(lambda, fit$formula, covariates, data), fit$trend, after = 2),
    class = "spatmmc_trend"
  )
}

#' Fit a formula on some pixels, which are cut by the polygons of any column in it
#'
#' @inheritParams trend_terms
#' @inheritParams resolve_lambda
#' @param mask An `owin` of type mask.
#' @return A list: the `formula` as text, the fields of the `trend`, and the `misfit`, which is the
#'   mean squared relative error of the surface at the events.
#' @noRd
fit_trend <- function(formula, covariates, mask, pattern, snapping) {
  cells <- Find(is_polygon_column, covariates)$cells
  pieces <- if (!is.null(cells)) cut_pixels(mask, cells, pattern)
  centres <- if (is.null(pieces)) pixel_centres(mask) else pieces[c("x", "y")]
  area <- if (is.null(pieces)) pattern$area else pieces$area
  is_pixel <- rep(c(TRUE, FALSE), c(length(centres$x), pattern$n))
  places <- new_pattern(Map(c, centres, coordinates_of(pattern$X)), pattern$window)
  terms <- trend_terms(formula, covariates, places, is_pixel, area)
  terms[, ncol(terms)] <-
    spread_totals(terms[, ncol(terms)], formula, covariates, places, is_pixel, area)
  check_finite_terms(terms)
  factors <- attr(terms, "factors")
  text <- attr(terms, "formula")
  # The core's solver needs columns of similar size, as `poly()` gives and `x^2` in metres does not.
  basis <- orthonormal_basis(terms[is_pixel, -ncol(terms), drop = FALSE])
  terms <- cbind(terms[, -ncol(terms), drop = FALSE] %*% basis, terms[, ncol(terms)])

  design <- c(design_rows(mask, pieces), list(terms = c(terms[is_pixel, ])))
  design$pieces <- pieces
  fit <- core(rs_fit_trend(
    pattern$handle, snapping_for_core(snapping), trend_for_core(design), c(terms[!is_pixel, ])
  ))
  check_levels(factors[is_pixel, , drop = FALSE], fit$values * area)
  surface <- c(
    design[c("xrange", "yrange")], list(rows = as.double(design$rows)),
    list(values = fit$values[design$nearest]),
    if (!is.null(pieces)) list(pieces = pieces, on_pieces = fit$values)
  )
  exact <- exp(drop(terms[!is_pixel, , drop = FALSE] %*% c(fit$coefficients, 1)))
  list(
    formula = text,
    misfit = mean((exact / read_raster(surface, coordinates_of(pattern$X)) - 1)^2, na.rm = TRUE),
    trend = list(
      coefficients = drop(basis %*% fit$coefficients), basis = basis, surface = surface,
      at_events = fit$at_events, design = design
    )
  )
}

# The pixel of each row of a design, and the row nearest to each pixel: its own largest, if any.
design_rows <- function(mask, pieces) {
  inside <- if (is.null(pieces)) which(mask$m) else pieces$pixel
  by_size <- if (is.null(pieces)) seq_along(inside) else order(pieces$area)
  rows <- array(NA_real_, dim(mask$m))
  rows[inside[by_size]] <- by_size
  nearest <- spatstat.geom::nearestValue(spatstat.geom::im(rows, mask$xcol, mask$yrow))
  c(frame_of(nearest), list(rows = nrow(rows), inside = inside, nearest = as.integer(nearest$v)))
}

# Its pixels over the window, each divided if they are coarser than the usual ones.
pixels_of_finest <- function(images, window) {
  image <- images[[which.min(vapply(images, function(image) image$xstep * image$ystep, 0))]]
  usual <- sqrt(prod(sides_of(window))) / 256
  along <- function(range, origin, step) {
    step <- step / ceiling(step / usual)
    ends <- c(floor((range[1] - origin) / step + 1e-6), ceiling((range[2] - origin) / step - 1e-6))
    list(range = range(origin + step * ends, range), count = diff(ends))
  }
  x <- along(window$xrange, image$xrange[1], image$xstep)
  y <- along(window$yrange, image$yrange[1], image$ystep)
  framed <- spatstat.geom::rebound.owin(window, spatstat.geom::owin(x$range, y$range))
  pixel_mask(framed, c(y$count, x$count))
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
