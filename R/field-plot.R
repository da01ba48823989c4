#' @rdname spatmmc_field
#' @param type String: what `plot()` maps. It is the `"relative_risk"`; the `"mean"` intensity; the
#'   `"uncertainty"`, as the ratio of the ends of its 90% interval; or the [exceedance()] of
#'   `threshold`. `"effects"` draws the effect of each covariate instead, with its 95% limits.
#' @param threshold A number: a relative risk.
#' @param main String: the title.
#' @param group,versus Character vectors, for a fit with types: those that each get a panel, and
#'   those to divide them by; see [spatmmc_types]. All panels share one scale of colours.
#'   `group = NA` draws one map of all types together.
#' @param time Dates or numbers, for a fit with periods: those that each get a panel. `versus` is
#'   then periods too; see [spatmmc_periods].
#' @param breaks Increasing numbers: where the colours change. The default suits each map, so give
#'   them to compare the maps of several fits.
#' @export
plot.spatmmc_field <- function(x, type = c("relative_risk", "mean", "uncertainty", "exceedance"),
                               ..., threshold = 2, main = NULL, group = NULL, versus = NULL,
                               breaks = NULL, time = NULL) {
  check_dots_empty(...)
  type <- check_plot_type(type, !missing(threshold), mget(c("group", "versus", "breaks", "time")))
  if (type == "effects") {
    draw_effects(effect_panels(current_field(x)), main)
  } else {
    draw_maps(map_picture(current_field(x), type, threshold, group, versus, breaks, time), main)
  }
  invisible(x)
}

# `for_maps` is a list of the arguments that only maps use.
check_plot_type <- function(type, has_threshold, for_maps) {
  maps <- c("relative_risk", "mean", "uncertainty", "exceedance")
  type <- if (identical(type, maps)) maps[1] else check_choice(type, "type", c(maps, "effects"))
  if (has_threshold && type != "exceedance") {
    warn("unused", "`threshold` has no effect here. It is for `type = \"exceedance\"`.")
  }
  for (name in if (type == "effects") names(Filter(length, for_maps))) {
    warn("unused", "`", name, "` has no effect here. It is for maps.")
  }
  type
}

#' @inheritParams spatmmc_field
#' @param fit A field fit.
#' @return A list: the `images`, which are named if they are types; their `window`; and the `scale`
#'   and the `label` of their colours.
#' @noRd
map_picture <- function(fit, type, threshold, group, versus, breaks, time = NULL) {
  picked <- with_times(fit, group, versus, time)
  fit <- picked$fit
  chosen <- choose_strata(fit, picked$group, picked$versus, type != "mean", several = TRUE)
  groups <- if (length(chosen$group) > 0 || is_pooled(group)) chosen$group else
    seq_along(type_names(fit))
  is_ratio <- length(chosen$versus) > 0
  type <- if (is_ratio && type == "mean") "relative_risk" else type
  width <- function(maps) map_values(maps, "quantile", 0.95) / map_values(maps, "quantile", 0.05)
  image_of <- function(group) {
    view <- view_of(fit, group, chosen$versus)
    switch(type,
      uncertainty = field_image(view, width),
      exceedance = exceedance_map(view, check_positive(threshold, "threshold")),
      field_image(view, function(maps) map_values(maps, type))
    )
  }
  images <- lapply(if (length(groups) > 0) groups else list(NULL), image_of)
  if (length(groups) > 0) {
    names(images) <- paste0(
      type_names(fit)[groups], if (is_ratio) paste(" against", name_strata(fit, chosen$versus))
    )
  }
  list(
    images = images, window = fit$X$window, label = map_label(type, threshold, unit_label(fit$X)),
    scale = map_scale(type, unlist(lapply(images, `[[`, "v"), use.names = FALSE), breaks)
  )
}

map_label <- function(type, threshold, unit) {
  switch(type,
    relative_risk = "Relative risk",
    mean = paste("Events per", if (nzchar(unit)) paste0(unit, "\u00b2") else "unit area"),
    uncertainty = "90% interval,\nupper / lower",
    exceedance = paste0("Chance that\nrelative risk > ", threshold)
  )
}
