#' Check a pattern and collapse its duplicates
#'
#' @param X What the user gave as a point pattern.
#' @param least Number: the fewest distinct locations that the caller can work with.
#' @return A list: `X`, the `ppp`; its `window`; `n`, its events; `counts`, the events at each
#'   distinct location; `area`; and `handle`, the core's copy, which no result may store.
#' @noRd
prepare_pattern <- function(X, least = 2) {
  check_pattern(X)
  pattern <- core(rs_pattern(pattern_for_core(X)))
  n <- length(X$x)
  if (length(pattern$counts) < least) {
    abort(
      "pattern", "`X` must have at least ", count_of(least, "distinct location"), ", but it has ",
      count_of(n, "event"), " at ", count_of(length(pattern$counts), "location"),
      ". Check its coordinates and its window."
    )
  }
  c(pattern, list(X = X, window = X$window, n = n))
}

check_pattern <- function(X) {
  check_given("X", topic = "pattern")
  if (!inherits(X, "ppp")) {
    abort(
      "pattern", "`X` must be a point pattern of class <ppp>, not ", describe_value(X),
      ". Make one with `read_events(X, window)` or `spatstat.geom::ppp()`."
    )
  }
  if (!inherits(X$window, "owin")) {
    abort("window", "The window of `X` must be an <owin>, not ", describe_value(X$window), ".")
  }
  check_coordinates(X$x, X$y)
  if (looks_like_degrees(X$window)) {
    warn(
      "degrees", "The coordinates of `X` look like longitude and latitude, in which distances are ",
      "wrong. Project them with `read_events()`; or, if they are planar, set `unitname(X)`."
    )
  }
  rejects <- attr(X, "rejects")
  if (!is.null(rejects)) {
    warn(
      "rejects", "`X` carries ", count_of(length(rejects$x), "rejected point"),
      " outside its window, which will not be used. Enlarge the window to keep them, or pass ",
      "`as.ppp(X)` to confirm."
    )
  }
}

# Made-up windows have no unit either, but they start at or around the origin.
looks_like_degrees <- function(window) {
  unit <- c(unclass(window$units)[2], "units")[[1]]
  corners <- cbind(window$xrange, window$yrange)
  is_off_origin <- any(corners[1, ] > 5 | corners[2, ] < -5)
  startsWith(unit, "deg") ||
    isTRUE(unit == "units" & is_off_origin & all(could_be_degrees(corners)))
}

check_coordinates <- function(x, y) {
  if (!is.numeric(x) || !is.numeric(y) || length(x) != length(y)) {
    abort("pattern", "`X` must have numeric x and y of equal length. Rebuild it with `ppp()`.")
  }
  if (!is.finite(sum(x, y, 0))) {
    bad <- which(!is.finite(x) | !is.finite(y))
    abort(
      "pattern", "`X` must have finite coordinates, but they are NA or infinite for ",
      count_of(length(bad), "event"), " (the first is number ", bad[1], "). Remove or mend them."
    )
  }
}

#' The fields from which the core builds a window
#'
#' @param window An `owin`.
#' @noRd
window_for_core <- function(window) {
  switch(window$type,
    polygonal = list(rings = lapply(window$bdry, points_for_core)),
    # The pixels can overhang the frame.
    mask = list(
      xrange = range(window$xcol) + c(-0.5, 0.5) * window$xstep,
      yrange = range(window$yrow) + c(-0.5, 0.5) * window$ystep,
      rows = nrow(window$m), pixels = window$m
    ),
    frame_of(window)
  )
}

pattern_for_core <- function(X) {
  c(points_for_core(X), list(window = window_for_core(X$window)))
}

points_for_core <- function(points) {
  list(x = as.double(points$x), y = as.double(points$y))
}

as_xy_list <- function(xy) {
  list(x = unname(xy[, 1]), y = unname(xy[, 2]))
}

sides_of <- function(window) {
  c(window$xrange[2] - window$xrange[1], window$yrange[2] - window$yrange[1])
}

frame_of <- function(window) {
  list(xrange = as.double(window$xrange), yrange = as.double(window$yrange))
}

new_pattern <- function(points, window) {
  spatstat.geom::ppp(points$x, points$y, window = window, check = FALSE)
}

is_first_at_location <- function(pattern) {
  !duplicated(core(rs_location_of_events(pattern$handle)))
}

# For a pattern that has been checked, and has given its warnings, once already.
unchecked <- function(expr) {
  suppressWarnings(expr, classes = c("spatmmc_warning_degrees", "spatmmc_warning_rejects"))
}

#' Count the duplicates of a prepared pattern
#'
#' @param pattern The result of `prepare_pattern()`.
#' @noRd
count_duplicates <- function(pattern) {
  counts <- pattern$counts
  c(
    events = pattern$n, locations = length(counts), extra_copies = pattern$n - length(counts),
    events_involved = sum(counts[counts > 1]), largest_pile = max(counts, 0)
  )
}

#' The unit of length, for labels
#'
#' @param X A `ppp` or `owin`.
#' @return A string such as "km", or "" if the unit has no name.
#' @noRd
unit_label <- function(X) {
  unit <- unitname(X)
  if (unit$plural == "units") {
    return("")
  }
  if (unit$multiplier == 1) unit$plural else paste("units of", unit$multiplier, unit$plural)
}

with_unit <- function(x, unit) {
  trimws(paste(format_number(x), unit))
}

axis_label <- function(name, unit, power = "") {
  if (nzchar(unit)) paste0(name, " (", unit, power, ")") else name
}
