# The record that `set_snapping()` stores with a pattern, and how it follows the events.
#
# It has the `x` and `y` that it is for, and the `columns` of the marks that it was read from; the
# arguments that were `given`; the `partitions`, and the `area` of their window; the `snapping`,
# from `classify()`; and the `dates`, from `dates_to_carry()`.

snapping_format_version <- 1L

with_snapping <- function(X, record) {
  structure(X, spatmmc_snapping = record, class = union("spatmmc_geocoded", class(X)))
}

without_snapping <- function(X) {
  structure(X, spatmmc_snapping = NULL, class = setdiff(class(X), "spatmmc_geocoded"))
}

# Every use of a record passes through here, which is where a migration belongs.
stored_record <- function(X) {
  record <- if (inherits(X, "spatmmc_geocoded")) attr(X, "spatmmc_snapping")
  if (!is.null(record)) check_format_version(record, snapping_format_version, "pattern's snapping")
}

# The coordinates and the marks can be changed in ways that keep the attributes, as by `rjitter()`.
# A column that is gone contradicts nothing.
is_outdated <- function(X) {
  record <- stored_record(X)
  if (is.null(record)) {
    return(FALSE)
  }
  kept <- marks_named(X, names(record$columns))
  !identical(list(X$x, X$y, kept), list(record$x, record$y, record$columns[names(kept)]))
}

# Those columns of the marks that have these names, as a list. A vector of dates is called "marks".
marks_named <- function(X, names) {
  columns <- if (is.data.frame(X$marks)) as.list(X$marks) else
    list(marks = X$marks)[inherits(X$marks, c("Date", "POSIXt"))]
  columns[intersect(names, names(columns))]
}

#' The record of a pattern, or `NULL` if it has none
#'
#' @param X Anything.
#' @noRd
carried <- function(X) {
  if (is_outdated(X)) {
    abort(
      "snapping_outdated", "The places, the precision codes, the districts' names or the dates of ",
      "`X` have changed since `set_snapping()`. Call it again, or use `as.ppp(X)` to do without it."
    )
  }
  stored_record(X)
}

#' @export
`[.spatmmc_geocoded` <- function(x, i, j, ..., clip = FALSE) {
  rows <- seq_len(x$n)
  numbered <- spatstat.geom::setmarks(without_snapping(x), rows)
  if (x$n > 0) {
    rows <- numbered[i, j, clip = clip]$marks
  }
  with_record_of(NextMethod(), x, rows)
}

#' @export
subset.spatmmc_geocoded <- function(x, subset, ...) {
  plain <- without_snapping(x)
  chosen <- if (missing(subset)) TRUE else
    eval(substitute(subset), as.data.frame(x), parent.frame())
  is_kept <- if (is.logical(chosen)) {
    rep_len(chosen %in% TRUE, x$n)
  } else {
    seq_len(x$n) %in% spatstat.geom::setmarks(plain, seq_len(x$n))[chosen]$marks
  }
  # A `select` is evaluated where the user wrote it.
  call <- match.call()
  call[c("x", "subset")] <- list(plain, is_kept)
  call[[1]] <- base::subset
  with_record_of(eval(call, parent.frame()), x, which(is_kept))
}

#' @export
`marks<-.spatmmc_geocoded` <- function(x, ..., value) { # nolint: object_name_linter.
  with_attributes_of(NextMethod(), x)
}

#' @export
cut.spatmmc_geocoded <- function(x, ...) {
  with_attributes_of(NextMethod(), x)
}

# `marked` has the events of `X`, with other marks.
with_attributes_of <- function(marked, X) {
  own <- c("class", "spatmmc_dropped", "spatmmc_snapping")
  attributes(marked)[own] <- lapply(own, attr, x = X)
  marked
}

# `part` has these `rows` of the events of `whole`. A record that is outdated stays so.
with_record_of <- function(part, whole, rows) {
  record <- stored_record(whole)
  if (!is.null(record) && !is_outdated(whole)) {
    record[c("x", "y", "columns")] <- list(part$x, part$y, marks_named(part, names(record$columns)))
    record$snapping$classes <- record$snapping$classes[rows]
    if (length(record$given$snapped) > 1) {
      record$given$snapped <- record$given$snapped[rows]
    }
    if (!is.null(record$dates$periods)) {
      record$dates$periods <- `row.names<-`(record$dates$periods[rows, ], NULL)
    }
  }
  with_snapping(part, record)
}
