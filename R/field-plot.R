#' @rdname spatmmc_field
#' @param type String: what `plot()` maps. It is the `"relative_risk"`; the `"mean"` intensity; the
#'   `"uncertainty"`, as the ratio of the ends of its 90% interval; or the [exceedance()] of
#'   `threshold`. `"effects"` draws the effect of each covariate instead, with its 95% limits.
#'   `"course"` draws the expected count in each period; see the section on it below.
#' @param threshold A number: a relative risk.
#' @param main String: the title.
#' @param group,versus Character vectors, for a fit with types: those that each get a panel, and
#'   those to divide them by; see [spatmmc_types]. All panels share one scale of colours.
#'   `group = NA` draws one map of all types together.
#' @param time Dates or numbers, for a fit with periods: those that each get a panel. `versus` is
#'   then periods too; see [spatmmc_periods]. For a course, they say where it starts and ends.
#' @param newdata Up to 25 `sf` polygons, or a file of them: those whose course is drawn. The
#'   default is the whole window.
#' @param interval String. With `"prediction"`, the band of a course is for the count that is
#'   observed, and not for its expected value.
#' @param breaks Increasing numbers: where the colours change. The default suits each map, so give
#'   them to compare the maps of several fits.
#' @section The course over time:
#' For a fit with periods, `plot(fit, "course", newdata = districts)` draws a panel for each
#' polygon, with the counts and limits of [predict.spatmmc_field()], to within about 1%. Each period
#' is a step over its own dates. The panels share the time axis, but each has its own scale of
#' counts. Their titles come from the column of `newdata` that looks most like a name. To choose
#' among several such columns, keep only one, as in `districts["name"]`.
#'
#' The course ends with the latest period in `time`, so a date after the data adds forecasts, which
#' are dashed and in another colour. It starts with the first period of the fit, unless `time` has
#' several dates and the earliest is within the data. A period that was partly observed is scaled to
#' the whole period, and has a colour of its own.
#'
#' Dots show the recorded counts, where the data give them: for the whole window, for the polygons
#' of a panel, and for any polygons if all events are exact. Snapped events give no dots for
#' polygons, since they may have happened elsewhere. Nor does a period get a dot if it was partly
#' observed, or if a vague date may or may not be in it. To judge the dots against the band, use
#' `interval = "prediction"`.
#' @export
plot.spatmmc_field <- function(x, type = c("relative_risk", "mean", "uncertainty", "exceedance"),
                               ..., threshold = 2, main = NULL, group = NULL, versus = NULL,
                               breaks = NULL, time = NULL, newdata = NULL, level = 0.95,
                               interval = c("confidence", "prediction")) {
  check_dots_empty(...)
  type <- check_plot_type(type, environment())
  if (type == "effects") {
    draw_effects(effect_panels(current_field(x)), main)
  } else if (type == "course") {
    draw_course(course_picture(current_field(x), newdata, time, level, interval), main)
  } else {
    draw_maps(map_picture(current_field(x), type, threshold, group, versus, breaks, time), main)
  }
  invisible(x)
}

# `frame` is that of the method, whose arguments must all serve this `type`.
check_plot_type <- function(type, frame) {
  maps <- c("relative_risk", "mean", "uncertainty", "exceedance")
  type <- if (identical(type, maps)) maps[1] else
    check_choice(type, "type", c(maps, "effects", "course"))
  users <- list(
    threshold = "exceedance", group = maps, versus = maps, breaks = maps, time = c(maps, "course"),
    newdata = "course", level = "course", interval = "course"
  )
  for (name in names(users)) {
    is_given <- !eval(call("missing", as.name(name)), frame) && length(frame[[name]]) > 0
    if (is_given && !type %in% users[[name]]) {
      purpose <- if (length(users[[name]]) == 1) paste0("`type = \"", users[[name]], "\"`") else
        paste0("maps", if ("course" %in% users[[name]]) " and courses")
      warn("unused", "`", name, "` has no effect here. It is for ", purpose, ".")
    }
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
      type_names(fit)[groups], ifelse(is_forecast(fit, groups), " (forecast)", ""),
      if (is_ratio) paste(" against", name_strata(fit, chosen$versus))
    )
  }
  list(
    images = images, window = fit$X$window,
    label = map_label(type, threshold, unit_label(fit$X), is_ratio && has_periods(fit)),
    scale = map_scale(type, unlist(lapply(images, `[[`, "v"), use.names = FALSE), breaks)
  )
}

map_label <- function(type, threshold, unit, is_change) {
  switch(type,
    relative_risk = if (is_change) "Rate ratio" else "Relative risk",
    mean = paste("Events per", if (nzchar(unit)) paste0(unit, "\u00b2") else "unit area"),
    uncertainty = "90% interval,\nupper / lower",
    exceedance = if (is_change && threshold == 1) "Chance of\na rise" else
      paste0("Chance that\n", if (is_change) "rate ratio" else "relative risk", " > ", threshold)
  )
}
