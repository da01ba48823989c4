#' Plot results with ggplot2
#'
#' @description
#' `autoplot()` draws the same pictures as `plot()`, but returns them as ggplot2 objects. You can
#' then add layers, titles and themes with `+`. Load ggplot2 first, or call `ggplot2::autoplot()`.
#'
#' A map is drawn in the coordinate system of the events, so a layer from `geom_sf()`, such as
#' district boundaries, lines up with it.
#'
#' @param object What to plot. One of:
#'   * a fit from [fit_field()], [fit_snapped()], [mmc()] or [fit_spacetime()];
#'   * a curve from [pcf_snapped()] or [k_snapped()];
#'   * a table from [near_repeat()];
#'   * the result of [test_clustering()], [test_labelling()] or [goodness_of_fit()].
#' @inheritParams spatmmc_field
#' @inheritParams plot.spatmmc_curve
#' @param scale String: `"K"` or `"L"`, the scale on which K-functions are drawn; see
#'   [plot.spatmmc_fit()].
#' @param ... Must be empty.
#' @return A `ggplot` object.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE) && requireNamespace("sf", quietly = TRUE)
#' library(ggplot2)
#' districts <- sf::st_read(spatmmc_example("districts"), quiet = TRUE)
#' X <- read_events(spatmmc_example("events"), window = districts)
#' X <- set_snapping(X, districts)
#' fit <- fit_field(X, lambda = ~ offset(log(population)), eps = 5, chains = 2, ess = 60)
#' autoplot(fit) + geom_sf(data = districts, fill = NA)
#' autoplot(pcf_snapped(X), recorded = TRUE) + labs(title = "Protests and riots")
#' @name spatmmc_autoplot
NULL

utils::globalVariables(".data")

# nolint start: object_name_linter. The generic sets these names.

#' @rdname spatmmc_autoplot
#' @method autoplot spatmmc_field
#' @exportS3Method ggplot2::autoplot spatmmc_field
autoplot.spatmmc_field <- function(object,
                                   type = c("relative_risk", "mean", "uncertainty", "exceedance"),
                                   ..., threshold = 2, group = NULL, versus = NULL, breaks = NULL,
                                   time = NULL, newdata = NULL, level = 0.95,
                                   interval = c("confidence", "prediction")) {
  check_dots_empty(...)
  type <- check_plot_type(type, environment())
  fit <- current_field(object)
  switch(type,
    effects = gg_effects(effect_panels(fit)),
    course = gg_course(course_picture(fit, newdata, time, level, interval)),
    gg_map(map_picture(fit, type, threshold, group, versus, breaks, time))
  )
}

#' @rdname spatmmc_autoplot
#' @method autoplot spatmmc_fit
#' @exportS3Method ggplot2::autoplot spatmmc_fit
autoplot.spatmmc_fit <- function(object, ..., scale = c("K", "L")) {
  check_dots_empty(...)
  fit <- current_fit(object)
  if (!identical(fit$settings$statistic, "K")) {
    warn_if_given("scale", "a contrast on K")
  }
  gg_curves(fit_picture(fit, scale))
}

#' @rdname spatmmc_autoplot
#' @method autoplot spatmmc_curve
#' @exportS3Method ggplot2::autoplot spatmmc_curve
autoplot.spatmmc_curve <- function(object, ..., recorded = FALSE, fit = NULL) {
  check_dots_empty(...)
  if (!is_intact_curve(object)) {
    abort("object", "This curve has been changed. Use `plot()`, or `ggplot(as.data.frame(...))`.")
  }
  gg_curves(free_curve_picture(object, recorded, fit))
}

#' @rdname spatmmc_autoplot
#' @method autoplot spatmmc_spacetime
#' @exportS3Method ggplot2::autoplot spatmmc_spacetime
autoplot.spatmmc_spacetime <- function(object, ...) {
  check_dots_empty(...)
  do.call(gg_curves, spacetime_pictures(current_spacetime(object)))
}

#' @exportS3Method ggplot2::autoplot
autoplot.spatmmc_test <- function(object, ...) {
  check_dots_empty(...)
  gg_curves(test_picture(object))
}

