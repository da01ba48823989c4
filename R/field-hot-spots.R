# Whether a field's map shows a hot spot, so that its words can agree with it.

# A relative risk whose lower limit is above this.
clearly_high <- 1.1
# For squares, of which about one map in ten of independent events would otherwise have one.
clearly_high_square <- 1.25

#' The place whose relative risk has the highest lower limit, if that is clearly high
#'
#' Few events, or counts in polygons, leave every pixel unsure even where a whole district is surely
#' high. So ever larger squares are tried after the pixels.
#'
#' @param fit A field fit.
#' @return `NULL`, or a list of its `x`, `y` and relative `risk`.
#' @noRd
surest_hot_spot <- function(fit) {
  for (across in c(Inf, 16, 8, 4)) {
    places <- if (across == Inf) risks_of_pixels(fit) else risks_of_squares(fit, across)
    least <- if (across == Inf) clearly_high else clearly_high_square
    if (any(places$lower > least, na.rm = TRUE)) {
      return(as.list(places[which.max(places$lower), c("x", "y", "risk")]))
    }
  }
}

risks_of_pixels <- function(fit) {
  maps <- fit$maps
  pixels <- as.data.frame(pixel_image(maps, seq_along(maps$mean)))
  relative <- function(values) (values / maps$baseline)[pixels$value]
  data.frame(
    pixels[c("x", "y")], risk = relative(maps$mean),
    lower = relative(map_values(maps, "quantile", 0.025))
  )
}

# `across` squares span the window's longer side. Each is placed at its riskiest pixel.
risks_of_squares <- function(fit, across) {
  maps <- fit$maps
  side <- max(sides_of(maps)) / across
  pixels <- as.data.frame(pixel_image(maps, maps$mean / maps$baseline))
  pixels <- pixels[order(-pixels$value), ]
  corners <- side * floor(cbind(pixels$x - maps$xrange[1], pixels$y - maps$yrange[1]) / side)
  firsts <- which(!duplicated(corners[, 1] + 1i * corners[, 2]))
  squares <- lapply(firsts, function(k) {
    x <- maps$xrange[1] + corners[k, 1] + c(0, side, side, 0)
    y <- maps$yrange[1] + corners[k, 2] + c(0, 0, side, side)
    shape_for_core(list(rings = list(list(x = x, y = y))))
  })
  columns <- matrix(integrals_over(fit, squares, is_refined = FALSE), ncol = length(firsts))
  lower <- apply(columns[-(1:2), , drop = FALSE], 2, stats::quantile, 0.025, na.rm = TRUE)
  data.frame(pixels[firsts, c("x", "y")], cbind(risk = columns[1, ], lower) / columns[2, ])
}

# In degrees where the projection is known; else to about `precision`.
describe_place <- function(at, X, precision) {
  if (is.null(projection_of(X$window)) || !requireNamespace("sf", quietly = TRUE)) {
    shown <- round(c(at$x, at$y), 1 - floor(log10(precision)))
    return(paste(c("x", "y"), "=", format_number(shown, 12), collapse = ", "))
  }
  point <- spatstat.geom::ppp(at$x, at$y, window = X$window, check = FALSE)
  degrees <- sf::st_coordinates(to_sf(point, 4326, like = X))
  sprintf("latitude %.3f, longitude %.3f", degrees[2], degrees[1])
}
