#' @rdname summary.spatmmc_study
#' @export
plot.spatmmc_study <- function(x, ...) {
  plot(summary(x), ...)
  invisible(x)
}

#' @rdname summary.spatmmc_study
#' @param by String: what the boxes in a panel compare. `"method"` draws a box for each method, and
#'   `"cell"` draws a box for each size of cell.
#' @export
plot.spatmmc_study_summary <- function(x, ..., by = c("method", "cell")) {
  by <- check_choice(by, "by", c("method", "cell"))
  parameters <- study_parameters(x, c("scenario", "partition", "cell", "prop", "method", "delta"))
  boxes <- box_labels(x, by)
  panels <- split(data.frame(x, box = boxes$box), factor(boxes$panel, unique(boxes$panel)))
  series <- unique(boxes$box)
  colours <- if (all(series %in% names(method_colours))) {
    method_colours[series]
  } else {
    grDevices::hcl.colors(length(series) + 1, "viridis")[-1]
  }
  per_page <- min(length(panels), 3)
  old <- graphics::par(
    mfrow = c(per_page, length(parameters)), mar = c(3.6, 3.8, 2, 0.6), oma = c(0, 0, 2, 0),
    mgp = c(2.3, 0.7, 0), cex = 0.85
  )
  on.exit(graphics::par(old))
  for (i in seq_along(panels)) {
    for (name in parameters) {
      draw_boxes(panels[[i]], name, series, colours, names(panels)[i], ...)
    }
    if ((i - 1) %% per_page == 0) {
      graphics::legend(
        graphics::grconvertX(0.5, "ndc"), graphics::grconvertY(1, "ndc"), series, fill = colours,
        horiz = TRUE, bty = "n", xpd = NA, xjust = 0.5, text.width = NA
      )
    }
  }
  invisible(x)
}

# What each row's panel and box are called. Whatever varies must show in one of them.
box_labels <- function(x, by) {
  varies_within <- function(column, ...) {
    stats::ave(column, ..., FUN = function(values) length(unique(values))) > 1
  }
  has_deltas <- varies_within(x$delta, x$scenario, x$partition, x$cell, x$prop, x$method)
  method <- paste0(x$method, ifelse(has_deltas, paste0(" (", format_number(x$delta, 3), ")"), ""))
  place <- paste0(x$scenario, ", ", x$partition)
  if (by == "cell") {
    return(list(panel = paste0(place, ", ", method), box = paste("cell", x$cell)))
  }
  has_cells <- varies_within(x$cell, x$scenario, x$partition)
  list(panel = paste0(place, ifelse(has_cells, paste(", cell", x$cell), "")), box = method)
}

draw_boxes <- function(rows, name, series, colours, title, ...) {
  props <- sort(unique(rows$prop))
  stats <- t(rows[paste0(name, c("_low", "_q25", "", "_q75", "_high"))])
  truth <- rows[[paste0(name, "_true")]][1]
  slot <- match(rows$box, series)
  width <- 0.84 / length(series)
  open_plot(list(
    x = c(0.55, length(props) + 0.45), y = range(0, stats, truth, finite = TRUE), xaxt = "n",
    xlab = "Share snapped", ylab = name, main = title, las = 1, cex.main = 1
  ), ...)
  graphics::axis(1, seq_along(props), paste0(100 * props, "%"))
  graphics::bxp(
    list(stats = stats, n = rows$fits),
    at = match(rows$prop, props) + (slot - (length(series) + 1) / 2) * width,
    boxwex = 0.8 * width, boxfill = colours[slot], whisklty = 1, medlwd = 2, add = TRUE,
    axes = FALSE
  )
  graphics::abline(h = truth, lty = 2)
}
