# The one way from a method's arguments to where each event may truly have been. What a pattern
# carries from `set_snapping()` stands in for the arguments that are not given.

#' The events, with how each was located
#'
#' @inheritParams set_snapping
#' @inheritParams as_snapping
#' @return The result of `read_geocoding()`, with the `snapping`.
#' @noRd
located_events <- function(X, partition, snapped, radius, window, spreads_piles = FALSE) {
  events <- read_geocoding(X, partition, snapped, radius, window)
  events$snapping <- as_snapping(events, spreads_piles)
  events
}

#' The part of `located_events()` that does not look at each event, for methods that may not need to
#'
#' @inheritParams set_snapping
#' @return A list: the `pattern`, from `prepare_pattern()`; the `partition`, `snapped` and `radius`
#'   that were `given`, with any file read; the `partitions`, from `as_partitions()`; and the
#'   snapping that is `settled` already, if there is one.
#' @noRd
read_geocoding <- function(X, partition = NULL, snapped = NULL, radius = NULL, window = NULL) {
  partition <- with_layers_read(partition, "partition")
  pattern <- prepare_pattern(with_window(X, window, partition))
  record <- carried(pattern$X)
  given <- list(partition = partition, snapped = snapped, radius = radius)
  is_settled <- !is.null(record) && is.null(partition) && is.null(snapped)
  given <- with_stored(given, record, if (!is_settled) pattern$X)
  # The mean cell, which sets delta, is that of the present window.
  keeps_cells <- is.null(partition) && identical(record$area, pattern$area)
  list(
    pattern = pattern, given = given, settled = if (is_settled) record$snapping,
    partitions = if (keeps_cells) record$partitions else
      as_partitions(given$partition, pattern$window, pattern$X)
  )
}

#' Fill in the arguments that were not given
#'
#' @param given A list of `partition`, `snapped` and `radius`.
#' @param record That of a pattern, or `NULL`.
#' @param X The pattern, if its classes are to be worked out again; or else `NULL`.
#' @noRd
with_stored <- function(given, record, X) {
  if (is.null(record)) {
    return(given)
  }
  name <- if (!is.null(X) && is.null(given$snapped)) record$given$snapped
  if (is.character(name) && length(name) == 1 && is.null(named_column(name, X))) {
    abort(
      "snapped", "`set_snapping()` took the classes from the column `", name, "`, which `X` no ",
      "longer has. Give `snapped` again, or start afresh from `as.ppp(X)`."
    )
  }
  is_absent <- vapply(given, is.null, TRUE)
  given[is_absent] <- record$given[is_absent]
  given
}

# For a method to call. For a plain pattern, `partition = NULL` says that nothing was snapped.
note_null_partition <- function(X) {
  is_null <- eval(quote(!missing(partition) && is.null(partition) && !missing(X)), parent.frame())
  if (is_null && length(stored_record(X)$partitions) > 0) {
    warn(
      c("null_partition", "unused"), "`partition = NULL` leaves the cells that `set_snapping()` ",
      "stored. To take every place as exact, give `snapped = FALSE`, or use `as.ppp(X)`."
    )
  }
}

with_layers_read <- function(x, arg) {
  if (is.list(x) && !is.object(x)) lapply(x, as_layer, arg) else as_layer(x, arg)
}

# For the methods whose `partition` has no default.
require_snapping <- function(X, advice) {
  check_given("X", topic = "pattern")
  if (is.null(carried(X))) {
    abort("partition", "`partition` is missing. ", advice, ", or call `set_snapping()` on `X`.")
  }
  NULL
}

carried_cells <- function(X) {
  require_snapping(X, "Give the cells")
  finest_cells(unchecked(read_geocoding(X)))
}

finest_cells <- function(events) {
  if (length(events$partitions) == 0) {
    abort("partition", "This needs the cells to which events were snapped. Give `partition`.")
  }
  finest(events$partitions)
}

#' How each event was located, as the core and a saved fit take it
#'
#' @param events The result of `read_geocoding()`.
#' @param spreads_piles Logical: whether a class that is taken as exact, but has some piles, gets a
#'   radius that would explain them, as a model without repeats needs.
#' @return A list: `classes`, an index for each event; `precisions`, a named list with a `radius` or
#'   a `partition` for each class, the first having a radius; and `source`, in words.
#' @noRd
as_snapping <- function(events, spreads_piles) {
  snapping <- classify(events, infers_radii = spreads_piles)
  if (spreads_piles && length(snapping$pile_radii) > 0) {
    snapping$precisions <- set_radii(snapping$precisions, snapping$pile_radii)
  }
  snapping <- with_claims_in(snapping, events$pattern$window)
  snapping <- with_extents(snapping, events$given$radius, events$pattern$X)
  snapping[c("classes", "precisions", "source")]
}

# The snapping that most methods take from the record of `X`, with its `pile_radii`.
recorded_snapping <- function(record, X) {
  with_extents(with_claims_in(record$snapping, X$window), record$given$radius, X)
}

# What a method without `partition` or `snapped` takes: the pattern's own, or else no cells.
presumed_snapping <- function(pattern) {
  record <- carried(pattern$X)
  given <- list(snapped = FALSE, radius = record$given$radius)
  as_snapping(list(pattern = pattern, given = given, settled = record$snapping), TRUE)
}

# `is_kept` picks events as `[` does.
subset_snapping <- function(snapping, is_kept) {
  snapping$classes <- snapping$classes[is_kept]
  snapping
}

# For each class. Named places are known more finely, and do not count.
is_snapped_class <- function(snapping) {
  vapply(snapping$precisions, function(one) has_cells(one) && !is_named_places(one$partition), TRUE)
}

# That of the class with the most snapped events, or `NULL`.
main_partition <- function(snapping) {
  events <- tabulate(snapping$classes, length(snapping$precisions)) * is_snapped_class(snapping)
  if (max(events) > 0) snapping$precisions[[which.max(events)]]$partition
}
