# Pictures of curves: what to show, and how base graphics draw it. plot-ggplot.R draws them too.

#' @param lines A list of results of `curve_line()`. The first sets the range of the axes.
#' @param band A list of `x`, `lower`, `upper` and `label`; or `NULL`.
#' @param axes List of arguments for `plot.default()`.
#' @param chance Number: the height of a dotted line.
#' @param shaded A number, named by its label: distances below it are shaded, unless it is 0.
#' @noRd
curve_picture <- function(lines, band, axes, chance, shaded = 0) {
  list(lines = lines, band = band, axes = axes, chance = chance, shaded = shaded[shaded > 0])
}

# It is dashed below `solid_from`.
curve_line <- function(label, x, y, colour, solid_from = 0, width = 2, type = 1) {
  list(
    label = label, x = x, y = y, colour = colour, solid_from = solid_from, width = width,
    type = type
  )
}

#' A picture of K-functions
#'
#' @param r Numeric vector of distances.
#' @param curves Matrix of K, with a named column for each curve.
#' @param scale String: "K", "L", or "pcf" if the curves are pair correlations.
#' @param unit String: the unit of length.
#' @param delta Number: the range below it is shaded.
#' @param style List of `col` and `lty`, one for each curve.
#' @param title String.
#' @param band A list of the `lower` and `upper` K and their `label`; or `NULL`.
#' @noRd
k_picture <- function(r, curves, scale, unit, delta, style, title, band = NULL) {
  # The pair correlation is unbounded towards 0.
  is_shown <- scale != "pcf" | r >= max(r) / 50
  on_scale <- function(k) (if (scale == "L") sqrt(k / pi) - r else k)[is_shown]
  lines <- lapply(seq_len(ncol(curves)), function(k) {
    heights <- on_scale(curves[, k])
    curve_line(colnames(curves)[k], r[is_shown], heights, style$col[[k]], type = style$lty[k])
  })
  if (!is.null(band)) {
    band <- c(list(x = r[is_shown], label = band$label), lapply(band[1:2], on_scale))
  }
  ylab <- switch(scale,
    K = axis_label("K(r)", unit, "\u00b2"), L = axis_label("L(r) - r", unit),
    pcf = "Pair correlation g(r)"
  )
  axes <- list(main = title, xlab = axis_label("Distance r", unit), ylab = ylab, log = "")
  curve_picture(lines, band, axes, chance = as.double(scale == "pcf"), c("Below delta" = delta))
}

#' @param picture The result of `curve_picture()`.
#' @param ... The user's graphical parameters.
#' @noRd
draw_curves <- function(picture, ...) {
  axes <- utils::modifyList(picture$axes, list(...))
  lines <- picture$lines
  band <- picture$band
  is_log <- any(grepl("y", axes$log))
  # A fifth at the top is left for the legend.
  heights <- height_range(picture, is_log, headroom = 0.25)
  frame <- list(x = range(lines[[1]]$x), y = heights, xaxt = "n", yaxt = "n", cex.main = 1)
  open_plot(utils::modifyList(frame, axes))
  # R would label a logarithmic axis with 1e+03, or with 2.0 beside 0.5.
  for (side in which(c(is.null(axes$xaxt), is.null(axes$yaxt)) & !isFALSE(axes$axes))) {
    ticks <- graphics::axTicks(side)
    labels <- tick_labels(ticks)
    # Long labels would run into the axis's title unless they lie along it.
    room <- diff(graphics::par("mgp")[2:1]) * graphics::par("csi")
    has_room <- all(graphics::strwidth(labels, "inches") < room)
    graphics::axis(side, ticks, labels, las = as.integer(has_room))
  }
  ends <- graphics::grconvertY(0:1, "npc")
  # A zero has no place on a logarithmic axis, so it is drawn below the frame.
  on_page <- function(y) if (is_log) pmax(y, ends[1] / 2) else y
  if (!is.null(band)) {
    outline <- on_page(c(band$lower, rev(band$upper)))
    graphics::polygon(c(band$x, rev(band$x)), outline, col = shade_colour, border = NA)
  }
  for (right in picture$shaded) {
    left <- graphics::grconvertX(0, "npc")
    graphics::rect(left, ends[1], right, ends[2], col = hidden_colour, border = NA)
  }
  graphics::abline(h = picture$chance, lty = 3, col = "grey45")
  for (piece in rev(line_pieces(lines))) {
    graphics::lines(
      piece$x, on_page(piece$y), col = piece$colour, lwd = piece$width, lty = piece$type
    )
  }
  graphics::box()
  areas <- area_colours(picture)
  of_lines <- function(name) unlist(lapply(lines, `[[`, name))
  graphics::legend(
    if (is_rising(lines[[1]])) "topleft" else "topright", c(of_lines("label"), names(areas)),
    col = c(of_lines("colour"), areas), lwd = c(of_lines("width"), rep(10, length(areas))),
    lty = c(of_lines("type"), rep(1, length(areas))), bty = "n", cex = 0.85, inset = 0.01,
    ncol = if (graphics::par("pin")[1] > 4) 2 else 1
  )
}

tick_labels <- function(ticks) {
  vapply(ticks, format, "", scientific = 2)
}

is_rising <- function(line) {
  isTRUE(line$x[which.max(line$y)] > 0.8 * max(line$x))
}

# Each line, cut where it turns from dashed to solid.
line_pieces <- function(lines) {
  do.call(c, lapply(lines, function(line) {
    last_dashed <- sum(line$x < line$solid_from)
    piece <- function(at, type) {
      utils::modifyList(line, list(x = line$x[at], y = line$y[at], type = type))
    }
    c(
      list(piece(max(last_dashed, 1):length(line$x), line$type)),
      if (last_dashed > 1) list(piece(seq_len(last_dashed), 2))
    )
  }))
}

# Named by their labels.
area_colours <- function(picture) {
  colours <- c(if (!is.null(picture$band)) shade_colour, rep(hidden_colour, length(picture$shaded)))
  stats::setNames(colours, c(picture$band$label, names(picture$shaded)))
}

# Other curves and the band may widen the first curve's range, but not so far as to flatten it.
height_range <- function(picture, is_log, headroom = 0) {
  band <- picture$band
  scaled <- function(y) if (is_log) log(pmax(y, 0.2)) else y
  own <- range(scaled(c(picture$lines[[1]]$y, picture$chance)), finite = TRUE)
  others <- c(unlist(lapply(picture$lines, `[[`, "y")), band$lower, band$upper, picture$chance)
  limits <- range(scaled(others), finite = TRUE)
  widths <- if (is_log) log(band$upper / band$lower) else band$upper - band$lower
  typical <- stats::median(widths[is.finite(widths)])
  room <- max(diff(own), 2 * typical, picture$chance / 2, na.rm = TRUE)
  limits <- c(max(limits[1], own[1] - 0.5 * room), min(limits[2], own[2] + room))
  limits[2] <- limits[2] + headroom * diff(limits)
  if (is_log) exp(limits) else limits
}
