# What each source's precision codes mean: a place, the regions usually given as a partition, or
# (any other code) larger ones.
precision_meanings <- list(
  GED = list(place = 1:2, region = 3), GTD = list(place = 1, region = 2:3),
  ACLED = list(place = 1, region = 2)
)

precision_columns <- c(where_prec = "GED", specificity = "GTD", geo_precision = "ACLED")

#' Find the precision code among the marks
#'
#' @param X A `ppp`.
#' @return `NULL`, or a list of its `column`, its `source` and its `values`.
#' @noRd
precision_code <- function(X) {
  if (!is.data.frame(X$marks)) {
    return(NULL)
  }
  plain <- function(names) gsub("[^a-z]", "", tolower(names))
  found <- vapply(names(precision_columns), function(name) {
    matching_columns(name, names(X$marks), plain)[1]
  }, 0L)
  known <- match(FALSE, is.na(found))
  if (!is.na(known)) {
    list(
      column = names(X$marks)[found[known]], source = precision_columns[[known]],
      values = X$marks[[found[known]]]
    )
  }
}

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
