#' Check a pattern and collapse its duplicates
#'
#' @param X What the user gave as a point pattern.
#' @param least Number: the fewest distinct locations that the caller can work with.
#' @param types A factor with a level for each event, or `NULL`.
#' @param times A list of the `start` and the `end` of each event's time, or `NULL`.
#' @return A list: `X`, the `ppp`; its `window`; `n`, its events; `counts`, the events at each
#'   distinct location; `area`; and `handle`, the core's copy, which no result may store.
#' @noRd
prepare_pattern <- function(X, least = 2, types = NULL, times = NULL) {
  check_pattern(X)
  pattern <- core(rs_pattern(pattern_for_core(X, types, times)))
  n <- length(X$x)
  if (length(pattern$counts) < least) {
    abort(
      "pattern", "`X` must have at least ", count_of(least, "distinct location"), ", but it has ",
      count_of(n, "event"), " at ", count_of(length(pattern$counts), "location"),
      ". Check its coordinates and its window."
    )
  }
  c(pattern[c("counts", "area", "handle")], list(X = X, window = X$window, n = n))
}

check_pattern <- function(X) {
  check_given("X", topic = "pattern")
  if (!inherits(X, "ppp")) {
    abort(
      "pattern", "`X` must be a point pattern of class <ppp>, not ", describe_value(X),
      ". Make one with `read_events(X, window)` or `spatstat.geom::ppp()`."
    )
  }
  # Every `$` on an object looks for a method, which a small fit notices.
  X <- unclass(X)
  check_window(X$window, "The window of `X`")
  check_coordinates(X$x, X$y)
  if (!isTRUE(X$n == length(X$x)) || !(is.null(X$marks) || NROW(X$marks) == X$n)) {
    abort(
      "pattern", "The count or the marks of `X` do not match its events. Rebuild it with `ppp()`."
    )
  }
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

is_first_at_location <- function(pattern) {
  !duplicated(core(rs_events(pattern$handle))$locations)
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
