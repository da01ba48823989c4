#' Read events into a planar point pattern
#'
#' Takes an export from UCDP GED, the GTD, ACLED or police.uk, or any table or layer of points, and
#' returns a `ppp` in kilometres that remembers its projection. A `partition` in any coordinate
#' system then lines up with it, also after subsetting, and [to_sf()] takes results back.
#'
#' One message names the projection and counts the rows that were left out, by reason: no
#' coordinates, at (0, 0), impossible coordinates, or outside the window. `dropped_events()` returns
#' those rows. It also names the columns of dates, which stay as written; see [event_dates()].
#'
#' @section Files:
#' `file` may be delimited text, an Excel file (which needs readxl), `.rds` or `.RData`, or anything
#' that sf reads. Text may be compressed, and up to 2 GB once unpacked. It may have a byte-order
#' mark; be in UTF-8, UTF-16 or Windows-1252; use commas, semicolons, tabs or bars; and have decimal
#' commas, a title above the header, empty rows, or a row of HXL tags.
#'
#' Every line that is not blank becomes part of a row, or is counted in the message. Quotes inside
#' a quoted field may be doubled or follow a backslash, and a stray one is kept as text if the table
#' is regular that way. If a quote could hide rows, the error names its line.
#'
#' Coordinates are found in columns named like `longitude` and `latitude`, `lon` and `lat`, `x` and
#' `y`, or `easting` and `northing`, in any case. What is ambiguous is an error that names the
#' cause: two such pairs, longitude and latitude swapped, or text among the numbers. A name that a
#' shapefile has shortened is still recognised.
#'
#' Ctrl-C takes effect between the steps of reading. On a file of hundreds of MB, one step can take
#' several seconds.
#'
#' @section Several files:
#' Several paths, a folder, or a zip or tar archive are joined into one pattern, by the names of
#' their columns. In a folder or an archive, files without coordinates are passed over, as are
#' police.uk's outcomes and searches beside its street crimes; the message names them. If tables of
#' different kinds remain, choose with `members`. From a file with several layers, the only one of
#' points gives the events, and the only one of polygons the window.
#'
#' @section Rows that are not one event:
#' A row of ACLED's aggregated files is repeated as often as its `EVENTS` column says. For another
#' table of counts at points, name the column as `counts`. A column that looks like such a count
#' gives a warning until you do so, or set `counts = FALSE`.
#'
#' Police files often have a row for each victim of an incident, which looks like a tight cluster.
#' The message says so if a column such as `incident_id` repeats at nearby places. Those rows are
#' kept, since it is for you to choose whether to count victims or incidents.
#'
#' @section Projection:
#' A planar system of the events or the window is kept if it is true to scale within 2%. Otherwise
#' the window's UTM zone is used if it is true within 1%, and else an equal-area projection about
#' its centre. Errors of scale above 5% give a warning of class `spatmmc_warning_distortion`. So
#' does a system that must be kept, such as `projection`, or that of `sf` points given to [mmc()].
#'
#' A window, a partition or a grid whose coordinate system is missing or undefined is taken to be in
#' whichever lines it up with the rest: that of the events, of the pattern, or longitude and
#' latitude. A message says which.
#'
#' An edge in longitude and latitude is straight on the map; one of over 270 degrees crosses the
#' 180th meridian instead. Heights are ignored, curves become short edges, and open rings are
#' closed.
#'
#' @param file One or more paths of files, archives or folders; or a data frame, or `sf` points.
#' @param window The study region: `sf` polygons or a file of them, which stand for their union, or
#'   an `owin`. Invalid rings are mended, and slivers between neighbours filled. If it is left out,
#'   the events' convex hull is used, with a warning.
#' @param coords Character vector: the names of the longitude (or x) and latitude (or y) columns.
#' @param crs The coordinate system of those columns, as `sf::st_crs()` takes it. The default is
#'   WGS84 for values that could be degrees, and otherwise that of the window.
#' @param ... Must be empty.
#' @param projection A planar coordinate system to use, as `sf::st_crs()` takes it.
#' @param encoding String: the encoding of a text file, if it is none of the above.
#' @param sheet The name or number of an Excel sheet. The default is the one with coordinates.
#' @param quote String: `'"'` if every quote that opens a field encloses it, even across lines that
#'   look like rows; or `""` if quotes never join fields or lines. The default finds out.
#' @param members String: a regular expression for the names of the files to read from a folder or
#'   an archive.
#' @param counts String: a column with the number of events that each row stands for; or `FALSE` if
#'   each row is one event.
#' @return `read_events()` gives a `ppp`, with the other columns as its marks. `dropped_events()`
#'   gives a data frame of the rows left out, with their `row` among the data, their `reason`, and
#'   their `file` if several were read.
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
#' @param X The result of `read_events()`.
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
