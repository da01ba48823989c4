#' Lay out maps of one window, two to a row
#'
#' @param count Number of maps.
#' @return The graphical parameters to restore.
#' @noRd
map_panels <- function(count) {
  graphics::par(mfrow = c(ceiling(count / 2), min(count, 2)), mar = c(0.5, 0.5, 2, 3.5))
}

#' @param images List of `im`.
#' @param titles Character vector.
#' @noRd
plot_surfaces <- function(images, titles) {
  old <- map_panels(length(images))
  on.exit(graphics::par(old))
  limits <- c(0, max(vapply(images, max, 0)))
  for (i in seq_along(images)) {
    plot(
      images[[i]], main = "", zlim = limits, box = FALSE, ribargs = list(las = 1, cex.axis = 0.8),
      col = grDevices::hcl.colors(128, "viridis")
    )
    graphics::title(titles[i], cex.main = 1)
  }
}

plot_patterns <- function(patterns, titles) {
  old <- map_panels(length(patterns))
  on.exit(graphics::par(old))
  for (i in seq_along(patterns)) {
    plot_piles(patterns[[i]], main = titles[i])
  }
}

#' Map a pattern, with the area of each pile's symbol growing with its events
#'
#' @param X A `ppp`.
#' @param main String: the title.
#' @param legend Logical: whether to show a key to the sizes.
#' @noRd
plot_piles <- function(X, main, legend = FALSE) {
  pattern <- unchecked(prepare_pattern(X, least = 0))
  counts <- pattern$counts
  places <- lapply(coordinates_of(X), `[`, is_first_at_location(pattern))
  size <- function(count) sqrt(count) * min(0.4, 4 / sqrt(max(counts, 1)))
  fill <- grDevices::adjustcolor(safe_colours[["orange"]], 0.6)
  graphics::plot.new()
  room <- if (legend) 0.2 * max(sides_of(X$window)) else 0
  graphics::plot.window(X$window$xrange + c(0, room), X$window$yrange, asp = 1)
  plot(X$window, add = TRUE, border = "grey40", box = FALSE, col = if (X$window$type == "mask") 8)
  graphics::title(main, cex.main = 1)
  graphics::points(lapply(places, `[`, counts == 1), pch = 16, cex = 0.3)
  piles <- order(-counts)[seq_len(sum(counts > 1))]
  graphics::points(
    lapply(places, `[`, piles), pch = 21, cex = pmax(size(counts[piles]), 0.4), bg = fill,
    col = safe_colours[["vermillion"]], lwd = 0.5
  )
  if (legend && length(piles) > 0) {
    steps <- unique(round(exp(seq(log(2), log(max(counts)), length.out = 3))))
    graphics::legend(
      "bottomright", format_count(c(1, steps)), title = "Events", bty = "n", y.intersp = 1.5,
      pch = c(16, rep(21, length(steps))), pt.cex = c(0.3, pmax(size(steps), 0.4)), pt.bg = fill,
      col = c("black", rep(safe_colours[["vermillion"]], length(steps))), x.intersp = 1.6
    )
  }
}
