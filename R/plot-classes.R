# Drawing maps whose colours are classes, in base graphics.

#' @param type String: that of `map_picture()`.
#' @param values Numeric vector: those of all panels.
#' @param breaks What the user gave.
#' @param is_two_sided Logical: is a low chance a finding too, as that of a rise is?
#' @return A list: the `breaks` between classes, and the `colours`.
#' @noRd
map_scale <- function(type, values, breaks, is_two_sided) {
  if (!is.null(breaks)) {
    breaks <- check_class_breaks(breaks)
  } else if (type == "relative_risk") {
    breaks <- risk_breaks(values)
  } else if (type == "exceedance") {
    breaks <- c(0.05, 0.2, if (!is_two_sided) 0.5, 0.8, 0.95)
  } else {
    breaks <- log_breaks(values)
  }
  palettes <- c(mean = "Rocket", uncertainty = "Purples 3", exceedance = "Reds 3")
  middle <- if (type == "relative_risk") 1 else if (is_two_sided) 0.5
  colours <- if (is.null(middle)) ramp(length(breaks) + 1, palettes[[type]]) else
    diverging(breaks, middle)
  list(breaks = breaks, colours = colours)
}

# The outer classes are open, so infinite ends add nothing.
check_class_breaks <- function(breaks) {
  is_usable <- is.numeric(breaks) && !anyNA(breaks) && !is.unsorted(breaks, strictly = TRUE) &&
    sum(is.finite(breaks)) %in% 1:30
  if (!is_usable) {
    abort(
      "breaks", "`breaks` must be up to 30 increasing numbers, such as `c(0.5, 1, 2)`, not ",
      describe_value(breaks), "."
    )
  }
  as.double(breaks[is.finite(breaks)])
}

risk_breaks <- function(risks) {
  reach <- stats::quantile(abs(log2(risks)), 0.98, na.rm = TRUE)
  steps <- if (reach < 1.5) c(1.1, 1.25, 1.5, 2) else if (reach < 4) c(1.25, 2, 4, 8) else
    c(1.5, 4, 10, 50)
  c(1 / rev(steps), steps)
}

log_breaks <- function(values) {
  ends <- log10(stats::quantile(values, c(0.1, 0.995), na.rm = TRUE, names = FALSE))
  unique(signif(10^seq(ends[1], ends[2], length.out = 7), 2))
}

# Blue for the classes below `middle`, and red for those above. One that holds it is pale.
diverging <- function(breaks, middle) {
  steps <- c(
    -rev(seq_len(sum(breaks <= middle))), if (!middle %in% breaks) 0, seq_len(sum(breaks >= middle))
  )
  most <- max(abs(steps))
  ramp(2 * most + 1, "RdBu")[most + 1 + steps]
}

ramp <- function(count, palette) {
  grDevices::hcl.colors(count, palette, rev = TRUE)
}

# `picture` is from `map_picture()`.
draw_maps <- function(picture, main) {
  images <- picture$images
  if (length(images) == 1) {
    main <- if (is.null(main)) wrap_titles(names(images), 0.7 * grDevices::dev.size()[1]) else main
    old <- graphics::par(mar = c(1, 1, if (length(main) == 0) 1 else 2 + count_lines(main), 1))
    on.exit(graphics::par(old))
    draw_map(picture)
    return(graphics::title(main))
  }
  old <- graphics::par(c("mfrow", "mar", "oma", "cex"))
  on.exit(graphics::par(old))
  page <- grDevices::dev.size() - c(1.2, 0)
  shape <- panel_shape(length(images), sides_of(picture$window), page)
  places <- matrix(seq_len(prod(shape)), shape[1], byrow = TRUE)
  places[places > length(images)] <- 0
  graphics::layout(cbind(places, length(images) + 1), c(rep(1, shape[2]), graphics::lcm(3)))
  titles <- wrap_titles(names(images), page[1] / shape[2])
  graphics::par(
    mar = c(0.3, 0.3, 0.6 + count_lines(titles), 0.3), oma = c(0, 0, 2 * !is.null(main), 0),
    cex = 0.9
  )
  for (k in seq_along(images)) {
    draw_panel(images[[k]], picture, room = 0, has_bar = k == 1)
    graphics::title(titles[k], font.main = 1, cex.main = 1, line = 0.4)
  }
  graphics::plot.new()
  graphics::plot.window(0:1, 0:1)
  draw_key(picture$scale, picture$label, c(0.1, 0.3), 0.5 + c(-1, 1) * min(0.35, 1.3 / page[2]))
  graphics::title(main, outer = TRUE)
}

