#' Any form of `lambda` as a raster over the window
#'
#' An image keeps its own pixels. Other forms are evaluated on about 512 x 512 square ones.
#'
#' @inheritParams evaluate_lambda
#' @noRd
as_surface <- function(lambda, pattern) {
  window <- pattern$window
  lambda <- grid_as_image(lambda, window, "lambda")
  form <- lambda_form(lambda)
  if (form %in% c("constant", "number")) {
    level <- evaluate_lambda(lambda, pattern, list(x = 0, y = 0))$values
    check_lambda_values(level, "point")
    return(c(frame_of(window), list(rows = 1, values = level)))
  }
  if (form == "trend") {
    return(lambda$surface)
  }
  if (form == "image") {
    # Refuses an image that does not cover the window.
    intensity_image(lambda, pattern, square_pixels(window, 64))
    lambda$v[!is.finite(lambda$v) | lambda$v < 0] <- NA
    return(as_raster(lambda))
  }
  as_raster(intensity_image(lambda, pattern, square_pixels(window, 512)))
}

#' How each simulated pattern gets its intensity, as a list that saved scenarios hold
#'
#' @inheritParams evaluate_lambda
#' @noRd
intensity_rule <- function(lambda, pattern) {
  switch(lambda_form(lambda),
    constant = list(),
    kernel = list(kernel = lambda),
    trend = list(trend = lambda$design),
    list(surface = as_surface(lambda, pattern))
  )
}

#' An image as a plain list, which saved trends and scenarios hold
#'
#' Pixels on the boundary are partly inside the window, so those that are NA take the nearest value.
#'
#' @param image An `im`.
#' @noRd
as_raster <- function(image) {
  if (anyNA(image$v)) {
    image <- spatstat.geom::nearestValue(image)
  }
  c(frame_of(image), list(rows = nrow(image$v), values = as.double(image$v)))
}

# That of a trend on polygons also has `pieces` of its pixels, and its values `on_pieces`.
read_raster <- function(raster, at) {
  if (is.null(raster$pieces)) {
    return(raster_to_image(raster)[at, drop = FALSE])
  }
  core(rs_raster_at(raster_for_core(raster), points_for_core(at)))
}

# A raster whose integral is the number of events.
scaled_to_events <- function(raster, pattern) {
  level <- if (!is.null(raster$pieces)) {
    stats::weighted.mean(raster$on_pieces, raster$pieces$area)
  } else if (length(raster$values) > 1) {
    mean(read_raster(raster, pixel_centres(square_pixels(pattern$window, 256))))
  } else {
    raster$values
  }
  for (name in intersect(c("values", "on_pieces"), names(raster))) {
    raster[[name]] <- raster[[name]] * pattern$n / (level * pattern$area)
  }
  raster
}

raster_to_image <- function(raster, window = NULL) {
  image <- spatstat.geom::im(
    matrix(raster$values, raster$rows),
    xrange = raster$xrange, yrange = raster$yrange, unitname = window$units
  )
  if (is.null(window) || window$type == "rectangle") image else image[window, drop = FALSE]
}

#' As `with_room_for()`, if `lambda` says where people are
#'
#' @param snapping The result of `as_snapping()`.
#' @inheritParams evaluate_lambda
#' @noRd
with_room_under <- function(snapping, lambda, pattern) {
  has_offset <- lambda_form(lambda) %in% c("image", "function") ||
    lambda_form(lambda) == "trend" && "offset" %in% all.names(str2lang(lambda$formula))
  if (!has_offset || length(guessed_catchments(snapping)) == 0) {
    return(snapping)
  }
  ground <- pixel_centres(square_pixels(pattern$window, 512))
  with_room_for(snapping, pattern$X, ground, read_raster(as_surface(lambda, pattern), ground))
}