#' @exportS3Method ggplot2::autoplot
autoplot.spatmmc_envelope <- function(object, ..., scale = c("L", "K")) {
  check_dots_empty(...)
  gg_curves(envelope_picture(object, scale))
}

#' @exportS3Method ggplot2::autoplot
autoplot.spatmmc_knox <- function(object, ...) {
  check_dots_empty(...)
  if (!is_whole_table(object)) {
    abort("object", "This needs the whole result of `near_repeat()`. Keep every row and column.")
  }
  picture <- knox_picture(object)
  labels <- dimnames(picture$ratios)
  bands <- expand.grid(stats::setNames(labels, c("distance", "lag")))
  cells <- data.frame(bands, lapply(picture[c("fill", "text", "ink")], c))
  ggplot2::ggplot(cells, ggplot2::aes(.data$lag, .data$distance)) +
    ggplot2::geom_tile(ggplot2::aes(fill = I(.data$fill)), colour = "white") +
    ggplot2::geom_text(ggplot2::aes(label = .data$text, colour = I(.data$ink))) +
    ggplot2::labs(
      title = picture$title, caption = picture$note, x = names(labels)[2], y = names(labels)[1]
    ) +
    ggplot2::coord_cartesian(expand = FALSE) + gg_theme()
}
# nolint end

gg_theme <- function() {
  ggplot2::theme_bw() + ggplot2::theme(
    panel.grid = ggplot2::element_blank(), strip.background = ggplot2::element_blank(),
    strip.placement = "outside", strip.text = ggplot2::element_text(size = ggplot2::rel(1)),
    legend.position = "top"
  )
}

# Several results of `curve_picture()` become panels, and must have the same lines.
gg_curves <- function(...) {
  pictures <- list(...)
  first <- pictures[[1]]
  panels <- vapply(pictures, function(one) paste0(one$axes$xlab, "\n", one$axes$main), "")
  stacked <- function(table_of) {
    with_panel <- function(one, panel) cbind(table_of(one), panel = factor(panel, panels))
    do.call(rbind, Map(with_panel, pictures, panels, USE.NAMES = FALSE))
  }
  is_log <- c(x = grepl("x", first$axes$log), y = grepl("y", first$axes$log))
  heights <- range(vapply(pictures, height_range, c(0, 0), is_log[["y"]]))
  on_page <- function(y) if (is_log[["y"]]) pmax(y, heights[1] / 2) else y
  colours <- vapply(first$lines, `[[`, "", "colour")
  names(colours) <- vapply(first$lines, `[[`, "", "label")
  areas <- area_colours(first)
  ends <- range(first$lines[[1]]$x)
  ggplot2::ggplot(stacked(function(one) line_table(one$lines)), ggplot2::aes(.data$x)) + list(
    if (!is.null(first$band)) {
      ggplot2::geom_ribbon(
        ggplot2::aes(ymin = on_page(.data$lower), ymax = .data$upper, fill = .data$label),
        stacked(function(one) data.frame(one$band))
      )
    },
    if (length(first$shaded) > 0) {
      ggplot2::geom_ribbon(
        ggplot2::aes(ymin = on_page(-Inf), ymax = Inf, fill = .data$label),
        data.frame(x = c(ends[1], max(first$shaded, ends[1])), label = names(first$shaded))
      )
    },
    ggplot2::geom_hline(yintercept = first$chance, linetype = 3, colour = "grey45"),
    ggplot2::geom_path(na.rm = TRUE, ggplot2::aes(
      y = on_page(.data$y), group = .data$piece, colour = .data$label, linetype = I(.data$type),
      linewidth = I(0.35 * .data$width)
    )),
    ggplot2::scale_colour_manual(NULL, values = colours, breaks = names(colours)),
    if (length(areas) > 0) ggplot2::scale_fill_manual(NULL, values = areas),
    if (is_log[["x"]]) ggplot2::scale_x_log10(labels = tick_labels),
    if (is_log[["y"]]) ggplot2::scale_y_log10(labels = tick_labels),
    ggplot2::coord_cartesian(if (length(pictures) == 1) ends, heights),
    ggplot2::labs(y = first$axes$ylab), gg_theme(),
    if (length(pictures) == 1) {
      ggplot2::labs(x = first$axes$xlab, title = if (nzchar(first$axes$main)) first$axes$main)
    } else {
      list(
        ggplot2::facet_wrap("panel", scales = "free_x", strip.position = "bottom"),
        ggplot2::labs(x = NULL)
      )
    }
  )
}