# In lines that fit into this many `inches`.
wrap_titles <- function(titles, inches) {
  letters_per_inch <- 11
  lines <- strwrap(as.character(titles), letters_per_inch * inches, simplify = FALSE)
  if (length(lines) > 0) vapply(lines, paste, "", collapse = "\n")
}

count_lines <- function(titles) {
  if (is.character(titles)) max(lengths(strsplit(titles, "\n", fixed = TRUE))) else 1
}

# The rows and columns in which panels with these `sides` are largest on the `page`.
panel_shape <- function(count, sides, page) {
  columns <- seq_len(count)
  rows <- ceiling(count / columns)
  best <- which.max(pmin(page[1] / columns / sides[1], (page[2] / rows - 0.3) / sides[2]))
  c(rows[best], columns[best])
}

# One panel, with its key.
draw_map <- function(picture) {
  window <- picture$window
  sides <- sides_of(window)
  draw_panel(picture$images[[1]], picture, room = 0.22)
  draw_key(
    picture$scale, picture$label, window$xrange[2] + c(0.05, 0.08) * max(sides),
    mean(window$yrange) + c(-0.5, 0.5) * max(0.7 * sides[2], 0.3 * sides[1])
  )
}

# `room` is left on the right, in lengths of the window's longer side.
draw_panel <- function(image, picture, room, has_bar = TRUE) {
  window <- picture$window
  longer <- max(sides_of(window))
  graphics::plot.new()
  graphics::plot.window(
    window$xrange + c(0, room * longer), window$yrange - c(0.07 * longer, 0), asp = 1
  )
  classes <- picture$scale$colours[findInterval(image$v, picture$scale$breaks) + 1]
  graphics::rasterImage(
    matrix(classes, nrow(image$v))[rev(seq_len(nrow(image$v))), , drop = FALSE], image$xrange[1],
    image$yrange[1], image$xrange[2], image$yrange[2], interpolate = FALSE
  )
  draw_outline(window, image)
  if (has_bar) {
    bar <- scale_bar(window)
    graphics::segments(bar$x[1], bar$y[1], bar$x[2], bar$y[2], lwd = 2, lend = "butt")
    graphics::text(bar$x[2], bar$y[2], bar$label, pos = 4, cex = 0.8)
  }
}

# A frame just beyond the image, and then the window's own rings.
rings_around <- function(window, image) {
  around <- function(range, step) range + c(-step, step)
  frame <- list(
    x = around(image$xrange, image$xstep)[c(1, 2, 2, 1)],
    y = around(image$yrange, image$ystep)[c(1, 1, 2, 2)]
  )
  c(list(frame), spatstat.geom::as.polygonal(window)$bdry)
}

# Paints over the parts of pixels that stick out.
draw_outline <- function(window, image) {
  rings <- rings_around(window, image)
  paint_outside(window, rings[[1]])
  graphics::polygon(joined_rings(rings[-1]), border = "grey25")
}

# Short numbers stay as they are, and the others keep enough digits to differ.
break_labels <- function(scale) {
  breaks <- scale$breaks
  rounded <- function(digits) {
    ifelse(abs(signif(breaks, 4) - breaks) <= 1e-12 * abs(breaks), breaks, signif(breaks, digits))
  }
  rounded(Find(function(digits) !anyDuplicated(rounded(digits)), 2:22))
}

# Its colours fill the box with these ranges of `x` and `y`.
draw_key <- function(scale, label, x, y) {
  edges <- seq(y[1], y[2], length.out = length(scale$colours) + 1)
  graphics::rect(x[1], edges[-length(edges)], x[2], edges[-1], col = scale$colours, lwd = 0.5)
  labels <- break_labels(scale)
  graphics::text(x[2], edges[-c(1, length(edges))], labels, pos = 4, cex = 0.8, xpd = NA)
  width <- graphics::strwidth(label, cex = 0.85)
  start <- min(x[1] - 0.1 * width, graphics::grconvertX(0.99, "nfc") - width)
  graphics::text(start, y[2] + 0.04 * diff(y), label, adj = c(0, 0), cex = 0.85, xpd = NA)
}

scale_bar <- function(window) {
  sides <- sides_of(window)
  length <- signif(sides[1] / 5, 1)
  list(
    x = window$xrange[1] + c(0, length), y = rep(window$yrange[1] - 0.04 * max(sides), 2),
    label = trimws(paste(format(length, big.mark = ",", scientific = FALSE), unit_label(window)))
  )
}
