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
hidden_colour <- grDevices::adjustcolor(safe_colours[["yellow"]], 0.3)

#' Start a plot whose defaults the user's graphical parameters override
#'
#' @param defaults List of arguments for `plot.default()`.
#' @param ... The user's graphical parameters.
#' @noRd
open_plot <- function(defaults, ...) {
  do.call(graphics::plot.default, utils::modifyList(c(defaults, type = "n"), list(...)))
}
