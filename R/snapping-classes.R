#' Put the events into classes, each with a radius or with cells
#'
#' @param events The result of `read_geocoding()`.
#' @param infers_catchments Logical: whether they are wanted.
#' @return As from `as_snapping()`, but with a radius of 0 for every class without cells. The
#'   `catchments` are the radii that would explain the piles, of those classes that have any.
#' @noRd
classify <- function(events, infers_catchments) {
  snapping <- events$settled
  if (is.null(snapping)) {
    snapping <- first_classes(events$pattern, events$partitions, events$given$snapped)
    snapping <- with_districts(snapping, events$pattern)
    snapping <- settle_classes(snapping, events$pattern, infers_catchments)
  }
  snapping
}

first_classes <- function(pattern, partitions, snapped) {
  if (length(partitions) == 0 && is.null(snapped)) {
    warn_if_coded(pattern$X)
    snapped <- FALSE
  }
  code <- if (is.null(snapped)) precision_code(pattern$X) else given_code(snapped, pattern$X)
  if (is.null(code)) {
    inferred_classes(pattern, partitions)
  } else if (is.logical(code$values) && is.null(code$source)) {
    flagged_classes(check_event_flags(code$values, "snapped", pattern$n), partitions, pattern)
  } else {
    coded_classes(code, partitions, pattern)
  }
}

# The core finds the events that are in no cell, and a radius for each class that has none.
settle_classes <- function(snapping, pattern, infers_catchments) {
  exact <- set_radii(snapping$precisions, 0)
  if (!infers_catchments) {
    snapping$precisions <- exact
  }
  settled <- core(rs_settle_classes(pattern$handle, snapping_for_core(snapping)))
  stranded <- sum(settled$classes != snapping$classes)
  if (stranded > 0) {
    warn(
      "stranded", count_of(stranded, "snapped event"), " in no cell of `partition` will be taken ",
      "to be where recorded. Check that it covers the window."
    )
  }
  list(
    classes = settled$classes, precisions = exact, source = snapping$source,
    catchments = stats::setNames(settled$radii, names(exact))[settled$radii > 0]
  )
}

warn_if_coded <- function(X) {
  code <- precision_code(X)
  vague <- if (!is.null(code)) setdiff(valid_codes, precision_meanings[[code$source]]$place)
  if (any(code$values %in% vague)) {
    warn(
      "code_unused", "Without a `partition` every location is taken as exact, but `", code$column,
      "` puts ", count_of(sum(code$values %in% vague), "event"), " only in a region. Give the ",
      "districts, or `infer_partition(X)` to guess them; or confirm with `snapped = FALSE`."
    )
  }
}

inferred_classes <- function(pattern, partitions) {
  partitions <- lapply(partitions, align_lattice, pattern)
  labels <- names(partitions)
  if (is.null(labels)) {
    labels <- sprintf("snapped%s", if (length(partitions) == 1) "" else seq_along(partitions))
  }
  cells <- stats::setNames(lapply(partitions, function(one) list(partition = one)), labels)
  classes <- core(rs_infer_classes(pattern$handle, lapply(partitions, partition_for_core)))
  note_if_unexplained(classes > 1, pattern)
  list(classes = classes, precisions = c(list(exact = list()), cells), source = inferred_source)
}

inferred_source <- "inferred from the piles and the cells' centres"

flagged_classes <- function(flags, partitions, pattern) {
  if (any(flags) && length(partitions) != 1) {
    abort("partition", "A logical `snapped` needs exactly one `partition`. Give it.")
  }
  cells <- if (any(flags)) list(snapped = cell_precision(partitions[[1]], flags, pattern))
  list(classes = flags + 1L, precisions = c(list(exact = list()), cells), source = "as given")
}

cell_precision <- function(partition, is_member, pattern) {
  if (partition_kind(partition) == "lattice") {
    members <- unchecked(prepare_pattern(spatstat.geom::unmark(pattern$X)[is_member], least = 0))
    partition <- align_lattice(partition, members)
  }
  list(partition = partition)
}

set_radii <- function(precisions, radius) {
  if (is.null(radius)) {
    return(precisions)
  }
  places <- names(Filter(Negate(has_cells), precisions))
  chosen <- if (is.null(names(radius)) && length(radius) == 1) places else names(radius)
  # As for `partition`, one vector may serve several files, or the parts of one.
  is_absent <- chosen %in% setdiff(valid_codes, names(precisions)) & any(places %in% valid_codes)
  if (is.null(chosen) || !all(chosen %in% places | is_absent)) {
    abort("radius", "`radius` must be one number, or numbers named among ", quote_all(places), ".")
  }
  values <- rep_len(check_positives(radius, "radius", zero = TRUE), length(chosen))
  precisions[chosen[!is_absent]] <- lapply(values[!is_absent], function(one) list(radius = one))
  precisions
}
