#' @rdname set_snapping
#' @param x A point pattern from `set_snapping()`.
#' @param main String: a title to put above the maps.
#' @export
plot.spatmmc_geocoded <- function(x, ..., main = NULL) {
  if (...length() > 0 || x$n == 0) {
    title <- if (is.null(main)) deparse(substitute(x), nlines = 1) else main
    return(invisible(plot(without_snapping(x), ..., main = title)))
  }
  record <- carried(x)
  snapping <- recorded_snapping(record, x)
  shown <- sort(unique(snapping$classes))
  pictures <- lapply(shown, class_picture, x, snapping, finest(record$partitions))
  largest <- max(vapply(pictures, function(picture) max(picture$piles$counts), 0))
  if (length(shown) > 1) {
    old <- graphics::par(
      mfrow = panel_layout(length(shown), x$window, graphics::par("din")),
      mar = c(0.3, 0.3, 3, 0.3), oma = c(0, 0, if (is.null(main)) 0 else 2, 0)
    )
    on.exit(graphics::par(old))
  }
  for (picture in pictures) {
    open_map(x$window, has_key = largest > 1)
    draw_cells(picture$cells, x$window)
    draw_discs(picture$piles, picture$radius)
    draw_piles(picture$piles, x$window, largest, has_key = identical(picture, pictures[[1]]))
    draw_caption(picture$title, x$window)
  }
  graphics::title(main, line = if (length(shown) > 1) 0.5 else 3, outer = length(shown) > 1)
  invisible(x)
}

# A class without cells is drawn over the finest ones, where a pile at a centre shows a wrong guess.
class_picture <- function(index, X, snapping, finest_cells) {
  precision <- snapping$precisions[[index]]
  members <- without_snapping(spatstat.geom::unmark(X))[snapping$classes == index]
  list(
    piles = piles_of(members), radius = precision$radius,
    cells = if (has_cells(precision)) precision$partition else finest_cells,
    title = paste0(
      "Class ", names(snapping$precisions)[index], ": ", count_of(members$n, "event"), "\n",
      describe_precision(precision, unit_label(X))
    )
  )
}

# Just above the window, which need not fill its panel, and never wider than the panel.
draw_caption <- function(text, window) {
  panel <- graphics::grconvertX(0:1, "nfc")
  size <- min(1, 0.95 * diff(panel) / graphics::strwidth(text))
  half <- graphics::strwidth(text, cex = size) / 2
  middle <- max(mean(window$xrange), panel[1] + half)
  graphics::text(middle, window$yrange[2], text, pos = 3, cex = size, xpd = NA)
}

# The rows and columns that make the maps largest on a page of this `size`.
panel_layout <- function(count, window, size) {
  columns <- seq_len(count)
  rows <- ceiling(count / columns)
  sides <- sides_of(window)
  best <- which.max(pmin(size[1] / columns / (1.2 * sides[1]), (size[2] / rows - 0.5) / sides[2]))
  c(rows[best], columns[best])
}

draw_cells <- function(partition, window) {
  # Any more across the map would only paint it grey.
  most_across <- 200
  if (is.null(partition) || max(sides_of(window)) > most_across * sqrt(partition$mean_area)) {
    return(invisible())
  }
  colour <- safe_colours[["sky"]]
  if (partition_kind(partition) == "lattice") {
    lines <- function(range, origin) {
      steps <- (range - origin) / partition$side
      origin + partition$side * seq(floor(steps[1]), ceiling(steps[2]))
    }
    graphics::abline(
      v = lines(window$xrange, partition$origin[1]), h = lines(window$yrange, partition$origin[2]),
      col = colour, lwd = 0.5
    )
  } else {
    ends <- matrix(core(rs_cell_edges(partition_for_core(partition))), 4)
    graphics::segments(ends[1, ], ends[2, ], ends[3, ], ends[4, ], col = colour, lwd = 0.5)
  }
  limits <- graphics::par("usr")
  paint_outside(window, list(x = limits[c(1, 2, 2, 1)], y = limits[c(3, 3, 4, 4)]))
}

draw_discs <- function(piles, radius) {
  if (isTRUE(radius > 0)) {
    graphics::symbols(
      piles$x, piles$y, circles = rep(radius, length(piles$x)), inches = FALSE, add = TRUE,
      fg = "grey60", lwd = 0.5
    )
  }
}
