# The polygon that each snapped event names.
#
# Files and layers call their columns anything, so the columns are found by their contents: a column
# of the marks is paired with the layer's column whose names it repeats at the same places.

# Enough to tell which columns go together.
most_places_compared <- 2000

# Columns are looked up by name, so one without a name is left out.
text_columns <- function(table) {
  is_text <- function(column) (is.character(column) || is.factor(column)) && is.null(dim(column))
  Filter(is_text, as.list(table)[!is_blank(names(table))])
}

#' @param marks Data frame: those of the snapped events.
#' @param places A list of their `x` and `y`, and of an `index` for each distinct place.
#' @param holders Integer vector: the polygon that each is in by its coordinates, or `NA`.
#' @param partition The result of `as_partition()`, with `labels`.
#' @return `NULL` if the marks do not name the polygons. Otherwise a list: the `cells` that the
#'   events name, with `NA` where they name none; the `columns` of the marks that were read, the
#'   finest first; and the layer's column for that one, `label`.
#' @noRd
named_cells <- function(marks, places, holders, partition) {
  labels <- lapply(partition$labels, spellings)
  pairs <- column_pairs(text_columns(marks), labels, places$index, holders)
  is_sound <- 2 * pairs$agreed >= pairs$matched
  if (!tells_cells_apart(labels[pairs$label[is_sound]])) {
    warn_if_misnamed(pairs[!is_sound, ], labels)
    return(NULL)
  }
  pairs <- pairs[is_sound, ]
  names <- lapply(marks[pairs$column], spellings)
  entries <- do.call(paste, c(list(places$index), unname(lapply(names, `[[`, "whole"))))
  firsts <- which(!duplicated(entries))
  matches <- Map(function(own, label) namesakes(own[firsts, ], label), names, labels[pairs$label])
  cells <- vapply(seq_along(firsts), function(k) {
    event <- firsts[k]
    choose_namesake(lapply(matches, `[[`, k), holders[event], function(cells) {
      cells[vapply(cells, is_near_cell, TRUE, partition, places$x[event], places$y[event])]
    })
  }, 0L)
  cells <- cells[match(entries, entries[firsts])]
  list(cells = cells, columns = pairs$column, label = pairs$label[1])
}

#' The columns of the marks that repeat a column of the layer
#'
#' @param columns A named list of the marks' text.
#' @param labels A named list with the `spellings()` of each of the layer's columns.
#' @param index,holders Integer vectors: each event's place, and its polygon.
#' @return A data frame, with the pair that tells most first. Of the places that have a name in
#'   `column`, it counts those that are `matched` in `label`, and those where that has `agreed`.
#' @noRd
column_pairs <- function(columns, labels, index, holders) {
  compare <- function(column) {
    rows <- which(!is_blank(as.character(columns[[column]])))
    rows <- rows[!duplicated(index[rows])]
    rows <- rows[seq(1, by = length(rows) %/% most_places_compared + 1, to = max(length(rows), 1))]
    names <- spellings(columns[[column]][rows])
    names$holder <- holders[rows]
    names <- names[!is.na(names$whole), ]
    counts <- vapply(labels, function(label) {
      agrees <- (names$sound == label$sound[names$holder]) %in% TRUE
      c(sum(agrees), sum(agrees | names$bare %in% label$bare), length(unique(label$whole)))
    }, c(agreed = 0, matched = 0, kinds = 0))
    best <- order(-counts["agreed", ], -counts["matched", ])[1]
    data.frame(column, label = names(labels)[best], named = nrow(names), t(counts[, best]))
  }
  pairs <- do.call(rbind, lapply(names(columns), compare))
  pairs <- pairs[pairs$agreed >= 5 | 2 * pairs$matched >= pmax(pairs$named, 1), ]
  pairs <- pairs[order(-pairs$agreed * pairs$kinds), ]
  pairs[!duplicated(pairs$label), ]
}

# A province's name alone does not say which of its districts is meant.
tells_cells_apart <- function(labels) {
  together <- do.call(paste, unname(lapply(labels, `[[`, "whole")))
  2 * length(unique(together)) > length(together)
}

# Numbers are not held against the layer, since unrelated tables share them.
warn_if_misnamed <- function(pairs, labels) {
  is_telling <- function(label) {
    tells_cells_apart(list(label)) && any(grepl("[^0-9]", label$whole))
  }
  pair <- pairs[vapply(labels[pairs$label], is_telling, TRUE) & pairs$matched >= 5, ][1, ]
  if (!is.na(pair$column)) {
    warn(
      "partition_doubt", "`", pair$column, "` has the names of the column `", pair$label, "` of ",
      "`partition`, but only ", format_count(pair$agreed), " of ", count_of(pair$matched, "place"),
      " with such a name are in that polygon. The names are ignored. Check that the layer's rows ",
      "have the right names, and that its coordinate system is right."
    )
  }
}

#' The polygons that have each name, in the strictest spelling that any of them shares
#'
#' @param names,labels Results of `spellings()`, for the events and for the polygons.
#' @return For each name, a list of the `cells`, and of whether only their sound `is_alike`.
#' @noRd
namesakes <- function(names, labels) {
  found <- Map(function(own, label) {
    kinds <- unique(label[!is.na(label)])
    unname(split(seq_along(label), factor(label, kinds))[match(own, kinds)])
  }, names, labels)
  Map(function(whole, bare, sound) {
    list(cells = Find(length, list(whole, bare, sound)), is_alike = is.null(bare))
  }, found$whole, found$bare, found$sound)
}

#' The one polygon that an event names, or `NA`
#'
#' A name that is in doubt counts only for a polygon near the recorded place. It is in doubt if it
#' only sounds alike, if several polygons have it, or if the event names another province.
#'
#' @param matches Its element of `namesakes()` for each column, the finest first.
#' @param holder Integer: the polygon that it is in by its coordinates, or `NA`.
#' @param near A function that keeps those of some polygons that are near it.
#' @noRd
choose_namesake <- function(matches, holder, near) {
  cells <- matches[[1]]$cells
  is_sure <- !matches[[1]]$is_alike
  for (wider in Filter(length, lapply(matches[-1], `[[`, "cells"))) {
    is_within <- cells %in% wider
    is_sure <- is_sure && any(is_within)
    cells <- if (any(is_within)) cells[is_within] else cells
  }
  if (holder %in% cells) {
    return(holder)
  }
  if (length(cells) > 1 || length(cells) == 1 && !is_sure) {
    cells <- near(cells)
  }
  if (length(cells) == 1) cells else NA_integer_
}

# Near is within half a polygon's width of the box around it.
is_near_cell <- function(cell, partition, x, y) {
  beyond <- function(at, axis) {
    limits <- range(unlist(lapply(partition$cells[[cell]]$rings, `[[`, axis)))
    max(limits[1] - at, at - limits[2], 0)
  }
  beyond(x, "x")^2 + beyond(y, "y")^2 < partition$areas[cell] / 4
}
