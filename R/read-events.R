#' Read a file of events
#'
#' @description
#' `read_events()` reads events into the form that the other functions take. It reads downloads from
#' UCDP GED, the GTD, ACLED and police.uk as they come, and any other table or spatial layer of
#' points. It finds the coordinates, projects them to kilometres, and keeps the events that are
#' inside your study region.
#'
#' ```r
#' districts <- sf::st_read("districts.geojson")
#' X <- read_events("events.csv", window = districts)
#' dropped_events(X)                # the rows that were left out, and why
#' X <- set_snapping(X, districts)  # the next step: say how the events were located
#' ```
#'
#' The result is a *point pattern*, of spatstat's class `ppp`. It holds the coordinates, the study
#' region (the *window*), and the file's other columns (the *marks*). `head(X$marks)` shows those
#' columns, and `subset(X, type == "riot")` selects events by them.
#'
#' @details
#' The pattern remembers its projection, also after subsetting. So districts and covariates that you
#' give later may be in any coordinate system, and [to_sf()] can convert results back to `sf`.
#'
#' A message says what was read. It names the projection and the columns of dates. The dates stay in
#' the marks as they were written, and [event_dates()] interprets them when they are needed. The
#' message also counts the rows that were left out for each reason: no coordinates, coordinates of
#' (0, 0), impossible coordinates, a location outside the window, or a count of 0.
#'
#' @section File formats:
#' `file` may be delimited text such as CSV, an Excel file (which needs the readxl package), an
#' `.rds` or `.RData` file, or any format that sf reads.
#'
#' A text file needs no preparation in any of these cases:
#'
#' * It is compressed. It can be up to 2 GB once unpacked.
#' * Its encoding is UTF-8, UTF-16 or Windows-1252, with or without a byte-order mark.
#' * Its fields are separated by commas, semicolons, tabs or vertical bars.
#' * It has decimal commas, a title above the header, empty rows, or a row of HXL (Humanitarian
#'   Exchange Language) tags.
#'
#' No line is lost silently: every line that is not blank becomes part of a row, or is counted in
#' the message. A quotation mark inside a quoted field may be doubled, or may follow a backslash. A
#' stray quotation mark is kept as text if the table is regular when it is read that way. If a
#' quotation mark could be hiding rows, an error names its line; see the argument `quote`.
#'
#' Ctrl-C interrupts between the steps of reading. On a file of hundreds of MB, one step can take
#' several seconds.
#'
#' @section Finding the coordinates:
#' The coordinates are found in columns with names like `longitude` and `latitude`, `lon` and `lat`,
#' `x` and `y`, or `easting` and `northing`, in upper or lower case. A name that a shapefile has
#' shortened is still recognised. For other names, give `coords`.
#'
#' If the coordinates are ambiguous, an error says why. That happens if the table has two such pairs
#' of columns, if longitude and latitude seem to be swapped, or if there is text among the numbers.
#'
#' @section Several files:
#' If `file` is several paths, a folder, or a zip or tar archive, the tables are joined into one
#' pattern. Their columns are matched by name.
#'
#' In a folder or an archive, files without coordinates are skipped. In a download from police.uk
#' that has street crimes, the files of outcomes and of searches are skipped too. The message names
#' the skipped files. If tables of different kinds remain, choose among them with `members`.
#'
#' A spatial file can have several layers. If just one layer has points, that layer gives the
#' events. If just one layer has polygons, that layer gives the window.
#'
#' @section Rows that are not one event:
#' In some tables, a row stands for several events. A row of ACLED's aggregated files is repeated as
#' many times as its `EVENTS` column says. For any other table of counts at points, name the column
#' of counts as `counts`. If a column looks like such a count, you get a warning until you either
#' name it or set `counts = FALSE`.
#'
#' In other tables, several rows stand for one event. Police files often have a row for each victim
#' of an incident, and those rows look like a tight cluster. The message points this out if a column
#' such as `incident_id` repeats at nearby locations. The rows are kept, because it is your choice
#' whether to count victims or incidents.
#'
#' @section Projection:
#' The methods measure distances in a plane, so longitude and latitude must be projected. Unless you
#' give `projection`, the first of these that is accurate enough is used:
#'
#' 1. the projected coordinate system that the events or the window already have, if it distorts
#'    distances by at most 2%;
#' 2. the UTM zone of the window, if it distorts distances by at most 1%;
#' 3. an equal-area projection that is centred on the window.
#'
#' If distances are distorted by more than 5%, there is a warning of class
#' `spatmmc_warning_distortion`. The same check applies to a system that the package did not choose,
#' such as your `projection`, or the system of `sf` points that you give directly to [mmc()].
#'
#' A window, a set of districts or a grid may have a missing or undefined coordinate system. It is
#' then assumed to be in whichever system lines it up with the other data: the system of the
#' original events, the projection of the pattern, or longitude and latitude. A message says which
#' was assumed.
#'
#' In longitude and latitude, the edge of a polygon is taken to be a straight line on a map of those
#' coordinates. An edge that spans over 270 degrees of longitude is taken to cross the 180th
#' meridian instead. Heights are ignored, curved edges are replaced by short straight ones, and
#' rings that are open are closed.
#'
#' @param file Character vector: the paths of one or more files, archives or folders. It can also be
#'   a data frame, or `sf` points.
#' @param window The study region, in which events could have been recorded. Give `sf` polygons, the
#'   path of a file of them, or a spatstat window (`owin`). The union of the polygons is used, so
#'   you can give the districts. Invalid polygons are repaired, and slivers between neighbours are
#'   filled. If you leave `window` out, the convex hull of the events is used, with a warning.
#' @param coords Character vector: the names of the column of longitude (or x) and the column of
#'   latitude (or y), in that order. By default they are found from their names.
#' @param crs The coordinate system of those columns, in any form that `sf::st_crs()` takes, such as
#'   an EPSG number. The default is WGS84 if the values could be degrees, and otherwise the system
#'   of the window.
#' @param ... Must be empty.
#' @param projection The projected coordinate system to work in, in any form that `sf::st_crs()`
#'   takes. By default it is chosen for you; see the section "Projection".
#' @param encoding String: the encoding of a text file. It is needed only for encodings other than
#'   UTF-8, UTF-16 and Windows-1252.
#' @param sheet A string or a number: the name or the position of an Excel sheet. The default is the
#'   sheet that has coordinates.
#' @param quote String: how to treat quotation marks in a text file. With `'"'`, a quotation mark at
#'   the start of a field always opens a quoted field, even if that field then spans lines that look
#'   like rows. With `""`, quotation marks never join fields or lines. By default this is worked out
#'   from the file.
#' @param members String: a regular expression. Only the files whose names match it are read from a
#'   folder or an archive.
#' @param counts String: the name of a column that says how many events each row stands for. Give
#'   `FALSE` to say that each row is one event.
#' @return `read_events()` gives a point pattern (`ppp`). Its marks are the other columns of the
#'   file. Its coordinates are in kilometres. If neither the events nor the window have a coordinate
#'   system, the coordinates keep their own unit.
#'
#'   `dropped_events()` gives a data frame of the rows that were left out. It has their original
#'   columns, and these:
#'   * `row`: the row's position among the rows of data.
#'   * `reason`: why the row was left out.
#'   * `file`: the file that the row came from, if several files were read.
#' @seealso [set_snapping()] for the next step, [describe_duplicates()] to see how many events share
#'   a location, and `vignette("event-files")` for examples.
#' @references
#' Pebesma, E. (2018) Simple features for R: standardized support for spatial vector data. *The R
#' Journal* 10, 439-446.
#'
#' Sundberg, R. and Melander, E. (2013) Introducing the UCDP Georeferenced Event Dataset. *Journal
#' of Peace Research* 50, 523-532.
#' @examplesIf requireNamespace("sf", quietly = TRUE)
#' counties <- system.file("shape/nc.shp", package = "sf")
#' events <- data.frame(
#'   Longitude = c(-78.64, -78.64, -80.84, NA, -84.39),
#'   Latitude = c(35.78, 35.78, 35.23, NA, 33.75), where_prec = c(3, 3, 1, 6, 1)
#' )
#' X <- read_events(events, window = counties)
#' X
#' dropped_events(X)
#' @export
read_events <- function(file, window, coords = NULL, crs = NULL, ..., projection = NULL,
                        encoding = NULL, sheet = NULL, quote = NULL, members = NULL,
                        counts = NULL) {
  check_dots_empty(...)
  check_given("file")
  options <- reading_options(coords, crs, encoding, sheet, quote, members)
  counts <- check_counts_argument(counts)
  with_clock({
    events <- read_source(file, options)
    events_to_pattern(events, if (!missing(window)) window, projection, counts = counts)
  })
}

