# Which polygon each snapped event belongs to, and whether the polygons are the right ones.
#
# An event belongs to the polygon that it names; or else to the one whose centroid it is at; or else
# to the one that holds it. A class's partition records the first two as `claims`: for each such
# place, its `x` and `y`, its `cell`, whether it `is_named`, and whether it `is_outside` that cell.

#' @param snapping The result of `first_classes()`.
#' @param pattern The result of `prepare_pattern()`.
#' @return `snapping`, with the claims of each class whose cells are polygons.
#' @noRd
with_districts <- function(snapping, pattern) {
  is_exact <- !vapply(snapping$precisions, has_cells, TRUE)[snapping$classes]
  for (class in unique(snapping$classes[!is_exact])) {
    partition <- snapping$precisions[[class]]$partition
    if (partition_kind(partition) == "cells" && is.null(partition$claims)) {
      is_member <- snapping$classes == class
      name <- names(snapping$precisions)[class]
      found <- core(rs_survey_cells(
        pattern$handle, is_member, is_exact, partition_for_core(partition)
      ))
      warn_of_boundaries(found, name)
      snapping$precisions[[class]]$partition <-
        with_claims(partition, found, pattern, is_member, name)
    }
  }
  snapping
}

#' @param partition The result of `as_partition()`.
#' @param found The core's survey of the class.
#' @param pattern The result of `prepare_pattern()`.
#' @param is_member Logical vector: the events of the class.
#' @param name String: its name.
#' @noRd
with_claims <- function(partition, found, pattern, is_member, name) {
  places <- lapply(coordinates_of(pattern$X), `[`, is_member)
  places$index <- match_places(places, places)
  cells <- replace(found$owners, found$owners == 0, NA)
  marks <- if (is.data.frame(pattern$X$marks)) text_columns(pattern$X$marks)
  named <- if (length(marks) > 0 && !is.null(partition$labels)) {
    named_cells(lapply(marks, `[`, is_member), places, cells, partition)
  }
  votes <- if (is.null(named)) rep(NA_integer_, length(cells)) else named$cells
  chosen <- commonest_by_place(votes, places$index)
  is_named <- !is.na(chosen)
  cells[is_named] <- chosen[is_named]
  is_outside <- !is.na(cells) & cells != found$holders
  rows <- which((is_named | is_outside) & !duplicated(places$index))
  if (length(rows) == 0) {
    return(partition)
  }
  partition$claims <- list(
    x = places$x[rows], y = places$y[rows], cell = cells[rows], is_named = is_named[rows],
    is_outside = is_outside[rows], columns = named$columns, label = named$label
  )
  partition <- without_lost_claims(partition, pattern$window)
  outvoted <- sum(votes != chosen, na.rm = TRUE)
  if (any(partition$claims$is_outside) || outvoted > 0) {
    inform(
      "districts", "Class ", name, ": ", describe_claims(partition$claims, places),
      if (outvoted > 0) {
        paste0(
          " Events at one place must share a polygon, so the name on ", count_of(outvoted, "event"),
          " gives way to the commonest name at the same place."
        )
      },
      if (any(is_named)) " To ignore the names, give `sf::st_geometry()` of the polygons."
    )
  }
  partition
}

# A polygon that is beyond the window, or has only a sliver in it, has no room for the events that
# it claims. They would make a false hot spot, so they stay where their coordinates put them.
without_lost_claims <- function(partition, window) {
  claims <- partition$claims
  if (any(claims$is_outside)) {
    shares <- areas_in_window(partition, window) / partition$areas
    is_kept <- !claims$is_outside | shares[claims$cell] >= 0.1
    fields <- c("x", "y", "cell", "is_named", "is_outside")
    partition$claims[fields] <- lapply(claims[fields], `[`, is_kept)
  }
  partition
}

# For a pattern whose window may have been cut since its claims were settled.
with_claims_in <- function(snapping, window) {
  snapping$precisions <- lapply(snapping$precisions, function(precision) {
    if (has_cells(precision)) {
      precision$partition <- without_lost_claims(precision$partition, window)
    }
    precision
  })
  snapping
}

