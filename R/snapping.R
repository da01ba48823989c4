# What each source's precision codes mean: a place, the regions usually given as a partition, or
# (any other code) larger ones.
precision_meanings <- list(
  GED = list(place = 1:2, region = 3), GTD = list(place = 1, region = 2:3),
  ACLED = list(place = 1, region = 2)
)

#' One partition or several, as a list
#'
#' @param partition What the user gave.
#' @param window An `owin`.
#' @noRd
as_partitions <- function(partition, window) {
  is_several <- is.list(partition) && !is.object(partition) && length(partition) > 0
  partitions <- lapply(if (is_several) partition else list(partition), optional_partition, window)
  partitions[lengths(partitions) > 0]
}

#' How each event was recorded
#'
#' @param pattern The result of `prepare_pattern()`.
#' @param partitions The result of `as_partitions()`.
#' @param snapped,radius What the user gave.
#' @return A list: `classes`, an index for each event; `precisions`, a named list with a `radius` or
#'   a `partition` for each class, the first having a radius; and `source`, in words.
#' @noRd
as_snapping <- function(pattern, partitions, snapped = NULL, radius = NULL) {
  X <- pattern$X
  code <- if (is.null(snapped)) precision_code(X) else given_code(snapped, X)
  snapping <- if (is.null(code)) {
    inferred_classes(pattern, partitions)
  } else if (is.logical(code$values) && is.null(code$source)) {
    flagged_classes(check_event_flags(code$values, "snapped", pattern$n), partitions, pattern)
  } else {
    coded_classes(code, partitions, pattern)
  }
  snapping$precisions <- set_radii(snapping$precisions, radius)
  settled <- core(rs_settle_classes(pattern$handle, snapping))
  stranded <- sum(settled$classes != snapping$classes)
  if (stranded > 0) {
    warn(
      "stranded", count_of(stranded, "snapped event"), " in no cell of `partition` will be taken ",
      "to be where recorded. Check that it covers the window."
    )
  }
  snapping$classes <- settled$classes
  snapping$precisions <- Map(function(precision, radius) {
    if (is.null(precision$partition)) list(radius = radius) else precision
  }, snapping$precisions, settled$radii)
  snapping
}

given_code <- function(snapped, X) {
  if (is.character(snapped) && length(snapped) == 1 && snapped %in% colnames(X$marks)) {
    known <- precision_code(X)
    if (identical(known$column, snapped)) {
      return(known)
    }
    return(list(column = snapped, values = X$marks[, snapped, drop = TRUE]))
  }
  if (!is.logical(snapped) && (!is.atomic(snapped) || length(snapped) != X$n)) {
    abort(
      "snapped", "`snapped` must be logical, a class for each of the ", count_of(X$n, "event"),
      ", or the name of a column of the marks, not ", describe_value(snapped), "."
    )
  }
  list(column = "snapped", values = snapped)
}

inferred_classes <- function(pattern, partitions) {
  partitions <- lapply(partitions, align_lattice, pattern)
  labels <- names(partitions)
  if (is.null(labels)) {
    labels <- sprintf("snapped%s", if (length(partitions) == 1) "" else seq_along(partitions))
  }
  cells <- stats::setNames(lapply(partitions, function(one) list(partition = one)), labels)
  list(
    classes = core(rs_infer_classes(pattern$handle, list(partitions = unname(partitions)))),
    precisions = c(list(exact = list()), cells),
    source = "inferred from the piles and the cells' centres"
  )
}

flagged_classes <- function(flags, partitions, pattern) {
  if (any(flags) && length(partitions) != 1) {
    abort("partition", "A logical `snapped` needs exactly one `partition`. Give it.")
  }
  cells <- if (any(flags)) list(snapped = cell_precision(partitions[[1]], flags, pattern))
  list(classes = flags + 1L, precisions = c(list(exact = list()), cells), source = "as given")
}

