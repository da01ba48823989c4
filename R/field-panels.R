# Panels: polygons with a row for each period. They have counts, or covariates, or both.
#
# A layer that is one carries the `dates` of its rows as an attribute.

#' The events of a panel with counts
#'
#' @inheritParams counted_events
#' @param lambda,time What the user gave.
#' @return That of `counted_events()`, with the `panel`: the `areas` of all rows; those rows that
#'   are `counted`, and their `dates`; and the `row` of each event among those.
#' @noRd
panel_events <- function(X, column, lambda, given, time) {
  if (inherits(lambda, "formula") && column %in% all.vars(lambda[[length(lambda)]])) {
    abort(
      "lambda", "`", column, "` is what the model explains, so it cannot be a covariate, even ",
      "with a lag. The changing field already carries each period into the next. Take it out."
    )
  }
  table <- sf::st_drop_geometry(X)
  is_named <- is.null(time) || names_dates(time, list(n = nrow(X)))
  dates <- if (is_named) event_dates(table[names(table) != column], time) else event_dates(time)
  areas <- areas_of_rows(X)
  # Periods with no count at all can give a lag or a forecast its covariates.
  counted <- if (nrow(dates) == nrow(X)) which(dates$start %in% dates$start[!is.na(X[[column]])])
  is_whole <- length(counted) > 0 && !anyNA(dates$start) && !anyNA(X[[column]][counted])
  if (!is_whole || any(table(factor(areas)[counted], dates$start[counted]) != 1)) {
    abort(
      "time", "A panel needs one row with a count for each polygon at each `time`, with the same ",
      "geometry. Add the rows that had no events, with a count of 0. If some of a polygon's ",
      "counts are unknown, leave it out."
    )
  }
  counts <- check_counts(X[[column]][counted], column, allows_na = FALSE)
  totals <- X[!duplicated(areas), ]
  totals[[column]] <- drop(rowsum(counts, areas[counted]))
  source <- counted_events(totals, column, all.vars(lambda), given)
  source$layers$X <- structure(X[names(X) != column], dates = dates)
  source$kept$X <- `[[<-`(X, column, value = counts[match(seq_len(nrow(X)), counted)])
  sorted <- order(areas[counted])
  c(source, list(panel = list(
    dates = dates[counted, ], areas = areas, counted = counted, row = rep(sorted, counts[sorted])
  )))
}

areas_of_rows <- function(layer) {
  number_kinds(list(shape_keys(layer)))
}

shape_keys <- function(layer) {
  unclass(sf::st_as_binary(sf::st_geometry(layer), hex = TRUE))
}

# For each row of a `panel`, its area and its period. The last two are of the rows that are counted.
panel_rows <- function(panel, labels, periods, spans) {
  if (any(count_spanned(spans) > 1) || anyDuplicated(cbind(panel$areas[panel$counted], periods))) {
    abort("period", "Each polygon must have one row for each `period`. Add up or split its rows.")
  }
  if (length(unique(periods)) < length(labels)) {
    abort(
      "period", "The panel has no counts for ", list_names(labels[-periods]), ". Add them, or ",
      "give `period` as breaks that put one date in each period."
    )
  }
  cbind(panel$areas, periods[match(seq_along(panel$areas), panel$counted)])
}

# `data` with its dates, if it is polygons that repeat. `time` is what the user gave for the events.
as_panel_if_repeated <- function(data, time) {
  if (!inherits(data, "sf") || !has_only_polygons(data) || !anyDuplicated(areas_of_rows(data))) {
    return(data)
  }
  table <- sf::st_drop_geometry(data)
  named <- intersect(c(if (is.character(time)) time[1], "time", "year"), names(table))
  found <- lapply(c(as.list(setdiff(named, "year")), list(NULL), as.list(named)), function(column) {
    in_silence(event_dates(table, column))
  })
  dates <- Find(function(dates) !is.null(dates) && !anyNA(dates$start), found)
  if (is.null(dates)) {
    abort(
      "data", "The polygons of `data` repeat, as in a panel, so each row needs its time. Give ",
      "those in a column named `time`, `date` or `year`."
    )
  }
  structure(data, dates = dates)
}

#' A panel as a layer with one row for each polygon
#'
#' @param layer Anything. Only a panel is changed.
#' @param arg String: the argument's name.
#' @param formula The one that uses its columns.
#' @param calendar That of the periods.
#' @return The layer, with the `sources` of the columns that vary in time as an attribute. Those
#'   columns then number the polygons, which are their units.
#' @noRd
flattened_panel <- function(layer, arg, formula, calendar) {
  dates <- attr(layer, "dates")
  if (!inherits(layer, "sf") || is.null(dates)) {
    return(layer)
  }
  areas <- areas_of_rows(layer)
  stamps <- match(dates$start, unique(dates$start))
  if (anyDuplicated(cbind(areas, stamps))) {
    abort(arg, "`", arg, "` has a polygon twice at one time. Give it one row for each time.")
  }
  rows <- matrix(NA_integer_, max(areas), max(stamps))
  rows[cbind(areas, stamps)] <- seq_along(areas)
  flat <- layer[!duplicated(areas), ]
  names <- names(Filter(is.atomic, as.list(layer)))
  sources <- list()
  for (name in if ("." %in% all.vars(formula)) names else intersect(names, all.vars(formula))) {
    known <- which(!is.na(layer[[name]]))
    flat[[name]] <- layer[[name]][known[match(seq_len(max(areas)), areas[known])]]
    if (any(flat[[name]][areas[known]] != layer[[name]][known])) {
      values <- as_covariate_column(layer[[name]], name, formula, arg)
      sources[[name]] <- column_source(values, rows, dates[!duplicated(stamps), ], name, calendar)
      flat[[name]] <- replace(seq_len(max(areas)), is.na(flat[[name]]), NA)
    } else {
      is_gap <- is.na(layer[[name]]) & areas %in% areas[known]
      warn_of_gaps_in_constant(dates[is_gap, ], name, calendar)
    }
  }
  structure(flat, sources = sources)
}

warn_of_gaps_in_constant <- function(dates, name, calendar) {
  starts <- if (nrow(dates) > 0) on_line_of(calendar, dates, name)$start
  if (any(findInterval(starts, calendar$breaks) %in% seq_along(calendar$observed))) {
    warn(
      "covariate_na", "`", name, "` is NA at some times, and never changes where it is known. So ",
      "it is taken to be the same in every period. If it did change, give its other values."
    )
  }
}

# `rows` is a matrix of those that have each polygon's `values`, with a column for each date.
column_source <- function(values, rows, dates, name, calendar) {
  force(values)
  dated_source(function(k) values[rows[, k]], dates, name, calendar)
}