# The first of the places in `table` that has the same coordinates as each of `places`.
match_places <- function(places, table) {
  match(place_keys(places), place_keys(table))
}

# For each event, the cell that most events at its place name.
commonest_by_place <- function(cells, index) {
  rows <- which(!is.na(cells))
  votes <- list(x = index[rows], y = cells[rows])
  ranked <- rows[order(-tabulate(match_places(votes, votes), length(rows)))]
  cells[ranked][match(index, index[ranked])]
}

# The columns of the marks that named any polygon.
name_columns <- function(snapping) {
  unlist(lapply(unname(snapping$precisions), function(one) one$partition$claims$columns))
}

# For the table of `snapping()`. It counts afresh, since `X` may be a part of what was settled.
explain_districts <- function(class, snapping, X) {
  claims <- snapping$precisions[[class]]$partition$claims
  if (length(claims$is_named) > 0) {
    is_member <- snapping$classes == match(class, names(snapping$precisions))
    describe_claims(claims, lapply(coordinates_of(X), `[`, is_member))
  }
}

describe_claims <- function(claims, places) {
  rows <- match_places(places, claims)
  count <- function(flags) sum(flags[rows], na.rm = TRUE)
  named <- count(claims$is_named)
  moved <- count(claims$is_named & claims$is_outside)
  concave <- count(!claims$is_named & claims$is_outside)
  sentences <- c(
    if (named > 0) {
      paste0(
        "`", claims$columns[1], "` matches the polygons' `", claims$label, "` for ",
        format_count(named), " of ", count_of(length(rows), "event"),
        if (named < length(rows)) "; the rest are placed by their coordinates", "."
      )
    },
    if (moved > 0) {
      paste0(
        "The coordinates of ", count_of(moved, "event"), " are outside the named polygon, and the ",
        "name is followed."
      )
    } else if (named > 0) {
      "The names agree with the coordinates."
    },
    if (concave > 0) {
      paste0(
        "A centroid that lies outside its own polygon still stands for that polygon, which ",
        "affects ", count_of(concave, "event"), "."
      )
    }
  )
  if (length(sentences) > 0) paste(sentences, collapse = " ")
}

warn_of_boundaries <- function(found, name) {
  count <- format_count(found$count)
  sign <- switch(found$sign,
    split = paste(
      count, "piles are at the joint centroid of two polygons, one of which has no snapped event.",
      "If districts were split since, those with a pile will be false hot spots."
    ),
    gaps = paste(
      "The piles are large and away from the centres, yet", count, "polygons among them have no",
      "snapped event. If districts were split since, those with a pile will be false hot spots."
    ),
    merged = paste(
      count, "polygons have several piles, where each should have one. If districts were merged",
      "since, or the piles are towns, the events are located more finely than these polygons say."
    )
  )
  if (!is.null(sign)) {
    warn(
      "partition_doubt", "The events of class ", name, " seem to have been coded to other ",
      "districts than those of `partition`. ", sign, " Give the boundaries that the source used, ",
      "or `infer_partition(X)` to guess them."
    )
  }
}

# For classes that were inferred.
note_if_unexplained <- function(is_snapped, pattern) {
  copies <- pattern$counts - 1
  explained <- sum(copies[is_snapped[is_first_at_location(pattern)]])
  if (sum(copies) < 20 || explained >= 0.6 * sum(copies)) {
    return(invisible())
  }
  if (any(is_snapped)) {
    inform(
      "partition_doubt", "The cells of `partition` explain only ",
      format_percent(explained / sum(copies)), " of the duplicates, yet ",
      count_of(sum(is_snapped), "event"), " will count as snapped to them. If none was, give ",
      "`snapped = FALSE`; or else say which were, with `snapped`."
    )
  } else {
    inform(
      "partition_doubt", "The piles are neither at the centres of the cells of `partition` nor ",
      "one to a cell, so no event will count as snapped to them. If some were, say which with ",
      "`snapped`, or give the cells that they were snapped to."
    )
  }
}
