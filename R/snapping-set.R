#' Say how the events were located
#'
#' Many events are recorded at the centre of a district, and may truly have happened anywhere in it.
#' Every method needs to know which events those are, and what the districts are. `set_snapping()`
#' settles that once, and stores it with the events. Print and plot the result to check what was
#' assumed. Then give it alone to [fit_field()], [fit_snapped()], [mmc()], [pcf_snapped()],
#' [test_clustering()], [near_repeat()], [write_report()] or any other method.
#'
#' The events fall into *classes*, each of which is located in one way. An event is at its recorded
#' place, or within some distance of it, or near a named place such as a town, or anywhere in the
#' *cell* that holds it, such as its district. `snapping()` gives the classes as a table.
#'
#' @section Which events were snapped:
#' If `snapped` is `NULL` and the marks have a precision code, the code gives the classes:
#'
#' | code | at a town or a finer place | in a cell of `partition` | in larger regions |
#' |---|---|---|---|
#' | GED `where_prec` | 1, 2 | 3 | 4 and above |
#' | GTD `specificity` | 1 | 2, 3 | 4 |
#' | ACLED `geo_precision` | 1 | 2 | 3 |
#'
#' Give the larger regions too, as in `partition = list("3" = districts, "4" = provinces)`.
#' Otherwise the area nearest to each of their recorded places stands in for them. ACLED's code 2
#' means a town instead if its places are more than two to a district, or no districts are given.
#'
#' Without a code, an event counts as snapped if it is at the centre of its cell. In a cell with no
#' such event the largest pile does, since the recorded place may be the district's capital. Each
#' rule is used only if the whole pattern supports it: far more places must be at the centres than
#' chance would put there, and the large piles must come one to a cell.
#'
#' @section Which district an event belongs to:
#' A snapped event belongs to the polygon that holds its recorded place, with two exceptions. Both
#' are counted in the printed result, and a message says when they change an event's district.
#'
#' * **The event names its district.** If a text column of the marks, such as GED's `adm_2` or
#'   ACLED's `admin2`, repeats the names in a text column of the polygons, the name decides. Case,
#'   accents, punctuation and words such as "district" are ignored. A column of provinces tells
#'   districts of one name apart. A name that is still ambiguous, or that shares only its consonants
#'   with a polygon's, counts only if that polygon is near the recorded place. Events of one class
#'   at one place all follow their commonest name. To ignore the names, give
#'   `sf::st_geometry(districts)`.
#' * **The event is at a centroid that lies outside its district,** as that of a ring around a city
#'   does. It then belongs to that district.
#'
#' Neither exception moves an event to a polygon that has less than a tenth of its area in the
#' window.
#'
#' Boundaries change, so give those that the source used. A warning of class
#' `spatmmc_warning_partition_doubt` says when the piles suggest that districts were split or merged
#' since, or when most of the names contradict the coordinates. It can miss a few changed districts,
#' above all if the events were recorded at capitals.
#'
#' @section Named places:
#' Events that were not snapped to a cell often still pile up, because each was given the
#' coordinates of the nearest town or street. Taking those as exact would map the list of towns, and
#' not the risk. So each such event is taken to have happened in the catchment of its place, as
#' [near_places()] describes. A message gives the reach of the catchments.
#'
#' This is the default if over 15% of those events repeat a place and a precision code says that
#' they are at towns; or if over a third do, without such a code. To ask for it yourself, or to give
#' a gazetteer, add `near_places()` to `partition`. To say that the places are exact, give
#' `radius = 0`, or `radius = c("1" = 0)` for one class.
#'
#' @section Piles at exact places:
#' Events that are taken as exact can still share a place, such as an address. The map, the curves,
#' the tests and the methods in time take them as repeats at that place. [fit_snapped()] cannot,
#' since its model has no repeats. Unless you give `radius`, it takes each pile as gathered from a
#' disc that would hold a pile of that size, with a radius of at most the median distance from a
#' pile to the next place. So do the intervals of [mmc()].
#'
#' @section Changing the pattern:
#' The classes, the cells and the dates stay with their events through `[`, `subset()`, `split()`,
#' `unique()`, new marks and `saveRDS()`. They are not worked out again, so each part of a pattern
#' is analysed as the whole was.
#'
#' Functions that build a new pattern, such as `shift()`, `rescale()`, `superimpose()` and
#' `as.ppp()`, return a plain one. Call `set_snapping()` after those. Call it again, too, if you
#' change the coordinates, or the columns that gave the classes, the districts or the dates. The
#' methods refuse the pattern until you do.
#'
#' A `partition`, `snapped`, `radius` or `time` that you give later, here or to any method, replaces
#' the stored one, unless it is `NULL`. A new `partition` or `snapped` makes it work out the classes
#' again. To see what ignoring the snapping would give, use `snapped = FALSE`.
#'
#' @param X The events: a point pattern (`ppp`), such as one from [read_events()], or `sf` points.
#'   For `snapping()`, a pattern or any fit.
#' @param partition The cells, in any form that [delta_thirds()] takes: `sf` polygons or a file of
#'   them, a `tess`, the side of a square, snap points, [near_places()], or the guess of
#'   [infer_partition()]. It can also be a list of those, named by the classes that were snapped to
#'   each. Leave it out if no event was snapped to a cell. A formula may later name the columns of
#'   the polygons.
#' @param snapped Which events were snapped: a logical vector, a class for each event, or the name
#'   of such a column of the marks. By default it is worked out, as described below.
#' @param ... For `plot()`, any argument of `spatstat.geom::plot.ppp()`, which then draws the plain
#'   pattern on one map. Use that if you want to add layers. Otherwise it must be empty.
#' @param radius A number, or numbers named by class: how far from its recorded place an event that
#'   is not in a cell may be. Give it for events that were displaced on purpose (geomasking). For
#'   named places it is their reach, and 0 says that they are exact.
#' @param time When the events happened: a vector of dates, date-times or numbers; the names of
#'   columns of the marks; or the result of [event_dates()], which lists the forms. By default the
#'   marks are searched, and need not have any dates.
#' @inheritParams k_function
#' @return `set_snapping()` gives `X`, which is still a `ppp`. `plot()` draws each of its classes:
#'   the cells, and a circle for each pile of events. A large pile in an exact class, or piles far
#'   from the middle of their cells, suggest that the cells or the classes are wrong.
#'
#'   `snapping()` gives a data frame with a row for each `class` that has events. It has their
#'   number, `events`; their `kind`, which is `"exact"`, `"near"`, `"place"` or `"cell"`; the
#'   `width` of their disc, or of a square as large as their mean cell or catchment; and the
#'   `reason` for that choice.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' X
#' plot(X)
#' snapping(X[X$x < 500])
#' coef(fit_snapped(X))
#' @export
set_snapping <- function(X, partition = NULL, snapped = NULL, ..., radius = NULL, time = NULL,
                         window = NULL) {
  check_dots_empty(...)
  check_given("X", topic = "pattern")
  if (is_polygon_layer(X)) {
    abort("pattern", "Polygons with counts need no snapping. Give them to `fit_field()` as `X`.")
  }
  note_null_partition(X)
  earlier <- stored_record(X)
  if (is_outdated(X)) {
    given <- list(partition = partition, snapped = snapped, radius = radius)
    given <- with_stored(given, earlier, X)
    events <- do.call(read_geocoding, c(list(without_snapping(X), window = window), given))
  } else {
    events <- read_geocoding(X, partition, snapped, radius, window)
  }
  X <- without_snapping(events$pattern$X)
  snapping <- classify(events, infers_radii = TRUE)
  # Refuses a radius for a class that is not there.
  set_radii(snapping$precisions, events$given$radius)
  dates <- dates_to_carry(X, time, earlier$dates)
  read <- c(code_column(X, events), date_columns(X, dates$named), name_columns(snapping))
  with_snapping(X, list(
    format_version = snapping_format_version, x = X$x, y = X$y, columns = marks_named(X, read),
    given = events$given, partitions = events$partitions, area = events$pattern$area,
    snapping = snapping, dates = dates
  ))
}

