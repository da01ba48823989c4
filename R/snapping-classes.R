#' Put the events into classes, each with a radius or with cells
#'
#' @param events The result of `read_geocoding()`.
#' @param infers_radii Logical: whether the `pile_radii` are wanted.
#' @return As from `as_snapping()`, but with a radius of 0 for every class without cells. The
#'   `pile_radii` are those that would explain the piles, of the classes that have any; and `named`
#'   is from `find_named()`.
#' @noRd
classify <- function(events, infers_radii) {
  snapping <- events$settled
  if (is.null(snapping)) {
    pattern <- events$pattern
    partitions <- lapply(events$partitions, as_places_if_own, pattern)
    snapping <- first_classes(pattern, partitions, events$given$snapped)
    snapping <- settle_classes(with_districts(snapping, pattern), pattern, infers_radii)
    # One radius for all classes leaves nothing to guess.
    is_stated <- length(events$given$radius) == 1 && is.null(names(events$given$radius))
    snapping$named <- (if (is_stated) suppressMessages else identity)(
      find_named(snapping, pattern, events$given$snapped)
    )
  }
  snapping
}

first_classes <- function(pattern, partitions, snapped) {
  code <- if (is.null(snapped)) precision_code(pattern$X) else given_code(snapped, pattern$X)
  if (is.null(code) && length(partitions) == 0) {
    flagged_classes(logical(pattern$n), partitions, pattern)
  } else if (is.null(code)) {
    inferred_classes(pattern, partitions)
  } else if (is.logical(code$values) && is.null(code$source)) {
    flagged_classes(check_event_flags(code$values, "snapped", pattern$n), partitions, pattern)
  } else {
    coded_classes(code, partitions, pattern)
  }
}

# The core finds the events that are in no cell, and a radius for each class that has none.
settle_classes <- function(snapping, pattern, infers_radii) {
  exact <- set_radii(snapping$precisions, 0)
  if (!infers_radii) {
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
    pile_radii = stats::setNames(settled$radii, names(exact))[settled$radii > 0]
  )
}

inferred_classes <- function(pattern, partitions) {
  is_places <- vapply(partitions, is_named_places, TRUE)
  if (sum(is_places) > 1) {
    abort("partition", "To tell two `near_places()` apart, give each event's class as `snapped`.")
  }
  labels <- names(partitions)
  if (is.null(labels)) {
    numbers <- if (sum(!is_places) > 1) cumsum(!is_places)
    labels <- ifelse(is_places, "named", paste0("snapped", numbers))
  }
  cells <- lapply(partitions[!is_places], align_lattice, pattern)
  classes <- core(rs_infer_classes(pattern$handle, lapply(cells, partition_for_core)))
  precisions <- lapply(cells, function(one) list(partition = one))
  if (any(is_places)) {
    named <- cell_precision(partitions[is_places][[1]], classes == 1, pattern)
    precisions <- c(precisions, list(named))
    classes[classes == 1] <- length(precisions) + 1L
  } else {
    note_if_unexplained(classes > 1, pattern)
  }
  names(precisions) <- labels[order(is_places)]
  list(
    classes = classes, precisions = c(list(exact = list()), precisions), source = inferred_source
  )
}

inferred_source <- "inferred from the piles and the cells' centres"

flagged_classes <- function(flags, partitions, pattern) {
  if (any(flags) && length(partitions) != 1) {
    abort("partition", "A logical `snapped` needs exactly one `partition`. Give it.")
  }
  cells <- if (any(flags)) list(snapped = cell_precision(partitions[[1]], flags, pattern))
  list(classes = flags + 1L, precisions = c(list(exact = list()), cells), source = "as given")
}

#' @param partition The result of `as_partition()`, which is fitted to the members.
#' @param is_member Logical vector, for each event.
#' @param pattern The result of `prepare_pattern()`.
#' @param limit As in `with_catchments()`.
#' @noRd
cell_precision <- function(partition, is_member, pattern, limit = Inf) {
  if (partition_kind(partition) == "lattice") {
    members <- unchecked(prepare_pattern(spatstat.geom::unmark(pattern$X)[is_member], least = 0))
    partition <- align_lattice(partition, members)
  } else if (is_named_places(partition) && any(is_member)) {
    members <- events_where(pattern$X, is_member)
    partition <- with_catchments(partition, members, pattern$window, limit)
  }
  list(partition = partition)
}

classes_without_cells <- function(precisions) {
  names(Filter(Negate(has_cells), precisions))
}

# The names of those that `radius` is for. One number is for all that have no cells.
classes_given_radius <- function(precisions, radius) {
  is_for_all <- is.null(names(radius)) && length(radius) == 1
  if (is_for_all) classes_without_cells(precisions) else names(radius)
}

set_radii <- function(precisions, radius) {
  if (is.null(radius)) {
    return(precisions)
  }
  places <- classes_without_cells(precisions)
  chosen <- classes_given_radius(precisions, radius)
  # As for `partition`, one vector may serve several files, or the parts of one.
  is_absent <- chosen %in% setdiff(valid_codes, names(precisions)) & any(places %in% valid_codes)
  if (is.null(chosen) || !all(chosen %in% places | is_absent)) {
    abort("radius", "`radius` must be one number, or numbers named among ", quote_all(places), ".")
  }
  values <- rep_len(check_positives(radius, "radius", zero = TRUE), length(chosen))
  precisions[chosen[!is_absent]] <- lapply(values[!is_absent], function(one) list(radius = one))
  precisions
}
