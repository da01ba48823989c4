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
  piles <- piles_of(X)
  open_map(X$window, legend)
  draw_piles(piles, X$window, max(piles$counts, 1), legend)
  graphics::title(main, cex.main = 1)
}

# The `x`, the `y` and the `counts` of the distinct locations.
piles_of <- function(X) {
  pattern <- unchecked(prepare_pattern(X, least = 0))
  c(lapply(coordinates_of(X), `[`, is_first_at_location(pattern)), pattern["counts"])
}

open_map <- function(window, has_key) {
  graphics::plot.new()
  room <- if (has_key) 0.2 * max(sides_of(window)) else 0
  graphics::plot.window(window$xrange + c(0, room), window$yrange, asp = 1)
}

# The `largest` pile sets the scale of the symbols, so that several maps can share one.
draw_piles <- function(piles, window, largest, has_key) {
  counts <- piles$counts
  size <- function(count) pmax(sqrt(count) * min(0.4, 4 / sqrt(largest)), 0.4)
  fill <- grDevices::adjustcolor(safe_colours[["orange"]], 0.6)
  plot(spatstat.geom::as.polygonal(window), add = TRUE, border = "grey40")
  graphics::points(piles$x[counts == 1], piles$y[counts == 1], pch = 16, cex = 0.3)
  shown <- order(-counts)[seq_len(sum(counts > 1))]
  graphics::points(
    piles$x[shown], piles$y[shown], pch = 21, cex = size(counts[shown]), bg = fill,
    col = safe_colours[["vermillion"]], lwd = 0.5
  )
  if (has_key && largest > 1) {
    steps <- unique(round(exp(seq(log(2), log(largest), length.out = 3))))
    graphics::legend(
      graphics::par("usr")[2], window$yrange[1], format_count(c(1, steps)), xjust = 1, yjust = 0,
      title = "Events", bty = "n", y.intersp = 1.5,
      pch = c(16, rep(21, length(steps))), pt.cex = c(0.3, size(steps)), pt.bg = fill,
      col = c("black", rep(safe_colours[["vermillion"]], length(steps))), x.intersp = 1.6
    )
  }
}

# `frame` is a ring around the window.
paint_outside <- function(window, frame) {
  rings <- c(list(frame), spatstat.geom::as.polygonal(window)$bdry)
  graphics::polypath(joined_rings(rings), col = "white", border = NA, rule = "evenodd")
}

joined_rings <- function(rings) {
  path <- function(axis) utils::head(unlist(lapply(rings, function(ring) c(ring[[axis]], NA))), -1)
  list(x = path("x"), y = path("y"))
}