coded_classes <- function(code, partitions, pattern) {
  labels <- factor(if (is.null(code$source)) code$values else known_codes(code), exclude = NULL)
  levels(labels)[is.na(levels(labels))] <- "NA"
  meaning <- if (!is.null(code$source)) precision_meanings[[code$source]]
  if (nlevels(labels) > 12) {
    abort(
      "snapped", "`snapped` can have at most 12 classes, not ", nlevels(labels), ". Merge some."
    )
  }
  partitions <- partitions_by_class(partitions, levels(labels), meaning)
  precisions <- lapply(stats::setNames(nm = levels(labels)), function(label) {
    if (label %in% names(partitions)) {
      cell_precision(partitions[[label]], labels == label, pattern)
    } else if (is.null(meaning) || label %in% c(meaning$place, "NA")) {
      list()
    } else {
      stand_in <- as_partition(spatstat.geom::unmark(pattern$X)[labels == label], pattern$window)
      list(partition = stand_in, is_stand_in = TRUE)
    }
  })
  precisions <- precisions[order(lengths(precisions) > 0)]
  if (length(precisions[[1]]) > 0) {
    precisions <- c(stats::setNames(list(list()), "(exact)"), precisions)
  }
  list(
    classes = match(as.character(labels), names(precisions)), precisions = precisions,
    source = paste0("from `", code$column, "`")
  )
}

# A code that its source does not use says nothing, like a missing one.
known_codes <- function(code) {
  values <- suppressWarnings(as.numeric(as.character(code$values)))
  is_unknown <- !values %in% 1:7
  if (any(is_unknown)) {
    warn(
      "precision_code", "`", code$column, "` is missing or not from 1 to 7 for ",
      count_of(sum(is_unknown), "event"),
      ", which will be taken to be near their recorded places. ",
      "Correct it, or give `snapped`."
    )
  }
  replace(values, is_unknown, NA)
}

#' The partition with the smallest cells, which sets delta
#'
#' @param partitions The result of `as_partitions()`.
#' @noRd
finest <- function(partitions) {
  if (length(partitions) > 0) partitions[[which.min(vapply(partitions, `[[`, 0, "mean_area"))]]
}

partitions_by_class <- function(partitions, labels, meaning) {
  if (is.null(names(partitions)) && length(partitions) == 1) {
    regional <- if (!is.null(meaning)) meaning$region else if (all(labels %in% 0:1)) 1
    if (!is.null(regional)) {
      if (!any(regional %in% labels)) {
        warn(
          "precision_code", "No event has code ", paste(regional, collapse = " or "), ", so ",
          "`partition` is not used. Name its code, as in `list(\"4\" = provinces)`."
        )
      }
      return(stats::setNames(rep(partitions, length(regional)), regional))
    }
  }
  if (!any(names(partitions) %in% labels) || !all(names(partitions) %in% c(labels, 1:7))) {
    abort(
      "partition", "`partition` must be a list named by the classes that were snapped, which are ",
      "among ", quote_all(labels), "; as in `list(\"", labels[length(labels)], "\" = districts)`."
    )
  }
  partitions
}

cell_precision <- function(partition, is_member, pattern) {
  if (!is.null(partition$side)) {
    members <- unchecked(prepare_pattern(spatstat.geom::unmark(pattern$X)[is_member], least = 0))
    partition <- align_lattice(partition, members)
  }
  list(partition = partition)
}

align_lattice <- function(partition, pattern) {
  if (!is.null(partition$side)) {
    partition$origin <- core(rs_lattice_origin(pattern$handle, partition))
  }
  partition
}

set_radii <- function(precisions, radius) {
  if (is.null(radius)) {
    return(precisions)
  }
  places <- names(precisions)[lengths(precisions) == 0]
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

#' @return A character vector, named by class.
#' @noRd
describe_snapping <- function(snapping, unit) {
  counts <- tabulate(snapping$classes, length(snapping$precisions))
  where <- vapply(snapping$precisions, function(precision) {
    if (!is.null(precision$partition)) {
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
