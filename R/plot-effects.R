# The picture of a field's effects, and its two drawers.

#' @param fit A field fit.
#' @return A list of panels. Each has a `title` and an `xlab`; whether its axis `is_log`; any
#'   `levels`; and a `table` of `x` and of the rate ratio's `estimate`, `lower` and `upper`.
#' @noRd
effect_panels <- function(fit) {
  most_panels <- 12
  effects <- predict_effects(fit, NULL, 0.95, FALSE)
  titles <- paste0(effects$term, ifelse(nzchar(effects$given), "\n", ""), effects$given)
  if (length(unique(titles)) > most_panels) {
    abort(
      "type", "The effects need over ", most_panels, " panels. Draw those that you want from ",
      "`predict(fit, type = \"terms\")`."
    )
  }
  Map(effect_panel, split(effects, factor(titles, unique(titles))), unique(titles))
}

effect_panel <- function(rows, title) {
  has_levels <- !is.na(rows$level[1])
  is_crowded <- has_levels && nrow(rows) > 8
  if (is_crowded) {
    rows <- rows[order(rows$estimate), ]
  }
  x <- if (has_levels) seq_len(nrow(rows)) else rows$value
  list(
    title = title, xlab = paste0(rows$covariate[1], if (is_crowded) ", in order of effect"),
    is_log = grepl("log", rows$term[1]) && !has_levels && min(x) > 0 && max(x) > 30 * min(x),
    has_points = has_levels || nrow(rows) < 4, levels = if (has_levels && !is_crowded) rows$level,
    table = data.frame(x, exp(rows[c("estimate", "lower", "upper")]))
  )
}

draw_effects <- function(panels, main) {
  old <- graphics::par(
    mfrow = rev(grDevices::n2mfrow(length(panels))), mar = c(4, 4.5, 3, 1), las = 1,
    oma = c(0, 0, 2 * !is.null(main), 0)
  )
  on.exit(graphics::par(old))
  colour <- safe_colours[["blue"]]
  for (panel in panels) {
    table <- panel$table
    graphics::plot.default(
      range(table$x) + 0.4 * c(-1, 1) * !is.null(panel$levels), range(table[-1], 1), type = "n",
      log = if (panel$is_log) "xy" else "y", xlab = panel$xlab, ylab = "Rate ratio", axes = FALSE,
      main = panel$title, font.main = 1, cex.main = 1, frame.plot = TRUE
    )
    at <- if (is.null(panel$levels)) graphics::axTicks(1) else table$x
    graphics::axis(1, at, if (is.null(panel$levels)) tick_labels(at) else panel$levels)
    graphics::axis(2, graphics::axTicks(2), tick_labels(graphics::axTicks(2)))
    if (panel$has_points) {
      graphics::segments(table$x, table$lower, y1 = table$upper, col = "grey60")
      graphics::points(table$x, table$estimate, pch = 16, col = colour)
    } else {
      outline <- list(c(table$x, rev(table$x)), c(table$lower, rev(table$upper)))
      graphics::polygon(outline[[1]], outline[[2]], col = shade_colour, border = NA)
      graphics::lines(table$x, table$estimate, lwd = 2, col = colour)
    }
    graphics::abline(h = 1, lty = 3, col = "grey45")
  }
  graphics::title(main, outer = TRUE)
}

# Facets share one kind of axis, so logarithms and levels are spelt out in a panel's own label.
gg_effects <- function(panels) {
  label_of <- function(panel) {
    paste0(
      if (panel$title != panel$xlab) paste0(panel$title, "\n"), if (panel$is_log) "log10 of ",
      panel$xlab,
      if (!is.null(panel$levels)) paste0(": ", toString(paste(panel$table$x, "=", panel$levels)))
    )
  }
  labels <- vapply(panels, label_of, "")
  table <- do.call(rbind, Map(function(panel, label) {
    rows <- cbind(panel$table, panel = factor(label, labels), has_points = panel$has_points)
    replace(rows, "x", if (panel$is_log) log10(rows$x) else rows$x)
  }, unname(panels), labels))
  limits <- ggplot2::aes(ymin = .data$lower, ymax = .data$upper)
  curves <- table[!table$has_points, ]
  points <- table[table$has_points, ]
  colour <- safe_colours[["blue"]]
  ggplot2::ggplot(table, ggplot2::aes(.data$x, .data$estimate)) + list(
    ggplot2::geom_ribbon(limits, curves, fill = shade_colour),
    ggplot2::geom_linerange(limits, points, colour = "grey60"),
    ggplot2::geom_hline(yintercept = 1, linetype = 3, colour = "grey45"),
    ggplot2::geom_line(data = curves, colour = colour, linewidth = 0.7),
    ggplot2::geom_point(data = points, colour = colour),
    ggplot2::facet_wrap("panel", scales = "free", strip.position = "bottom"),
    ggplot2::scale_y_log10(labels = tick_labels), ggplot2::labs(x = NULL, y = "Rate ratio"),
    gg_theme()
  )
}