line_table <- function(lines) {
  pieces <- rev(line_pieces(lines))
  do.call(rbind, Map(function(line, piece) {
    data.frame(lapply(line[c("label", "x", "y", "width", "type")], unname), piece)
  }, pieces, seq_along(pieces)))
}

# `picture` is from `map_picture()`.
gg_map <- function(picture) {
  window <- picture$window
  projection <- projection_of(window)
  native <- function(xy) data.frame(x = xy$x, y = xy$y) / c(projection$scale, 1)[1]
  images <- picture$images
  pixels <- lapply(images, function(image) with_gaps_bridged(as.data.frame(image), image))
  titles <- names(images)
  panel <- if (!is.null(titles)) factor(rep(titles, vapply(pixels, nrow, 0)), titles)
  pixels <- do.call(rbind, unname(pixels))
  ends <- break_labels(picture$scale)
  classes <- c(
    paste("under", ends[1]), paste(utils::head(ends, -1), "to", ends[-1], recycle0 = TRUE),
    paste("over", ends[length(ends)])
  )
  class <- factor(classes[findInterval(pixels$value, picture$scale$breaks) + 1], classes)
  rings <- lapply(rings_around(window, images[[1]]), native)
  outline <- cbind(do.call(rbind, rings), ring = rep(seq_along(rings), vapply(rings, nrow, 0)))
  bar <- scale_bar(window)
  at <- native(bar)
  # Each layer has its own, so that those which users add do not inherit it.
  xy <- function(...) ggplot2::aes(.data$x, .data$y, ...)
  table <- cbind(native(pixels), value = pixels$value, class)
  table$panel <- panel
  ggplot2::ggplot(table) + list(
    if (!is.null(panel)) ggplot2::facet_wrap("panel", labeller = ggplot2::label_wrap_gen(25)),
    ggplot2::geom_raster(xy(fill = .data$class), show.legend = TRUE),
    ggplot2::geom_polygon(xy(subgroup = .data$ring), outline, fill = "white"),
    ggplot2::geom_polygon(
      xy(group = .data$ring), outline[outline$ring > 1, ], fill = NA, colour = "grey25"
    ),
    ggplot2::annotate("path", at$x, at$y, linewidth = 0.7),
    ggplot2::annotate("text", at$x[2], at$y[2], label = bar$label, hjust = -0.2, size = 3),
    ggplot2::scale_fill_manual(
      picture$label, values = picture$scale$colours, drop = FALSE, breaks = classes,
      na.value = "transparent", guide = ggplot2::guide_legend(reverse = TRUE)
    ),
    if (is.null(projection)) ggplot2::coord_equal() else gg_anchor(at[1, ], projection),
    ggplot2::theme_void()
  )
}

# ggplot2 takes an empty row or column of pixels, as between islands, for uneven spacing.
with_gaps_bridged <- function(pixels, image) {
  lacking <- function(all, used) all[all > min(used) & all < max(used) & !all %in% used]
  x <- lacking(image$xcol, pixels$x)
  y <- lacking(image$yrow, pixels$y)
  gaps <- list(x = c(x, 0 * y + pixels$x[1]), y = c(0 * x + pixels$y[1], y), value = c(x, y) + NA)
  rbind(pixels, list2DF(gaps))
}

# The first sf layer sets a plot's coordinate system, and any later one would undo a `coord_sf()`.
gg_anchor <- function(place, projection) {
  need_package("sf", "A map with a coordinate system")
  ggplot2::geom_sf(data = sf::st_as_sf(place, coords = 1:2, crs = projection$wkt), alpha = 0)
}