reading_options <- function(coords, crs, encoding, sheet, quote, members) {
  if (!is.null(coords) && (!is.character(coords) || length(coords) != 2 || anyNA(coords))) {
    abort("coords", "`coords` must name two columns, as in `c(\"lon\", \"lat\")`.")
  }
  if (!any(vapply(list(NULL, "", "\""), identical, TRUE, quote))) {
    abort("quote", "`quote` must be `'\"'`, `\"\"` or NULL, not ", describe_value(quote), ".")
  }
  list(
    coords = coords, crs = if (!is.null(crs)) check_crs(crs, "crs"), encoding = encoding,
    sheet = if (is.null(sheet) || is_number(sheet)) sheet else check_string(sheet, "sheet"),
    quote = quote,
    members = if (!is.null(members)) check_string(members, "members")
  )
}

#' @rdname read_events
#' @param X A point pattern from `read_events()`.
#' @export
dropped_events <- function(X) {
  check_given("X")
  dropped <- attr(X, "spatmmc_dropped")
  if (is.null(dropped)) {
    abort("pattern", "`X` has no record of dropped rows. Pass what `read_events()` returned.")
  }
  dropped
}

#' @param events The result of `read_source()`.
#' @param window,projection What the user gave, or `NULL`.
#' @param in_km Logical: whether a planar system that is kept is rescaled to km.
#' @param counts As for `row_counts()`.
#' @noRd
events_to_pattern <- function(events, window, projection = NULL, in_km = TRUE, counts = NA) {
  xy <- events$xy
  is_missing <- is.na(xy[, 1]) | is.na(xy[, 2])
  if (all(is_missing)) {
    abort("file", "No row has coordinates. Check `file`, or name the columns with `coords`.")
  }
  site <- with_gis(
    "window", settle_site(events, xy[!is_missing, , drop = FALSE], window, projection, in_km)
  )
  planar <- site$to_plane(xy)
  tick()
  reason <- rep(NA_character_, nrow(xy))
  reason[!window_covers(site$window, planar)] <- "outside the window"
  if (site$is_degrees) {
    reason[!could_be_degrees(xy)] <- "impossible coordinates"
  }
  if (!is.null(site$projection)) {
    reason[which(xy[, 1] == 0 & xy[, 2] == 0)] <- "at (0, 0)"
  }
  reason[is_missing] <- "no coordinates"
  is_kept <- is.na(reason)
  check_placement(xy, is_kept, is_missing, site)

  counted <- row_counts(events$table[events$others], counts, names(events$table))
  reason[intersect(which(is_kept), which(counted$counts == 0))] <- "a count of 0"
  is_kept <- is.na(reason)
  rows <- if (is.null(counted)) which(is_kept) else rep(which(is_kept), counted$counts[is_kept])
  X <- new_pattern(as_xy_list(planar[rows, , drop = FALSE]), site$window)
  marks <- events$as_marks(events$table[is_kept, events$others, drop = FALSE])
  X <- set_table_marks(X, if (is.null(counted)) marks else repeat_rows(marks, counted, is_kept))
  origin <- list(row = events$rows, reason = reason, file = events$files)
  dropped <- data.frame(
    lapply(Filter(length, origin), `[`, !is_kept), events$table[!is_kept, , drop = FALSE],
    row.names = NULL, check.names = FALSE
  )
  notes <- c(events$notes, if (is.null(counted)) note_on_incidents(X) else counted$note)
  report_reading(X, dropped, site, notes)
  as_events(X, dropped)
}

