#' How each event was recorded
#'
#' @param pattern The result of `prepare_pattern()`.
#' @param partitions The result of `as_partitions()`.
#' @param snapped,radius What the user gave.
#' @param other_radii A number for the classes that were given no radius, or `NULL` to infer them.
#' @return A list: `classes`, an index for each event; `precisions`, a named list with a `radius` or
#'   a `partition` for each class, the first having a radius; and `source`, in words.
#' @noRd
as_snapping <- function(pattern, partitions, snapped = NULL, radius = NULL, other_radii = NULL) {
  X <- pattern$X
  code <- if (is.null(snapped)) precision_code(X) else given_code(snapped, X)
  snapping <- if (is.null(code)) {
    inferred_classes(pattern, partitions)
  } else if (is.logical(code$values) && is.null(code$source)) {
    flagged_classes(check_event_flags(code$values, "snapped", pattern$n), partitions, pattern)
  } else {
    coded_classes(code, partitions, pattern)
  }
  snapping$precisions <- set_radii(set_radii(snapping$precisions, other_radii), radius)
  settled <- core(rs_settle_classes(pattern$handle, snapping_for_core(snapping)))
  stranded <- sum(settled$classes != snapping$classes)
  if (stranded > 0) {
    warn(
      "stranded", count_of(stranded, "snapped event"), " in no cell of `partition` will be taken ",
      "to be where recorded. Check that it covers the window."
    )
  }
  snapping$classes <- settled$classes
  snapping$precisions <- Map(function(precision, radius) {
    if (has_cells(precision)) precision else list(radius = radius)
  }, snapping$precisions, settled$radii)
  snapping
}

# As `as_snapping()`, but a class has a radius only if it is given one, so piles are repeats.
snapping_with_repeats <- function(pattern, partition, snapped, radius) {
  partitions <- as_partitions(partition, pattern$window)
  if (length(partitions) == 0 && is.null(snapped)) {
    warn_if_coded(pattern$X)
    snapped <- FALSE
  }
  as_snapping(pattern, partitions, snapped, radius, other_radii = 0)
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

has_cells <- function(precision) {
  !is.null(precision$partition)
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
  list(
    classes = classes, precisions = c(list(exact = list()), cells),
    source = "inferred from the piles and the cells' centres"
  )
}

# Each cell claims its largest pile, even if nothing was snapped to it.
note_if_unexplained <- function(is_snapped, pattern) {
  copies <- pattern$counts - 1
  explained <- sum(copies[is_snapped[is_first_at_location(pattern)]])
  if (explained > 0 && sum(copies) >= 20 && explained < 0.6 * sum(copies)) {
    inform(
      "partition_doubt", "The cells of `partition` explain only ",
      format_percent(explained / sum(copies)), " of the duplicates, yet ",
      count_of(sum(is_snapped), "event"), " will count as snapped to them. If none was, give ",
      "`partition = NULL`; or say which with `snapped`."
    )
  }
}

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
  if (is.null(chosen) || !all(chosen %in% places)) {
    abort("radius", "`radius` must be one number, or numbers named among ", quote_all(places), ".")
  }
  precisions[chosen] <- lapply(check_positives(radius, "radius", zero = TRUE), function(value) {
    list(radius = value)
  })
  precisions
}

#' The snapping behind a fit, which simulating it again needs
#'
#' @param fit A fit.
#' @param pattern Its pattern, prepared.
#' @noRd
snapping_of <- function(fit, pattern) {
  if (!is.null(fit$snapping)) {
    return(fit$snapping)
  }
  is_suspect <- fit$counts[["extra_copies"]] > 0 || fit$settings$delta > 0
  if (is_suspect && length(fit$partitions) == 0) {
    abort(
      "snapping_unknown", "This needs to know how the events were snapped, or it would leave out ",
      "the error that snapping adds. Refit with `partition =` (`infer_partition(X)` may find it), ",
      "or with `snapped = FALSE` if no event was."
    )
  }
  as_snapping(pattern, fit$partitions, if (length(fit$partitions) == 0) FALSE)
}

#' As `snapping_of()`, but where it is unknown each pile is taken as gathered from around its place
#'
#' @inheritParams snapping_of
#' @noRd
presumed_snapping <- function(fit, pattern) {
  known <- in_silence(snapping_of(fit, pattern))
  if (is.null(known)) as_snapping(pattern, list(), FALSE) else known
}

#' @return A character vector, named by class.
#' @noRd
describe_snapping <- function(snapping, unit) {
  counts <- tabulate(snapping$classes, length(snapping$precisions))
  where <- vapply(snapping$precisions, function(precision) {
    if (has_cells(precision)) {
      paste0(
        "in ",
        if (isTRUE(precision$is_stand_in)) "the Dirichlet cells of their places" else "cells",
        ", about ", with_unit(signif(sqrt(precision$partition$mean_area), 3), unit), " wide"
      )
    } else if (precision$radius > 0) {
      paste("within", with_unit(signif(precision$radius, 3), unit), "of their places")
    } else {
      "at their places"
    }
  }, "")
  stats::setNames(paste(format_count(counts), where), paste0("  ", names(where)))[counts > 0]
}
