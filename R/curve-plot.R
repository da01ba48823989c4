#' Plot a pair correlation function or K-function of the true locations
#'
#' @description
#' Plots the result of [pcf_snapped()] or [k_snapped()], with its confidence band if it has one. You
#' can add the curves of fitted models, to see how well they match the data.
#'
#' The pair correlation function is 1 for independent events. It is drawn on logarithmic axes if it
#' rises above 4. The K-function is drawn as \eqn{L(r) - r}, where
#' \eqn{L = \sqrt{K / \pi}}{L = sqrt(K / pi)}, which is 0 for independent events. In both plots,
#' higher values mean clustering.
#'
#' If nearly all events were snapped to cells, the data say little about distances much shorter than
#' a cell. Those distances are shaded, and the curve is dashed there.
#'
#' @param x The result of [pcf_snapped()] or [k_snapped()].
#' @param fmla A formula, such as `sqrt(. / pi) ~ r`. If you give one, the curve is drawn by
#'   spatstat's own method, [spatstat.explore::plot.fv()], instead.
#' @param ... Graphical parameters, such as `xlim`, or `log = ""` for linear axes.
#' @param recorded Logical: whether to add the curve of the locations as they were recorded, which
#'   ignores the snapping.
#' @param fit A fit from [fit_snapped()], [mmc()] or [fit_field()], or a named list of fits. The
#'   curve of each fitted model is added. For a fair comparison, use the same `lambda` for the fit
#'   and for the estimated curve. When `lambda` is a kernel estimate, `fit_snapped()` also fits a
#'   constant factor for clustering at wider scales, and its plotted curve includes that factor.
#' @return `x`, invisibly.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' fits <- list(LGCP = fit_snapped(X), Thomas = fit_snapped(X, model = "thomas"))
#' plot(pcf_snapped(X, level = 0.95), recorded = TRUE, fit = fits)
#' @export
plot.spatmmc_curve <- function(x, fmla, ..., recorded = FALSE, fit = NULL) {
  if (missing(fmla) && is_intact_curve(x) && !"add" %in% ...names()) {
    draw_curves(free_curve_picture(x, recorded, fit), ...)
    return(invisible(x))
  }
  if (!missing(recorded) || !missing(fit)) {
    abort("fmla", "`recorded` and `fit` are for the default plot of a curve that is unchanged.")
  }
  # spatstat would take its title from the name of this method's own argument.
  if ("main" %in% ...names()) NextMethod() else NextMethod(main = deparse1(substitute(x)))
}

# spatstat's arithmetic keeps the class, and changes the label.
is_intact_curve <- function(x) {
  identical(attr(x, "spatmmc")$ylab, attr(x, "ylab")) && !is.null(x[["est"]])
}

free_curve_picture <- function(x, recorded, fit) {
  about <- attr(x, "spatmmc")
  is_k <- about$statistic == "K"
  is_shown <- is.finite(x$est) & (is_k | x$r >= max(max(x$r) / 300, attr(x, "resolved") / 5))
  r <- x$r[is_shown]
  on_scale <- function(values, at = r) if (is_k) sqrt(values / pi) - at else values
  lines <- c(
    list(curve_line("Estimate", r, on_scale(x$est[is_shown]), "black", attr(x, "resolved"))),
    if (check_flag(recorded, "recorded")) list(recorded_line(about, range(r))),
    model_lines(fit, r, about$statistic, on_scale)
  )
  band <- if (!is.null(x[["lo"]])) {
    list(
      x = r, lower = on_scale(x$lo[is_shown]), upper = on_scale(x$hi[is_shown]),
      label = paste(format_percent(about$level), "band")
    )
  }
  curve_picture(
    lines, band, curve_axes(about, x$est[is_shown]), chance = if (is_k) 0 else 1,
    shaded = c("Hidden by the cells" = attr(x, "resolved"))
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
