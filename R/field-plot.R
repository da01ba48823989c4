#' @rdname spatmmc_field
#' @param type String: what `plot()` maps. It is the `"relative_risk"`; the `"mean"` intensity; the
#'   `"uncertainty"`, as the ratio of the ends of its 90% interval; or the [exceedance()] of
#'   `threshold`.
#' @param threshold A number: a relative risk.
#' @param main String: the title.
#' @export
plot.spatmmc_field <- function(x, type = c("relative_risk", "mean", "uncertainty", "exceedance"),
                               ..., threshold = 2, main = NULL) {
  check_dots_empty(...)
  picture <- map_picture(x, type, threshold, !missing(threshold))
  old <- graphics::par(mar = c(1, 1, if (is.null(main)) 1 else 3, 1))
  on.exit(graphics::par(old))
  do.call(draw_map, picture)
  graphics::title(main)
  invisible(x)
}

map_picture <- function(x, type, threshold, has_threshold) {
  type <- check_choice(type, "type", c("relative_risk", "mean", "uncertainty", "exceedance"))
  if (has_threshold && type != "exceedance") {
    warn_if_given("threshold", "`type = \"exceedance\"`")
  }
  unit <- unit_label(current_field(x)$X)
  quantiles <- function(prob) map_values(x$maps, "quantile", prob)
  image <- switch(type,
    uncertainty = field_image(x, quantiles(0.95) / quantiles(0.05)),
    exceedance = exceedance(x, threshold),
    predict(x, type = type)
  )
  scale <- switch(type,
    relative_risk = risk_scale(image$v),
    mean = log_scale(image$v, "Rocket"),
    uncertainty = log_scale(image$v, "Purples 3"),
    exceedance = list(breaks = c(0.05, 0.2, 0.5, 0.8, 0.95), colours = ramp(6, "Reds 3"))
  )
  label <- switch(type,
    relative_risk = "Relative risk",
    mean = paste("Events per", if (nzchar(unit)) paste0(unit, "\u00b2") else "unit area"),
    uncertainty = "90% interval,\nupper / lower",
    exceedance = paste0("Chance that\nrelative risk > ", threshold)
  )
  list(image = image, window = x$X$window, scale = scale, label = label)
}

# Both give the `breaks` between classes, and a colour for each class.
risk_scale <- function(risks) {
  reach <- stats::quantile(abs(log2(risks)), 0.98, na.rm = TRUE)
  steps <- if (reach < 1.5) c(1.1, 1.25, 1.5, 2) else if (reach < 4) c(1.25, 2, 4, 8) else
    c(1.5, 4, 10, 50)
  list(breaks = c(1 / rev(steps), steps), colours = ramp(9, "RdBu"))
}

log_scale <- function(values, palette) {
  ends <- log10(stats::quantile(values, c(0.1, 0.995), na.rm = TRUE, names = FALSE))
  breaks <- unique(signif(10^seq(ends[1], ends[2], length.out = 7), 2))
  list(breaks = breaks, colours = ramp(length(breaks) + 1, palette))
}

ramp <- function(count, palette) {
  grDevices::hcl.colors(count, palette, rev = TRUE)
}

draw_map <- function(image, window, scale, label) {
  sides <- sides_of(window)
  graphics::plot.new()
  graphics::plot.window(
    window$xrange + c(0, 0.22 * max(sides)), window$yrange - c(0.07 * max(sides), 0), asp = 1
  )
  classes <- scale$colours[findInterval(image$v, scale$breaks) + 1]
  graphics::rasterImage(
    matrix(classes, nrow(image$v))[rev(seq_len(nrow(image$v))), , drop = FALSE], image$xrange[1],
    image$yrange[1], image$xrange[2], image$yrange[2], interpolate = FALSE
  )
  draw_outline(window, image)
  draw_key(scale, label, window$xrange[2] + 0.05 * max(sides), mean(window$yrange), sides)
  bar <- scale_bar(window)
  graphics::segments(bar$x[1], bar$y[1], bar$x[2], bar$y[2], lwd = 2, lend = "butt")
  graphics::text(bar$x[2], bar$y[2], bar$label, pos = 4, cex = 0.8)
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

break_labels <- function(scale) {
  ifelse(scale$breaks < 1, signif(scale$breaks, 2), scale$breaks)
}

draw_key <- function(scale, label, left, middle, sides) {
  height <- max(0.7 * sides[2], 0.3 * sides[1])
  edges <- middle + height * (seq(0, 1, length.out = length(scale$colours) + 1) - 0.5)
  right <- left + 0.03 * max(sides)
  graphics::rect(left, edges[-length(edges)], right, edges[-1], col = scale$colours, lwd = 0.5)
  labels <- break_labels(scale)
  graphics::text(right, edges[-c(1, length(edges))], labels, pos = 4, cex = 0.8, xpd = NA)
  width <- graphics::strwidth(label, cex = 0.85)
  start <- min(left - 0.1 * width, graphics::grconvertX(0.99, "nfc") - width)
  graphics::text(start, max(edges) + 0.04 * height, label, adj = c(0, 0), cex = 0.85, xpd = NA)
}

scale_bar <- function(window) {
  sides <- sides_of(window)
  length <- signif(sides[1] / 5, 1)
  list(
    x = window$xrange[1] + c(0, length), y = rep(window$yrange[1] - 0.04 * max(sides), 2),
    label = trimws(paste(format(length, big.mark = ",", scientific = FALSE), unit_label(window)))
  )
}
