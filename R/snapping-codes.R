# From a column of codes to classes of precision.
#
# Conflict data say how well each event was placed. Each code becomes one of three kinds of class:
#
# - at or near its recorded place, if the code means a town or better, or says nothing;
# - in a cell of the user's partition, if the code means the regions that people usually give;
# - in a stand-in cell, if it means a larger region that was not given. All events of such a region
#   share one place, so the Dirichlet cells of those places outline the regions roughly.

# The table of pairs grows as the square of the classes, and more suggest the wrong column.
most_classes <- 12

#' As `precision_code()`, for the argument `snapped`
#'
#' @param snapped What the user gave.
#' @param X A `ppp`.
#' @noRd
given_code <- function(snapped, X) {
  column <- named_column(snapped, X)
  if (!is.null(column)) {
    known <- precision_code(X)
    return(if (identical(known$column, column$column)) known else column)
  }
  if (!is.logical(snapped) && (!is.atomic(snapped) || length(snapped) != X$n)) {
    abort(
      "snapped", "`snapped` must be logical, a class for each of the ", count_of(X$n, "event"),
      ", or the name of a column of the marks, not ", describe_value(snapped), "."
    )
  }
  list(column = "snapped", values = snapped)
}

# A code that its source does not use says nothing, like a missing one.
known_codes <- function(code) {
  values <- suppressWarnings(as.numeric(as.character(code$values)))
  is_unknown <- !values %in% valid_codes
  if (any(is_unknown)) {
    warn(
      "precision_code", "`", code$column, "` is missing or not from 1 to ", max(valid_codes),
      " for ", count_of(sum(is_unknown), "event"),
      ", which will be taken to be near their recorded places. ",
      "Correct it, or give `snapped`."
    )
  }
  replace(values, is_unknown, NA)
}

#' @param code The result of `precision_code()` or `given_code()`.
#' @param partitions The result of `as_partitions()`.
#' @param pattern The result of `prepare_pattern()`.
#' @return As from `as_snapping()`, but with no radii yet.
#' @noRd
coded_classes <- function(code, partitions, pattern) {
  labels <- class_labels(code)
  meaning <- if (!is.null(code$source)) precision_meanings[[code$source]]
  meaning <- with_towns_as_places(meaning, labels, partitions, pattern)
  if (length(partitions) > 0 || is.null(meaning)) {
    partitions <- partitions_by_class(partitions, levels(labels), meaning)
  } else {
    warn_of_stand_ins(code, !labels %in% c(meaning$place, "NA"))
  }
  limit <- reach_limit(meaning, pattern$window)
  precisions <- lapply(stats::setNames(nm = levels(labels)), function(label) {
    own <- partitions[[label]]
    if (!is.null(own)) {
      # Classes of one list of places share their catchments.
      alike <- if (is_named_places(own)) names(Filter(function(x) identical(x, own), partitions))
      cell_precision(own, labels %in% c(label, alike), pattern, limit)
    } else if (is.null(meaning) || label %in% c(meaning$place, "NA")) {
      list()
    } else {
      stand_in_precision(labels == label, pattern)
    }
  })
  precisions <- with_places_first(precisions)
  list(
    classes = match(as.character(labels), names(precisions)), precisions = precisions,
    source = source_of(code)
  )
}

# ACLED's code 2 is a district's capital in some files, and any nearby town in others. A district
# has only one place of its own.
with_towns_as_places <- function(meaning, labels, partitions, pattern) {
  cells <- Find(Negate(is_named_places), partitions)
  is_unclear <- labels %in% meaning$either
  if (!any(is_unclear) || any(meaning$either %in% names(partitions))) {
    return(meaning)
  }
  places <- unchecked(prepare_pattern(spatstat.geom::unmark(pattern$X)[is_unclear], least = 0))
  if (is.null(cells) || length(places$counts) > 2 * occupied_cells(cells, places)) {
    meaning$place <- c(meaning$place, meaning$either)
  }
  meaning
}