# The name of the column of the marks that gives the classes, if any does.
code_column <- function(X, events) {
  snapped <- events$given$snapped
  if (!is.null(snapped)) {
    named_column(snapped, X)$column
  } else {
    precision_code(X)$column
  }
}

# The names of the marks that date the events. `named` is that of `dates_to_carry()`.
date_columns <- function(X, named) {
  if (!is.data.frame(X$marks)) {
    return(if (is.null(named) && inherits(X$marks, date_classes)) "marks")
  }
  found <- if (is.null(named)) find_date_columns(X$marks) else date_columns_called(named, X$marks)
  names(X$marks)[found[!is.na(found)]]
}

#' The dates for a record
#'
#' @param X A plain `ppp`.
#' @param time What the user gave.
#' @param earlier The result of this function for the record that `X` had, or `NULL`.
#' @return A list: the `periods`, or `NULL`; the columns that were `named`, which are none if the
#'   dates themselves were given, and `NULL` if the marks were searched; and any `failure` of that
#'   search, which is not raised, since a map needs no dates.
#' @noRd
dates_to_carry <- function(X, time, earlier) {
  if (is.null(time) && length(date_columns(X, earlier$named)) == 0) {
    return(if (is.null(earlier)) list(periods = NULL, named = NULL, failure = NULL) else earlier)
  }
  time <- if (is.null(time)) earlier$named else time
  named <- if (is.null(time) || names_dates(time, X)) time else character()
  tryCatch(
    list(periods = check_times(time, X), named = named, failure = NULL),
    spatmmc_error = function(cause) {
      if (!is.null(time)) {
        stop(cause)
      }
      list(periods = NULL, named = NULL, failure = conditionMessage(cause))
    }
  )
}
