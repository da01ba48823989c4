#' @rdname spatmmc_field
#' @param type String: what to draw for a fit from [fit_field()]. One of:
#'   * `"relative_risk"`: a map of the relative risk, which [predict.spatmmc_field()] defines.
#'   * `"mean"`: a map of the intensity, the expected number of events per unit of area.
#'   * `"uncertainty"`: a map of the upper end of the intensity's 90% credible interval, divided by
#'     the lower end.
#'   * `"exceedance"`: a map of the probability that the relative risk is above `threshold`.
#'   * `"effects"`: the effect of each covariate as a rate ratio, with its 95% credible interval.
#'   * `"course"`: the expected count in each period, for a fit with periods.
#' @param threshold A number: the relative risk to be exceeded, for `type = "exceedance"`.
#' @param main String: the title of the plot.
#' @param group Character vector, for a fit with types: the types that each get a panel. All panels
#'   share one colour scale. `group = NA` draws one map of all types together. See [spatmmc_types].
#' @param versus A vector of the types, or of the periods, to divide by. The map then shows that
#'   ratio.
#' @param time A vector of dates, numbers or labels, for a fit with periods: the periods that each
#'   get a panel; see [spatmmc_periods]. For `type = "course"`, it sets where the time axis starts
#'   and ends.
#' @param newdata Up to 25 `sf` polygons, or the path of a file of them: the areas that each get a
#'   panel, for `type = "course"`. The default is the whole window.
#' @param interval String: what the band shows, for `type = "course"`. `"confidence"` gives a
#'   credible interval for the expected count. `"prediction"` gives a wider interval for the
#'   observed count.
#' @param breaks An increasing numeric vector: the values at which the colours of a map change. The
#'   default is chosen for each map, so give the same `breaks` to compare the maps of several fits.
#' @section Adding borders to a map:
#' The maps are drawn in the coordinates of the events, which are usually projected kilometres. An
#' `sf` layer in degrees therefore does not show with `add = TRUE`. Use
#' `ggplot2::autoplot(fit) + ggplot2::geom_sf(data = districts, fill = NA)`, which lines the two up;
#' see [spatmmc_autoplot].
#'
#' @section Plotting counts over time:
#' For a fit with periods, `plot(fit, "course", newdata = districts)` draws a time series of the
#' expected count in each polygon. The counts and intervals are those of [predict.spatmmc_field()],
#' to within about 1%. Each period is drawn as a step that spans the period's dates.
#'
#' Each polygon gets a panel. The panels share the time axis, but each has its own scale of counts.
#' Their titles come from the column of `newdata` that looks most like a name. To choose that column
#' yourself, keep only that column, as in `districts["name"]`.
#'
#' The series ends with the latest period in `time`. A date after the data therefore adds forecasts,
#' which are dashed and have another colour. The series normally starts with the first period of the
#' fit. To start later, give `time` several dates, of which the earliest is within the data. A
#' period that was only partly observed is scaled up to the whole period, and has a colour of its
#' own.
#'
#' Dots show the recorded counts, where those are known. They are known for the whole window, for
#' the polygons of a panel of counts, and for any polygons if all events have exact locations. If
#' events were snapped, polygons get no dots, because a snapped event may have happened in another
#' polygon. A period gets no dot if it was only partly observed, or if an event with a vague date
#' may or may not belong to it. To judge whether the dots agree with the band, use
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
      vapply(groups, name_strata, "", fit = fit),
      ifelse(is_forecast(fit, groups), " (forecast)", ""),
      if (is_ratio) paste(" against", name_strata(fit, chosen$versus))
    )
  }
  list(
    images = images, window = fit$X$window,
    label = map_label(type, threshold, unit_label(fit$X), is_ratio && has_periods(fit)),
    scale = map_scale(
      type, unlist(lapply(images, `[[`, "v"), use.names = FALSE), breaks,
      is_two_sided = type == "exceedance" && is_ratio && threshold == 1
    )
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