occupied_cells <- function(partition, pattern) {
  cells <- partition_for_core(align_lattice(partition, pattern))
  centres <- core(rs_snap(pattern$handle, cells, rep(TRUE, pattern$n)))$events
  length(unique(place_keys(centres)))
}

warn_of_stand_ins <- function(code, is_regional) {
  if (any(is_regional)) {
    warn(
      "code_unused", "`", code$column, "` puts ", count_of(sum(is_regional), "event"), " only in ",
      "a region, but there is no `partition`. The area nearest to each of their places stands in ",
      "for one. Give the districts if you can, or `snapped = FALSE` to take every place as exact."
    )
  }
}

source_of <- function(code) {
  paste0("from `", code$column, "`")
}

# A factor, in which missing codes form a class of their own.
class_labels <- function(code) {
  labels <- factor(if (is.null(code$source)) code$values else known_codes(code), exclude = NULL)
  levels(labels)[is.na(levels(labels))] <- "NA"
  if (nlevels(labels) > most_classes) {
    abort(
      "snapped", "`snapped` can have at most ", most_classes, " classes, not ", nlevels(labels),
      ". Merge some."
    )
  }
  labels
}

stand_in_precision <- function(is_member, pattern) {
  places <- spatstat.geom::unmark(pattern$X)[is_member]
  list(partition = as_partition(places, pattern$window), is_stand_in = TRUE)
}

# The first class must have no cells, since an event that is in no cell falls back to it.
with_places_first <- function(precisions) {
  is_cell <- vapply(precisions, has_cells, TRUE)
  c(if (all(is_cell)) list("(exact)" = list()), precisions[order(is_cell)])
}

#' Name the partitions by the classes that were snapped in them
#'
#' @param partitions The result of `as_partitions()`.
#' @param labels Character vector: the classes.
#' @param meaning An element of `precision_meanings`, or `NULL` for codes of the user's own.
#' @noRd
partitions_by_class <- function(partitions, labels, meaning) {
  regional <- if (!is.null(meaning)) meaning$region else if (all(labels %in% 0:1)) 1
  is_places <- vapply(partitions, is_named_places, TRUE) & !is.null(meaning)
  is_plain <- is.null(names(partitions)) && length(partitions) > 0 && !anyDuplicated(is_places)
  if (is_plain && !is.null(regional)) {
    codes <- list(setdiff(regional, meaning$place), meaning$place)[is_places + 1]
    Map(warn_if_unused, codes, list(labels))
    return(stats::setNames(rep(partitions, lengths(codes)), unlist(codes)))
  }
  # One list may serve several files, so it may name a valid code that this one lacks.
  if (!any(names(partitions) %in% labels) || !all(names(partitions) %in% c(labels, valid_codes))) {
    abort(
      "partition", "`partition` must be a list named by the classes that were snapped, which are ",
      "among ", quote_all(labels), "; as in `list(\"", labels[length(labels)], "\" = districts)`."
    )
  }
  partitions
}

warn_if_unused <- function(codes, labels) {
  if (!any(codes %in% labels)) {
    warn(
      "precision_code", if (length(codes) == 0) "The events are at towns, many to a district" else
        paste("No event has code", paste(codes, collapse = " or ")),
      ", so `partition` is not used. Name its code, as in `list(\"4\" = provinces)`."
    )
  }
}

#' @param name What the user gave, which may name a column of the marks.
#' @param X A `ppp`.
#' @return `NULL`, or a list of the `column` and its `values`.
#' @noRd
named_column <- function(name, X) {
  is_name <- is.character(name) && length(name) == 1 && !is.na(name) && validEnc(name)
  column <- if (is_name) colnames(X$marks)[matching_columns(name, colnames(X$marks))]
  if (length(column) > 0) {
    list(column = column[1], values = X$marks[, column[1], drop = TRUE])
  }
}