check_placement <- function(xy, is_kept, is_missing, site) {
  if (sum(is_kept) > sum(!is_missing) / 2) {
    return(invisible())
  }
  if_swapped <- sum(window_covers(site$window, site$to_plane(xy[, 2:1, drop = FALSE])))
  if (if_swapped > max(2 * sum(is_kept), sum(!is_missing) / 100)) {
    abort(
      "swapped", "Longitude and latitude (x and y) look swapped: the window holds ",
      count_of(sum(is_kept), "event"), " as they are, but ", format_count(if_swapped),
      " the other way round. Give `coords` with the column that really holds longitude first."
    )
  }
  if (!any(is_kept)) {
    abort(
      "window", "No event is inside `window`; the first is at (",
      toString(format_number(xy[which(!is_missing)[1], ], 7)), "). Check `window` and `crs`."
    )
  }
}

report_reading <- function(X, dropped, site, notes) {
  reasons <- table(dropped$reason)
  code <- precision_code(X)
  dates <- if (is.data.frame(X$marks)) find_date_columns(X$marks)
  inform("reading", paste(collapse = "\n", c(
    paste0(
      "Read ", count_of(X$n, "event"),
      if (!is.null(site$projection)) {
        paste0(", in ", site$projection$name, " (", site$projection$unit, ")")
      },
      if (!is.null(code)) paste0(", with the precision code `", code$column, "`"), "."
    ),
    if (length(dates) > 0) paste0("The dates are in ", quote_all(names(X$marks)[dates], "`"), "."),
    notes, site$notes,
    if (nrow(dropped) > 0) {
      paste0(
        "Left out ", count_of(nrow(dropped), "row"), ": ",
        paste0(names(reasons), " (", format_count(c(reasons)), ")", collapse = ", "),
        ". See `dropped_events()`."
      )
    }
  )))
}
