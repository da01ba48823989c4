# From the Okabe-Ito palette, which colour-blind readers can tell apart.
safe_colours <- stats::setNames(
  grDevices::palette.colors(8, "Okabe-Ito"),
  c("black", "orange", "sky", "green", "yellow", "blue", "vermillion", "purple")
)

method_colours <- c(
  MC = "grey70", "MC-I" = safe_colours[["sky"]], "MC-II" = safe_colours[["green"]],
  "MC-III" = safe_colours[["orange"]], MMC = safe_colours[["vermillion"]],
  snapped = safe_colours[["blue"]], "snapped-inferred" = safe_colours[["purple"]],
  "MC-exact" = safe_colours[["yellow"]], field = "grey30"
)

shade_colour <- "grey88"

#' Start a plot whose defaults the user's graphical parameters override
#'
#' @param defaults List of arguments for `plot.default()`.
#' @param ... The user's graphical parameters.
#' @noRd
open_plot <- function(defaults, ...) {
  do.call(graphics::plot.default, utils::modifyList(c(defaults, type = "n"), list(...)))
}

#' Draw K-functions with a legend
#'
#' @param r Numeric vector of distances.
#' @param curves Matrix of K, with a named column for each curve.
#' @param scale String: "K", "L", or "pcf" if the curves are pair correlations.
#' @param unit String: the unit of length.
#' @param delta Number: the range below it is shaded.
#' @param style List of `col` and `lty`, one for each curve.
#' @param title String: the default title.
#' @param ... The user's graphical parameters.
#' @param band Matrix of two curves to shade between, or `NULL`.
#' @noRd
plot_k_curves <- function(r, curves, scale, unit, delta, style, title, ..., band = NULL) {
  on_scale <- function(k) if (scale == "L") sqrt(k / pi) - r else k
  curves <- on_scale(curves)
  band <- if (!is.null(band)) on_scale(band)
  # The pair correlation is unbounded towards 0.
  shown <- if (scale == "pcf") r >= max(delta, max(r) / 50) else TRUE
  heights <- range(curves[shown, ], band, finite = TRUE)
  open_plot(list(
    x = range(r), y = heights + c(0, if (scale == "K") 0 else 0.3 * diff(heights)),
    main = title, xlab = axis_label("r", unit),
    ylab = switch(scale,
      K = axis_label("K(r)", unit, "\u00b2"), L = axis_label("L(r) - r", unit), pcf = "g(r)"
    )
  ), ...)
  if (!is.null(band)) {
    graphics::polygon(c(r, rev(r)), c(band[, 1], rev(band[, 2])), col = shade_colour, border = NA)
  }
  if (delta > 0) {
    ends <- graphics::grconvertY(0:1, "npc")
    graphics::rect(r[1], ends[1], delta, ends[2], col = shade_colour, border = NA)
    graphics::box()
  }
  graphics::matlines(r, curves, col = style$col, lty = style$lty, lwd = 2)
  shade <- function(value) if (delta > 0) value
  graphics::legend(
    if (scale == "K") "topleft" else "topright",
    c(colnames(curves), shade("Below delta")),
    col = c(style$col, shade(shade_colour)), lty = c(style$lty, shade(1)),
    lwd = c(rep(2, ncol(curves)), shade(10)), bg = "white", box.col = "grey80", inset = 0.02,
    ncol = if (scale == "K") 1 else 2, cex = 0.9
  )
}
