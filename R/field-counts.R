# Layers with a column of counts, as events. Those of a polygon were snapped to it.

# Points are single events, unless a column is named as their counts.
has_counts <- function(X, counts, lambda) {
  if (!inherits(X, "sf")) {
    if (!is.null(counts)) {
      refuse_tolls(counts, X$marks)
      abort(
        "counts", "`counts` is for an <sf> layer as `X`. For a file whose rows stand for several ",
        "events, give it to `read_events()`."
      )
    }
    return(is_polygon_layer(X))
  }
  !is.null(counts) || inherits(lambda, "formula") && length(lambda) == 3 || is_polygon_layer(X)
}

has_only_polygons <- function(layer) {
  is_polygon_layer(layer) && !any(are_points(layer))
}

abort_weights <- function(opening) {
  abort(
    c("weights", "counts"), opening, " The model counts events that happen one by one. A weight, ",
    "such as the deaths in each event, would pass one massacre off as hundreds of separate ",
    "events, and give false hot spots with far too narrow intervals. Fit the events themselves, ",
    "or only those above some toll. ",
    "For separate cases that are totalled by place, use `counts`."
  )
}

# "deaths" are separate cases in a table of disease, but a toll in a file of events.
refuse_tolls <- function(column, table) {
  name <- if (is.character(column)) plain_name(column[1]) else ""
  has_code <- any(plain_name(names(table)) %in% c("whereprec", "geoprecision", "specificity"))
  is_toll <- grepl("^(best|fatalities|casualties|killed|wounded|nkill|nwound)$", name) ||
    has_code && grepl("^(deaths|high$|low$)", name)
  if (is_toll) {
    abort_weights(paste0("`", column, "` is the toll of each event, and not a count of events."))
  }
}

#' @param X An `sf` layer.
#' @param column The result of `count_column()`.
#' @param variables Character vector: those of the formula.
#' @param given A list of the `partition`, `snapped`, `radius` and `window`.
#' @return A list: the `events`, from `located_events()`; the `layers` whose columns a formula may
#'   name; the arguments to be `kept`; any `types`; and any default for `precision`.
#' @noRd
counted_events <- function(X, column, variables, given) {
  for (name in column) {
    refuse_tolls(name, X)
  }
  if (has_only_polygons(X)) {
    refuse_with_polygons(given)
    counted <- counts_as_events(X, column)
    X[column] <- counted$columns
    events <- located_events(counted$X, counted$partition, TRUE, NULL, NULL)
    return(list(
      events = events, layers = list(X = X[!names(X) %in% column]), types = counted$types,
      kept = list(X = X, counts = column)
    ))
  }
  if (length(column) > 1) {
    abort(
      "counts", "Only polygons can have a column of counts for each type. Give each point a row ",
      "for each type, and name the column of the types as `by`."
    )
  }
  X[[column]] <- check_total(check_counts(X[[column]], column, allows_na = FALSE), column)
  is_polygon <- is_polygon_layer(X) & !are_points(X)
  others <- X[names(X) != column]
  found <- if (any(is_polygon)) {
    refuse_with_polygons(given[c("partition", "snapped")])
    with_gis("X", mixed_events(X, X[[column]], is_polygon, given))
  } else {
    point_events(others, X[[column]], any(variables %in% names(others)), given)
  }
  c(found, list(
    layers = list(X = others),
    kept = list(X = X, counts = column, window = found$events$pattern$X$window)
  ))
}

refuse_with_polygons <- function(given) {
  for (name in names(Filter(Negate(is.null), given))) {
    abort(name, "Polygons with counts need no `", name, "`. Leave it out.")
  }
}

# A table that has places without events, or their covariates, lists all the places that there are.
point_events <- function(points, counts, has_covariates, given) {
  rows <- rep(seq_along(counts), counts)
  if (is.null(given$partition) && is.null(given$radius) && (has_covariates || any(counts == 0))) {
    given$partition <- near_places(sf::st_geometry(points))
  }
  snapped <- if (length(given$snapped) == length(counts)) given$snapped[rows] else given$snapped
  events <- located_events(points[rows, ], given$partition, snapped, given$radius, given$window)
  list(events = events)
}

