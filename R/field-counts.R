# Polygons with a column of counts, as events that were all snapped to them.

#' Which column has the counts?
#'
#' @param X `sf` polygons.
#' @param counts,lambda What the user gave.
#' @noRd
count_column <- function(X, counts, lambda) {
  numbers <- names(Filter(is.numeric, as.list(X)))
  response <- if (inherits(lambda, "formula") && length(lambda) == 3) deparse1(lambda[[2]])
  columns <- names(Filter(is.atomic, as.list(X)))
  usual <- columns[tolower(columns) %in% c("count", "counts", "n", "events", "cases")]
  usual <- if (any(usual %in% numbers)) intersect(usual, numbers) else usual
  column <- unique(c(if (!is.null(counts)) check_string(counts, "counts"), response))
  column <- if (is.null(column)) usual else column
  if (length(column) != 1 || !column %in% columns) {
    abort(
      "counts", if (length(column) == 1) paste0("The polygons have no column `", column, "`. "),
      "Name one column of the polygons as their counts, by `counts` or as in ",
      "`lambda = cases ~ 1`. ",
      "The numeric ones are: ", if (length(numbers) == 0) "none" else list_names(numbers), "."
    )
  }
  column
}

check_counts <- function(counts, column) {
  counts <- read_numbers(counts, column, "counts", is_whole = TRUE)
  counts[is.nan(counts)] <- NA
  check_whole_counts(
    counts, column, "For a rate, give the counts and an offset. For an unknown count, write `NA`."
  )
  counts <- without_no_data(counts, column, least = 999)
  if (sum(counts > 0, na.rm = TRUE) < 2 || sum(counts, na.rm = TRUE) > limits$counted) {
    abort(
      "counts", "`", column, "` must have events in at least two polygons, and at most ",
      format_count(limits$counted), " in all."
    )
  }
  if (anyNA(counts)) {
    warn(
      "counts_na", "`", column, "` is NA for ", count_of(sum(is.na(counts)), "polygon"),
      ", which will be left out of the map. Where there were no events, write 0."
    )
  }
  counts
}

#' @param X `sf` polygons.
#' @param column The result of `count_column()`.
#' @return A list: `X`, a `ppp` whose marks are the rows of the polygons; the `partition`; each
#'   polygon's `counts` and `areas`; and the whole `column`, as numbers.
#' @noRd
counts_as_events <- function(X, column) {
  counts <- check_counts(X[[column]], column)
  rows <- which(!is.na(counts))
  with_gis("X", {
    regions <- read_regions(X[rows, ], "X")
    window <- regions_as_window(regions)
    features <- separate_features(regions, window, "X", rows)
    lost <- setdiff(which(counts > 0), features$rows)
    if (length(lost) > 0) {
      abort("X", "Row ", lost[1], " of `X` has events but no area. Mend it, or leave it out.")
    }
    rows <- features$rows
    inner <- sf::st_point_on_surface(features$shapes)
    index <- rep(seq_along(rows), counts[rows])
    events <- new_pattern(as_xy_list(sf::st_coordinates(inner)[index, , drop = FALSE]), window)
    # These events were put in their polygons just now, so their places need no second look.
    partition <- as_partition(regions, window)
    partition$claims <- list()
    list(
      X = as_events(set_table_marks(events, data.frame(row = rows[index])), NULL),
      partition = partition, column = counts
    )
  })
}
