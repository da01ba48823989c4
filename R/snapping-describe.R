#' @rdname set_snapping
#' @export
snapping <- function(X) {
  check_given("X", topic = "pattern")
  UseMethod("snapping")
}

#' @export
snapping.default <- function(X) {
  abort("pattern", "`X` must be a point pattern or a fit, not ", describe_value(X), ".")
}

#' @export
snapping.ppp <- function(X) {
  record <- carried(X)
  if (is.null(record)) {
    record <- list(snapping = classify(read_geocoding(X), infers_radii = TRUE))
  }
  snapping_table(recorded_snapping(record, X), X, record$given$radius)
}

#' @param snapping The result of `classify()` or of `as_snapping()`.
#' @param X The `ppp` that it is of.
#' @param radius What the user gave.
#' @noRd
snapping_table <- function(snapping, X, radius) {
  precisions <- snapping$precisions
  widths <- precision_widths(precisions)
  table <- data.frame(
    class = names(precisions), events = tabulate(snapping$classes, length(precisions)),
    kind = vapply(precisions, precision_kind, "", USE.NAMES = FALSE), width = widths
  )
  table <- table[table$events > 0, ]
  table$reason <- vapply(table$class, function(class) {
    reasons <- c(explain_class(class, snapping, X), explain_extent(class, snapping, X, radius))
    paste(c(reasons, explain_districts(class, snapping, X)), collapse = " ")
  }, "")
  `row.names<-`(table, NULL)
}

precision_kind <- function(precision) {
  if (!has_cells(precision)) {
    if (precision$radius > 0) "near" else "exact"
  } else {
    if (is_named_places(precision$partition)) "place" else "cell"
  }
}

# Why the events of a class are in it.
explain_class <- function(class, snapping, X) {
  kinds <- vapply(snapping$precisions, precision_kind, "")
  is_cell <- kinds == "cell"
  code <- precision_code(X)
  if (!is.null(code) && identical(snapping$source, source_of(code))) {
    explain_code(class, code, is_cell[[class]])
  } else if (!any(is_cell)) {
    if (kinds[[class]] != "place") "No event is treated as snapped to a district or a grid."
  } else if (snapping$source == inferred_source && is_cell[[class]]) {
    "This is a guess: each is at the centre of its cell, or in the cell's largest pile."
  } else if (snapping$source == inferred_source) {
    "This is a guess: these are neither at the centre of their cell nor in its snapped pile."
  } else {
    paste0("The classes are ", sub("`snapped`", "the argument `snapped`", snapping$source), ".")
  }
}

explain_code <- function(class, code, is_cell) {
  meaning <- precision_meanings[[code$source]]
  if (!class %in% valid_codes) {
    return(paste0("`", code$column, "` is missing or unknown, or the event is in no cell."))
  }
  paste0(
    "In ", code$source, ", `", code$column, "` = ", class, " is taken to mean ",
    if (class %in% c(meaning$place, if (!is_cell) meaning$either)) "a town or a finer place." else
      if (class %in% meaning$region) "that only the district is known." else
        "that only a larger region is known."
  )
}

# Where its cells or its radius come from.
explain_extent <- function(class, snapping, X, radius) {
  precision <- snapping$precisions[[class]]
  pile_radius <- c(snapping$pile_radii, stats::setNames(0, class))[[class]]
  if (precision_kind(precision) == "place") {
    explain_catchments(precision$partition)
  } else if (isTRUE(precision$is_stand_in)) {
    "Those regions were not given, so the area nearest to each recorded place stands in for one."
  } else if (has_cells(precision)) {
    if (partition_kind(precision$partition) == "sites") "A cell is the area nearest to its centre."
  } else if (class %in% classes_given_radius(snapping$precisions, radius)) {
    "The radius is as given."
  } else if (precision$radius > 0) {
    "Some events share coordinates, and are assumed to have come from around that place."
  } else if (pile_radius > 0) {
    paste0(
      "Some events share coordinates. `fit_snapped()` spreads each such pile over ",
      format_length(pile_radius, X, 2), " around its place; other methods take it as repeats."
    )
  }
}

precision_widths <- function(precisions) {
  vapply(precisions, function(precision) {
    if (has_cells(precision)) sqrt(precision$partition$mean_area) else 2 * precision$radius
  }, 0, USE.NAMES = FALSE)
}

#' @return A character vector, named by class.
#' @noRd
describe_snapping <- function(snapping, unit) {
  counts <- tabulate(snapping$classes, length(snapping$precisions))
  where <- vapply(snapping$precisions, describe_precision, "", unit)
  stats::setNames(paste(format_count(counts), where), paste0("  ", names(where)))[counts > 0]
}

describe_precision <- function(precision, unit) {
  if (precision_kind(precision) == "place") {
    paste("near named places,", describe_reach(precision$partition, unit))
  } else if (has_cells(precision)) {
    paste0(
      "in ", if (isTRUE(precision$is_stand_in)) "approximated regions" else "cells",
      ", about ", with_unit(signif(precision_widths(list(precision)), 3), unit), " wide"
    )
  } else if (precision$radius > 0) {
    paste("within", with_unit(signif(precision$radius, 3), unit), "of their places")
  } else {
    "at their places"
  }
}

#' @export
print.spatmmc_geocoded <- function(x, ...) {
  print(without_snapping(x), ...)
  cat("\n")
  if (is_outdated(x)) {
    cat("The events have changed since `set_snapping()`, which must be called again.\n")
  } else {
    print_classes(x)
  }
  invisible(x)
}

print_classes <- function(x) {
  record <- carried(x)
  table <- snapping(x)
  precisions <- recorded_snapping(record, x)$precisions[table$class]
  where <- vapply(precisions, describe_precision, "", unit_label(x))
  where[table$events == 1] <- sub("their places", "its place", where[table$events == 1])
  cat("Where the events may truly have been:\n")
  for (k in seq_len(nrow(table))) {
    events <- count_of(table$events[k], "event")
    writeLines(paste0("  Class ", table$class[k], ": ", events, " ", where[k]))
    writeLines(strwrap(table$reason[k], indent = 4, exdent = 4))
  }
  print_paragraphs(describe_dates(record$dates))
}

describe_dates <- function(dates) {
  if (!is.null(dates$failure)) {
    return(paste("The dates could not be read.", dates$failure))
  }
  is_dated <- !is.na(dates$periods$start)
  if (any(is_dated)) {
    paste0(
      "The dates run from ", describe_period(dates$periods[is_dated, ]),
      if (!all(is_dated)) paste(", and are missing for", count_of(sum(!is_dated), "event")), "."
    )
  }
}

describe_period <- function(periods) {
  paste(trimws(format(c(min(periods$start), max(periods$end)), digits = 4)), collapse = " to ")
}
