#' Plot a curve of the true locations
#'
#' The pair correlation is drawn on logarithmic axes where that helps. K is drawn as
#' \eqn{L(r) - r}, with \eqn{L = \sqrt{K / \pi}}{L = sqrt(K / pi)}, which is 0 by chance. Distances
#' that the cells hide are shaded, and the curve is dashed there.
#'
#' @param x The result of [pcf_snapped()] or [k_snapped()].
#' @param fmla A formula, as in `sqrt(. / pi) ~ r`, for spatstat's own plot of an `fv` instead.
#' @param ... Graphical parameters, such as `log = ""` or `xlim`.
#' @param recorded Logical: whether to add the curve that the recorded places give.
#' @param fit A fit from [fit_snapped()], [mmc()] or [fit_field()], whose model's curve is added; or
#'   a named list of them. Give the curve the same `lambda`.
#' @return `x`, invisibly.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' fits <- list(LGCP = fit_snapped(X, 50), Thomas = fit_snapped(X, 50, model = "thomas"))
#' plot(pcf_snapped(X, 50, level = 0.95), recorded = TRUE, fit = fits)
#' @export
plot.spatmmc_curve <- function(x, fmla, ..., recorded = FALSE, fit = NULL) {
  # spatstat's arithmetic keeps the class, and changes the label.
  is_intact <- identical(attr(x, "spatmmc")$ylab, attr(x, "ylab")) && !is.null(x[["est"]])
  if (missing(fmla) && is_intact && !"add" %in% ...names()) {
    draw_free_curve(x, ..., recorded = recorded, fit = fit)
    return(invisible(x))
  }
  if (!missing(recorded) || !missing(fit)) {
    abort("fmla", "`recorded` and `fit` are for the default plot of a curve that is unchanged.")
  }
  # spatstat would take its title from the name of this method's own argument.
  if ("main" %in% ...names()) NextMethod() else NextMethod(main = deparse1(substitute(x)))
}

draw_free_curve <- function(x, ..., recorded, fit) {
  about <- attr(x, "spatmmc")
  is_k <- about$statistic == "K"
  is_shown <- is.finite(x$est) & (is_k | x$r >= max(max(x$r) / 300, attr(x, "resolved") / 5))
  r <- x$r[is_shown]
  on_scale <- function(values, at = r) if (is_k) sqrt(values / pi) - at else values
  lines <- c(
    list(curve_line("True locations", r, on_scale(x$est[is_shown]), "black", attr(x, "resolved"))),
    if (check_flag(recorded, "recorded")) list(recorded_line(about, range(r))),
    model_lines(fit, r, about$statistic, on_scale)
  )
  band <- if (!is.null(x[["lo"]])) {
    list(
      x = r, lower = on_scale(x$lo[is_shown]), upper = on_scale(x$hi[is_shown]),
      label = paste(format_percent(about$level), "band")
    )
  }
  draw_curves(
    lines, band, curve_axes(about, x$est[is_shown]), chance = if (is_k) 0 else 1,
    resolved = attr(x, "resolved"), ...
  )
}

curve_axes <- function(about, values) {
  is_k <- about$statistic == "K"
  list(
    main = paste(about$labels, collapse = " to "), xlab = axis_label("Distance r", about$unit),
    ylab = if (is_k) axis_label("L(r) - r", about$unit) else "Pair correlation g(r)",
    log = if (!is_k && max(values) > 4) "xy" else ""
  )
}

# It is dashed below `solid_from`.
curve_line <- function(label, x, y, colour, solid_from = 0, width = 2) {
  list(label = label, x = x, y = y, colour = colour, solid_from = solid_from, width = width)
}

# The pair correlation is a histogram, whose first band has the pairs at one place.
recorded_line <- function(about, ends) {
  edges <- about$recorded$edges
  k <- about$recorded$recorded_k
  if (about$statistic == "K") {
    r <- c(0, edges[-1])
    heights <- sqrt(c(k[2], k[-1]) / pi) - r
  } else {
    kept <- c(1, which(edges >= max(ends[2] / 50, 2.5 * ends[1])))
    r <- pmax(rep(edges[kept], each = 2)[-c(1, 2 * length(kept))], ends[1])
    heights <- rep(diff(k[kept]) / (pi * diff(edges[kept]^2)), each = 2)
  }
  curve_line("As recorded", r, heights, safe_colours[["vermillion"]], width = 1)
}

