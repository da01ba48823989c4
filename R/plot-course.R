# The two drawers of `course_picture()`. Each period is a step over its own dates.

course_colours <- function(table) {
  colours <- safe_colours[c("blue", "green", "vermillion")]
  stats::setNames(colours, course_kind_names)[levels(table$kind)]
}

course_line_types <- function(kinds) {
  ifelse(kinds == "Forecast", "21", "solid")
}

# The corners of the steps, in one `piece` for each run of periods of one kind.
course_steps <- function(table) {
  table <- table[order(table$panel, table$start), ]
  runs <- cumsum(c(TRUE, diff(as.integer(table$kind)) != 0 | diff(as.integer(table$panel)) != 0))
  twice <- rep(seq_len(nrow(table)), each = 2)
  data.frame(
    table[twice, c("panel", "kind", "estimate", "lower", "upper")],
    x = c(rbind(table$start, table$end)), piece = runs[twice], row.names = NULL
  )
}

# Where the ticks of the time axis are, named by their labels.
course_ticks <- function(picture, count) {
  ends <- range(picture$table[c("start", "end")])
  ticks <- pretty(if (picture$is_dated) .Date(ends) else ends, count)
  labels <- if (picture$is_dated) date_tick_labels(ticks) else tick_labels(ticks)
  stats::setNames(as.double(ticks), labels)[ticks >= ends[1] & ticks <= ends[2]]
}

date_tick_labels <- function(dates) {
  are_all <- function(part, value) all(format(dates, part) == value)
  format(dates, if (are_all("%j", "001")) "%Y" else if (are_all("%d", "01")) "%Y-%m" else "%F")
}

draw_course <- function(picture, main) {
  panels <- split(picture$table, picture$table$panel)
  old <- graphics::par(c("mfrow", "mar", "oma", "cex", "las", "mgp", "tcl"))
  on.exit(graphics::par(old))
  page <- grDevices::dev.size()
  shape <- panel_shape(length(panels), c(3, 2), page)
  titles <- wrap_titles(names(panels), page[1] / shape[2])
  graphics::par(mfrow = shape)
  graphics::par(
    cex = if (length(panels) > 9) 0.65 else 0.85, las = 1, mgp = c(2, 0.5, 0), tcl = -0.3,
    mar = c(1.8, 3, 0.8 + count_lines(titles), 0.8), oma = c(3, 1.5, 2 * !is.null(main), 0)
  )
  if (any(graphics::par("pin") <= 0)) {
    abort("newdata", "The panels do not fit. Enlarge the plot, or give `newdata` fewer polygons.")
  }
  colours <- course_colours(picture$table)
  ticks <- course_ticks(picture, if (shape[2] > 2) 3 else 5)
  Map(draw_course_panel, panels, titles, MoreArgs = list(colours = colours, ticks = ticks))
  graphics::mtext(picture$ylab, 2, 0.2, outer = TRUE, las = 0, cex = 0.85)
  graphics::mtext(picture$band, 1, 1.7, outer = TRUE, cex = graphics::par("cex"))
  graphics::title(main, outer = TRUE)
  has_dots <- !all(is.na(picture$table$recorded))
  graphics::legend(
    graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(0, "nic"),
    paste(c(names(colours), if (has_dots) "Recorded"), "  "), col = c(colours, "black"),
    lty = c(course_line_types(names(colours)), "blank"), lwd = 2,
    pch = c(rep(NA, length(colours)), 16), horiz = TRUE, xjust = 0.5, bty = "n", xpd = NA,
    text.width = NA
  )
}

draw_course_panel <- function(table, title, colours, ticks) {
  heights <- range(0, table$estimate, table$upper, table$recorded, na.rm = TRUE)
  graphics::plot.default(
    range(table$start, table$end), heights, type = "n", xaxt = "n", yaxt = "n", xlab = "", ylab = ""
  )
  graphics::axis(1, ticks, names(ticks))
  graphics::axis(2, graphics::axTicks(2), tick_labels(graphics::axTicks(2)))
  graphics::title(title, font.main = 1, cex.main = 1.1, line = 0.4)
  steps <- course_steps(table)
  for (piece in split(steps, steps$piece)) {
    kind <- as.character(piece$kind[1])
    # A tint and not a transparency, which some devices lack.
    tint <- grDevices::colorRampPalette(c("white", colours[[kind]]))(5)[2]
    graphics::polygon(
      c(piece$x, rev(piece$x)), c(piece$lower, rev(piece$upper)), col = tint, border = NA
    )
    graphics::lines(
      piece$x, piece$estimate, col = colours[[kind]], lwd = 2, lend = "butt",
      lty = course_line_types(kind)
    )
  }
  graphics::points((table$start + table$end) / 2, table$recorded, pch = 16)
}

gg_course <- function(picture) {
  table <- picture$table
  colours <- course_colours(table)
  ticks <- course_ticks(picture, if (nlevels(table$panel) > 4) 3 else 5)
  on_axis <- if (picture$is_dated) .Date else identity
  steps <- course_steps(table)
  steps$x <- on_axis(steps$x)
  dots <- cbind(table, x = on_axis((table$start + table$end) / 2))[!is.na(table$recorded), ]
  scale_x <- if (picture$is_dated) ggplot2::scale_x_date else ggplot2::scale_x_continuous
  ggplot2::ggplot(steps, ggplot2::aes(.data$x)) + list(
    ggplot2::geom_ribbon(alpha = 0.25, ggplot2::aes(
      ymin = .data$lower, ymax = .data$upper, fill = .data$kind, group = .data$piece
    )),
    ggplot2::geom_path(linewidth = 0.7, ggplot2::aes(
      y = .data$estimate, colour = .data$kind, linetype = .data$kind, group = .data$piece
    )),
    if (nrow(dots) > 0) list(
      ggplot2::geom_point(ggplot2::aes(y = .data$recorded, shape = "Recorded"), dots, size = 1),
      ggplot2::labs(shape = NULL)
    ),
    ggplot2::scale_colour_manual(NULL, values = colours, aesthetics = c("colour", "fill")),
    ggplot2::scale_linetype_manual(NULL, values = course_line_types(names(colours))),
    scale_x(breaks = on_axis(unname(ticks)), labels = names(ticks)),
    ggplot2::facet_wrap("panel", scales = "free_y", labeller = ggplot2::label_wrap_gen(25)),
    ggplot2::expand_limits(y = 0),
    ggplot2::labs(x = NULL, y = picture$ylab, caption = picture$band), gg_theme()
  )
}
