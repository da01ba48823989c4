#' Bring regions into the coordinates of a window
#'
#' @param regions The result of `read_regions()`.
#' @param window An `owin`, or `NULL`, in which case degrees become km and other units stay.
#' @param arg String: the argument's name.
#' @noRd
regions_in_plane <- function(regions, window, arg) {
  crs <- sf::st_crs(regions)
  projection <- projection_of(window)
  if (is.null(projection) && isTRUE(sf::st_is_longlat(crs))) {
    if (!is.null(window)) {
      abort(
        arg, "`", arg, "` is in longitude and latitude, but the pattern does not record its ",
        "projection. Read the events with `read_events()`, or project `", arg, "` yourself with ",
        "`sf::st_transform()`."
      )
    }
    projection <- choose_projection(regions)
  }
  if (is.na(crs)) {
    return(mend_regions(regions, arg))
  }
  if (!is.null(projection)) {
    return(project_regions(regions, projection, arg))
  }
  # The same system is assumed, perhaps rescaled to a named unit.
  km <- if (!is.null(window)) km_per_window_unit(window)
  mend_regions(sf::st_set_crs(regions, NA) * if (is.null(km)) 1 else km_per_unit(crs) / km, arg)
}

km_per_window_unit <- function(window) {
  unit <- unitname(window)
  if (grepl("^(km|kilomet(re|er)s?)$", unit$plural, ignore.case = TRUE)) {
    unit$multiplier
  } else if (grepl("^(m|met(re|er)s?)$", unit$plural, ignore.case = TRUE)) {
    unit$multiplier / 1000
  }
}

#' Any form of window as an `owin`
#'
#' @param window What the user gave.
#' @noRd
as_window <- function(window) {
  if (missing(window)) {
    abort("window", "`window` is missing. Give an <owin>, <sf> polygons or a file of them.")
  }
  if (inherits(window, "owin")) {
    return(check_window(window, "`window`"))
  }
  if (is_regions(window)) {
    regions <- read_regions(window, "window")
    if (!isTRUE(sf::st_is_longlat(regions))) {
      return(union_window(regions_in_plane(regions, NULL, "window")))
    }
    return(planar_window(regions, choose_projection(regions)))
  }
  window <- on_failure(spatstat.geom::as.owin(window), function(cause) {
    abort(
      "window", "`window` must be an <owin>, <sf> polygons or a file of them, not ",
      describe_value(window), "."
    )
  })
  check_window(window, "`window`")
}

#' Refuse what is not a whole `owin`
#'
#' @param window Any object.
#' @param subject String: what to call it.
#' @noRd
check_window <- function(window, subject) {
  if (!inherits(window, "owin")) {
    abort("window", subject, " must be an <owin>, not ", describe_value(window), ".")
  }
  parts <- c(rectangle = "xrange", polygonal = "bdry", mask = "m")
  frame <- c(window$xrange, window$yrange)
  if (!isTRUE(parts[window$type] %in% names(window)) || sum(is.finite(frame)) != 4) {
    abort("window", subject, " lacks its boundary or its frame. Rebuild it with `owin()`.")
  }
  window
}
