#' Say how the events were located
#'
#' @description
#' Many events are *snapped*: they are recorded at the centre of a district or at the nearest town,
#' and not where they happened. To allow for this, a method must know which events were snapped, and
#' to what. `set_snapping()` works that out once, and stores the answer with the events. Call it
#' after [read_events()], and before any analysis.
#'
#' ```r
#' X <- read_events("events.csv", window = districts)
#' X <- set_snapping(X, districts)
#' X        # what was assumed about the events, and why
#' plot(X)  # the same on a map
#' fit <- fit_field(X)
#' ```
#'
#' Always print and plot the result, to check the assumptions. You can then give it to
#' [fit_field()], [fit_snapped()], [mmc()], [pcf_snapped()], [test_clustering()], [near_repeat()],
#' [write_report()] or any other method, without giving the districts again.
#'
#' @details
#' `set_snapping()` sorts the events into *classes*. All the events of a class were located in the
#' same way, which is one of four kinds.
#'
#' | kind | where the event truly happened |
#' |---|---|
#' | `"exact"` | at its recorded location |
#' | `"near"` | within some distance of its recorded location, as after geomasking |
#' | `"place"` | in the *catchment* of a named place, such as the area around a town |
#' | `"cell"` | anywhere in a *cell*, such as a district or a square of a grid |
#'
#' A set of cells, such as all the districts of a country, is a *partition*. A *pile* is a set of
#' duplicates: events that have exactly the same coordinates. `snapping()` returns the classes as a
#' table.
#'
#' @section Which events were snapped:
#' If you know which events were snapped, say so with the argument `snapped`. Otherwise the classes
#' are worked out in one of two ways.
#'
#' **From a precision code.** Three conflict datasets have a column that says how precisely each
#' event was located. If the events have one of these columns, its values give the classes.
#'
#' | column | at a town or a finer place | in a cell of `partition` | in a larger region |
#' |---|---|---|---|
#' | GED `where_prec` | 1, 2 | 3 | 4 and above |
#' | GTD `specificity` | 1 | 2, 3 | 4 |
#' | ACLED `geo_precision` | 1 | 2 | 3 |
#'
#' If you have polygons of the larger regions, give them too, and name each layer by its code:
#' `partition = list("3" = districts, "4" = provinces)`. Without those polygons, each larger region
#' is approximated by the area that is nearest to its recorded location.
#'
#' ACLED's code 2 stands for a district in some files, and for a nearby town in others. It is taken
#' to mean a town if you give no districts, or if its events have more than two distinct locations
#' per district, on average.
#'
#' **From the locations.** Without a precision code, an event counts as snapped if it lies at the
#' centre of its cell. If a cell has no event at its centre, the events of its largest pile count as
#' snapped, because they may have been recorded at the district's capital. Each of these two rules
#' is used only if the pattern as a whole supports it. The first rule needs far more locations at
#' the centres than chance would put there. The second rule needs the large piles to occur one to a
#' cell.
#'
#' @section Which district an event belongs to:
#' A snapped event belongs to the polygon that contains its recorded location, with two exceptions.
#' The printed result counts the exceptions, and a message says if they change any event's district.
#'
#' * **The event names its district.** The events may have a text column, such as GED's `adm_2` or
#'   ACLED's `admin2`, whose values match a text column of the polygons. The name then decides the
#'   district.
#' * **The event is at a centroid that lies outside its own district.** For example, the centroid of
#'   a district that forms a ring around a city lies in the city. An event at that centroid belongs
#'   to the ring.
#'
#' Names are matched without regard to case, accents, punctuation or words such as "district". A
#' column of provinces is used to tell apart districts that have the same name. A match is doubtful
#' if the name is still ambiguous, or if only its consonants agree. A doubtful match counts only if
#' the polygon is near the recorded location. Events of one class that share a location all follow
#' the most common name among them. To ignore the names, give `sf::st_geometry(districts)` as the
#' partition.
#'
#' Neither exception moves an event to a polygon that has less than a tenth of its area inside the
#' window.
#'
#' Boundaries change over time, so give the boundaries that the source of the events used. A warning
#' of class `spatmmc_warning_partition_doubt` tells you if the piles suggest that districts have
#' since been split or merged, or if most of the names contradict the coordinates. This check can
#' miss a few changed districts, especially if the events were recorded at capitals.
#'
#' @section Events at towns and other named places:
#' Events that were not snapped to a cell often still form piles, because each event was given the
#' coordinates of the nearest town or street. If those coordinates were taken as exact, the map
#' would show where the towns are, and not where the risk is. So each such event is taken to have
#' happened somewhere in the catchment of its place, as [near_places()] describes. A message says
#' how far the catchments reach.
#'
#' This happens by default if enough of those events repeat the location of an earlier one. The
#' threshold is 15% of the events if a precision code says that they are at towns, and a third of
#' them if there is no such code. There must also be at least ten repeats.
#'
#' To ask for catchments yourself, or to supply a gazetteer, add `near_places()` to the partition,
#' as in `partition = list(districts, near_places())`. To say that the locations are exact, give
#' `radius = 0`. To say so for one class only, name the class, as in `radius = c("1" = 0)`.
#'
#' @section Duplicates at exact locations:
#' Events with exact locations can still share a location, such as an address. The map, the curves,
#' the tests and the space-time methods treat such a pile as repeated events at that location.
#'
#' [fit_snapped()] cannot do so, because its model does not allow exact repeats. Unless you give
#' `radius`, it assumes that each pile was gathered from a disc around its location. The disc is as
#' large as would be needed to hold that many events, but its radius is at most the median distance
#' from a pile to the next location. The confidence intervals of [mmc()] make the same assumption.
#'
#' @section Subsetting and changing the events:
#' The classes, the cells and the dates stay with their events when you use `[`, `subset()`,
#' `split()`, `unique()` or `saveRDS()`, or assign new marks. They are not worked out again, so a
#' part of the data is analysed under the same assumptions as the whole.
#'
#' Call `set_snapping()` again in these two cases:
#'
#' * You used a function that builds a new pattern, such as `shift()`, `rescale()`, `superimpose()`
#'   or `as.ppp()`. These functions return a plain pattern, without the stored snapping.
#' * You changed the coordinates, or a column from which the classes, the districts or the dates
#'   were read. The methods refuse such a pattern until you call `set_snapping()` again.
#'
#' You can also give `partition`, `snapped`, `radius` or `time` later, to `set_snapping()` or
#' directly to a method. Any value other than `NULL` replaces the stored one. With a new `partition`
#' or `snapped`, the classes are worked out again. To see what you would get by ignoring the
#' snapping, give `snapped = FALSE`.
#'
#' @param X The events: a point pattern (`ppp`), such as the result of [read_events()], or `sf`
#'   points. `snapping()` takes a point pattern or any fitted model.
#' @param partition The cells that events were snapped to. Leave it out if no event was snapped to a
#'   cell. One of:
#'   * `sf` polygons, such as districts, or the path of a file of them. A model's formula can later
#'     use their columns;
#'   * a number, which is the side of the squares of a grid;
#'   * a spatstat tessellation (`tess`);
#'   * snap points, as a `ppp` or `sf` points. The cell of each point is the area nearest to it;
#'   * the result of [near_places()] or of [infer_partition()];
#'   * a list of these, named by the classes that were snapped to each.
#' @param snapped Which events were snapped: a logical vector, a vector with a class for each event,
#'   or a string that names such a column of the events. By default it is worked out from a
#'   precision code or from the locations, as [set_snapping()] describes.
#' @param ... Must be empty, except in `plot()` of a pattern. If you give `plot()` any argument of
#'   `spatstat.geom::plot.ppp()`, it draws the events as a plain pattern on one map. Use that if you
#'   want to add layers to the map.
#' @param radius A number, or a vector of numbers named by class: how far an event may be from its
#'   recorded location, if the event was not snapped to a cell. It is in the unit of the
#'   coordinates, which is km after [read_events()]. Give it for events that were displaced on
#'   purpose (geomasking). For events at named places, it sets how far the catchments reach. 0 says
#'   that the locations are exact.
#' @param time When the events happened: a vector of dates, date-times or numbers; a character
#'   vector that names columns of the events; or the result of [event_dates()]. The page of
#'   `event_dates()` lists the formats that are understood. By default the columns are searched for
#'   dates. The events do not need to have any.
#' @inheritParams k_function
#' @return `set_snapping()` gives `X` with the snapping stored in it. The result is still a point
#'   pattern (`ppp`).
#'
#'   `plot()` draws a map for each class, with the cells and a circle for each pile. Look for large
#'   piles in a class that is taken as exact, and for piles far from the middle of their cells.
#'   Either suggests that the cells or the classes are wrong.
#'
#'   `snapping()` gives a data frame with a row for each class that has events, and these columns:
#'   * `class`: the label of the class, such as its precision code.
#'   * `events`: how many events it has.
#'   * `kind`: `"exact"`, `"near"`, `"place"` or `"cell"`.
#'   * `width`: how wide the area is in which an event may have happened. For `"near"` it is the
#'     diameter of the disc. For `"place"` and `"cell"` it is the side of a square with the mean
#'     area of the catchments or cells.
#'   * `reason`: why the class is treated in this way, in words.
#' @seealso `vignette("event-files")` for examples with real files.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' X
#' plot(X)
#' snapping(X[X$x < 500])
#' coef(fit_snapped(X))
#' @order 1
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
