# The record that `set_snapping()` stores with a pattern, and how it follows the events.
#
# It has the `x` and `y` that it is for; the arguments that were `given`; the `partitions`; the
# `snapping`, from `classify()`; and the `periods` of the dates, or else perhaps `why_undated`.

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

# Some of spatstat's functions, such as `rjitter()`, change the coordinates and keep the attributes.
has_moved <- function(X) {
  record <- stored_record(X)
  !is.null(record) && !(identical(record$x, X$x) && identical(record$y, X$y))
}

#' The record of a pattern, or `NULL` if it has none
#'
#' @param X Anything.
#' @noRd
carried <- function(X) {
  if (has_moved(X)) {
    abort(
      "snapping_moved", "The events of `X` have moved since `set_snapping()`, so its classes no ",
      "longer hold. Call it again, or use `as.ppp(X)` to do without them."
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
  marked <- NextMethod()
  attributes(marked)[c("class", "spatmmc_dropped", "spatmmc_snapping")] <-
    list(class(x), attr(x, "spatmmc_dropped"), attr(x, "spatmmc_snapping"))
  marked
}

# `part` has these `rows` of the events of `whole`. A record that has moved stays so.
with_record_of <- function(part, whole, rows) {
  record <- stored_record(whole)
  if (!is.null(record) && !has_moved(whole)) {
    record[c("x", "y")] <- list(part$x, part$y)
    record$snapping$classes <- record$snapping$classes[rows]
    if (length(record$given$snapped) > 1) {
      record$given$snapped <- record$given$snapped[rows]
    }
    if (!is.null(record$periods)) {
      record$periods <- `row.names<-`(record$periods[rows, ], NULL)
    }
  }
  with_snapping(part, record)
}