model_lines <- function(fit, r, statistic, on_scale) {
  fits <- if (is.object(fit) || !is.list(fit) && !is.null(fit)) list(fit) else fit
  labels <- names(fits)
  if (is.null(labels)) {
    labels <- paste0("Model", if (length(fits) > 1) paste0(" ", seq_along(fits)))
  }
  colours <- rep_len(safe_colours[c("blue", "green", "purple", "orange", "sky")], length(fits))
  lapply(seq_along(fits), function(k) {
    values <- curve_of(current_fit_or_field(fits[[k]]), r, statistic)
    curve_line(labels[k], r, on_scale(values), colours[k])
  })
}

#' Draw curves over a band, with a legend
#'
#' @param lines A list of results of `curve_line()`. The first sets the range of the axes.
#' @param band A list of `x`, `lower`, `upper` and `label`; or `NULL`.
#' @param axes List of arguments for `plot.default()`.
#' @param ... The user's graphical parameters.
#' @param chance Number: the height of a dotted line.
#' @param resolved Number: distances below it are shaded.
#' @noRd
draw_curves <- function(lines, band, axes, ..., chance, resolved = 0) {
  axes <- utils::modifyList(axes, list(...))
  is_log <- grepl("y", axes$log)
  heights <- height_range(lines, band, chance, is_log)
  frame <- list(x = range(lines[[1]]$x), y = heights, xaxt = "n", yaxt = "n")
  open_plot(utils::modifyList(frame, axes))
  # R would label a logarithmic axis with 1e+03, or with 2.0 beside 0.5.
  for (side in which(c(is.null(axes$xaxt), is.null(axes$yaxt)) & !isFALSE(axes$axes))) {
    ticks <- graphics::axTicks(side)
    graphics::axis(side, ticks, vapply(ticks, format, "", scientific = 2), las = 1)
  }
  ends <- graphics::grconvertY(0:1, "npc")
  # A zero has no place on a logarithmic axis, so it is drawn below the frame.
  on_page <- function(y) if (is_log) pmax(y, ends[1] / 2) else y
  hidden <- grDevices::adjustcolor(safe_colours[["yellow"]], 0.3)
  if (!is.null(band)) {
    outline <- on_page(c(band$lower, rev(band$upper)))
    graphics::polygon(c(band$x, rev(band$x)), outline, col = shade_colour, border = NA)
  }
  if (resolved > 0) {
    left <- graphics::grconvertX(0, "npc")
    graphics::rect(left, ends[1], resolved, ends[2], col = hidden, border = NA)
  }
  graphics::abline(h = chance, lty = 3, col = "grey45")
  for (line in rev(lines)) {
    last_dashed <- sum(line$x < line$solid_from)
    draw <- function(at, ...) {
      graphics::lines(line$x[at], on_page(line$y[at]), col = line$colour, lwd = line$width, ...)
    }
    draw(seq_len(last_dashed), lty = 2)
    draw(max(last_dashed, 1):length(line$x))
  }
  graphics::box()
  areas <- c(if (!is.null(band)) stats::setNames(shade_colour, band$label),
             if (resolved > 0) c("Hidden by the cells" = hidden))
  graphics::legend(
    "topright", c(vapply(lines, `[[`, "", "label"), names(areas)),
    col = c(vapply(lines, `[[`, "", "colour"), areas), bty = "n", cex = 0.85, inset = 0.01,
    lwd = c(vapply(lines, `[[`, 0, "width"), rep(10, length(areas))),
    ncol = if (graphics::par("pin")[1] > 4) 2 else 1
  )
}

# Other curves and the band may widen the first curve's range, but not so far as to flatten it. A
# fifth at the top is left for the legend.
height_range <- function(lines, band, chance, is_log) {
  scaled <- function(y) if (is_log) log(pmax(y, 0.2)) else y
  own <- range(scaled(c(lines[[1]]$y, chance)), finite = TRUE)
  others <- c(unlist(lapply(lines, `[[`, "y")), band$lower, band$upper, chance)
  limits <- range(scaled(others), finite = TRUE)
  widths <- if (is_log) log(band$upper / band$lower) else band$upper - band$lower
  room <- max(diff(own), 2 * stats::median(widths[is.finite(widths)]), chance / 2, na.rm = TRUE)
  limits <- c(max(limits[1], own[1] - 0.5 * room), min(limits[2], own[2] + room))
  limits[2] <- limits[2] + 0.25 * diff(limits)
  if (is_log) exp(limits) else limits
}