mixed_events <- function(X, counts, is_polygon, given) {
  shapes <- sf::st_geometry(X)
  regions <- read_regions(shapes[is_polygon], "X")
  flat <- sf::st_make_valid(sf::st_set_crs(shapes, NA))
  is_within <- lengths(sf::st_intersects(flat[!is_polygon], flat[is_polygon])) > 0
  window <- given$window
  if (is.null(window) && !all(is_within)) {
    inform(
      "window", "Some of the points are in none of the polygons, so the window is taken to be the ",
      "convex hull of them all. If the study region is another, give it as `window`."
    )
    hull <- sf::st_convex_hull(sf::st_combine(sf::st_convex_hull(flat)))
    # A point on the very edge could fall outside once it is projected.
    window <- sf::st_set_crs(sf::st_buffer(hull, 0.005 * sqrt(sf::st_area(hull))), sf::st_crs(X))
  }
  rows <- rep(seq_along(counts), counts)
  places <- sf::st_set_crs(sf::st_point_on_surface(flat), sf::st_crs(X))
  points <- sf::st_sf(row = rows, geometry = places[rows])
  pattern <- with_window(points, if (is.null(window)) regions else window)
  separate_features(regions, pattern$window, "X", which(is_polygon))
  partition <- as_partition(regions, pattern$window)
  partition$claims <- list()
  is_snapped <- is_polygon[unlist(pattern$marks)]
  list(
    events = located_events(pattern, partition, is_snapped, given$radius, NULL),
    # Where the polygons have no exact events, the layer's layout alone says which are snapped.
    precision = if (!any(is_within)) ~1
  )
}

#' Which column has the counts, or which have those of each type?
#'
#' @param X An `sf` layer.
#' @param counts,lambda What the user gave.
#' @noRd
count_column <- function(X, counts, lambda) {
  numbers <- names(Filter(is.numeric, as.list(X)))
  columns <- names(Filter(is.atomic, as.list(X)))
  usual <- columns[tolower(columns) %in% c("count", "counts", "n", "events", "cases")]
  usual <- if (any(usual %in% numbers)) intersect(usual, numbers) else usual
  named <- unique(Filter(length, list(count_names(counts), response_names(lambda))))
  column <- if (length(named) == 0) usual[length(usual) == 1] else
    unique(named[[1]])[length(named) == 1]
  lacking <- setdiff(column, columns)
  if (length(column) == 0 || length(lacking) > 0) {
    abort(
      "counts", if (length(lacking) > 0) paste0("The layer has no column `", lacking[1], "`. "),
      "Name one column of the layer as its counts, by `counts` or as in ",
      "`lambda = cases ~ 1`. ",
      "The numeric ones are: ", if (length(numbers) == 0) "none" else list_names(numbers), "."
    )
  }
  column
}

count_names <- function(counts) {
  each <- if (is.character(counts) && length(counts) > 0) unname(counts) else list(counts)
  if (!is.null(counts)) vapply(each, check_string, "", "counts", USE.NAMES = FALSE)
}

response_names <- function(lambda) {
  if (!inherits(lambda, "formula") || length(lambda) != 3) {
    return(NULL)
  }
  code <- lambda[[2]]
  is_several <- is.call(code) && identical(code[[1]], quote(cbind))
  vapply(if (is_several) unname(as.list(code)[-1]) else list(code), deparse1, "")
}

check_counts <- function(counts, column, allows_na = TRUE) {
  counts <- read_numbers(counts, column, "counts", is_whole = TRUE)
  counts[is.nan(counts)] <- NA
  check_whole_counts(
    counts, column, allows_na = allows_na, paste(
      "For a rate, give the counts and an offset. For an unknown count,",
      if (allows_na) "write `NA`." else "drop the row, and leave its area out of `window`."
    )
  )
  counts <- without_no_data(counts, column, least = 999)
  if (anyNA(counts)) {
    warn(
      "counts_na", "`", column, "` is NA for ", count_of(sum(is.na(counts)), "polygon"),
      ", which will be left out of the map. Where there were no events, write 0."
    )
  }
  counts
}

# `counts` are those of all types together, from one `column` or several.
check_total <- function(counts, column) {
  if (sum(counts > 0, na.rm = TRUE) < 2 || sum(counts, na.rm = TRUE) > limits$counted) {
    abort(
      "counts", "`", paste(column, collapse = " + "), "` must have events in at least two ",
      "polygons or points, and at most ", format_count(limits$counted), " in all."
    )
  }
  counts
}

#' @param X `sf` polygons.
#' @param column The result of `count_column()`.
#' @return A list: `X`, a `ppp` whose marks are the rows of the polygons; the `partition`; the
#'   `columns`, as numbers; and the `types`, if those are several.
#' @noRd
counts_as_events <- function(X, column) {
  columns <- Map(check_counts, as.list(X)[column], column)
  counts <- check_total(Reduce(`+`, columns), column)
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
    marks <- data.frame(row = rows[index])
    if (length(column) > 1) {
      each <- do.call(rbind, columns)[, rows]
      marks$type <- factor(column[rep(row(each), each)], column)
    }
    list(
      X = as_events(set_table_marks(events, marks), NULL), partition = partition, columns = columns,
      types = if (length(column) > 1) new_types(marks$type, "type")
    )
  })
}
