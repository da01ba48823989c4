#' Read any source of events
#'
#' @param file,coords,encoding,sheet As in `read_events()`.
#' @return A list: the `table`, with the numbers of its `rows`; `xy`, a matrix; `others`, the
#'   columns that are not coordinates; `as_marks`, a function that gives those columns their types;
#'   `named_degrees`, whether the columns' names say degrees; and perhaps a `crs`, and `notes` for
#'   the user.
#' @noRd
read_source <- function(file, coords = NULL, encoding = NULL, sheet = NULL) {
  if (inherits(file, c("sf", "sfc"))) {
    return(layer_events(file))
  }
  if (is.data.frame(file)) {
    return(table_events(as.data.frame(file), coords))
  }
  if (!is.character(file)) {
    abort(
      "file", "`file` must be a path, a data frame or <sf> points, not ", describe_value(file), "."
    )
  }
  path <- check_file(file, "file")
  member <- if (grepl("[.]zip$", path, ignore.case = TRUE)) {
    archive_member(path, "[.](csv|tsv|tab|xlsx?|shp|gpkg|geojson|json|kml)$", "file", "[.]txt$")
  }
  name <- sub("[.](gz|bz2|xz)$", "", tolower(basename(c(member, path)[1])))
  extension <- if (grepl(".", name, fixed = TRUE)) sub(".*[.]", "", name) else ""
  if (extension %in% c("xlsx", "xlsm", "xls")) {
    table_events(read_workbook(path, member, coords, sheet), coords, from_text = TRUE)
  } else if (extension %in% c("csv", "tsv", "tab", "txt", "dat", "psv", "") && !dir.exists(path)) {
    text <- read_text(path, member, encoding)
    events <- table_events(parse_delimited(text, coords), coords, from_text = TRUE)
    c(events, list(notes = attr(text, "note")))
  } else {
    need_package("sf", "Reading this kind of file")
    layer <- read_with_sf(path, "file")
    if (inherits(layer, "sf")) layer_events(layer) else table_events(as.data.frame(layer), coords)
  }
}

layer_events <- function(layer) {
  need_package("sf", "Reading <sf> points")
  geometry <- sf::st_geometry(layer)
  xy <- matrix(NA_real_, length(geometry), 2)
  if (inherits(geometry, "sfc_POINT")) {
    xy[] <- sf::st_coordinates(geometry)[, 1:2]
  } else {
    is_present <- !sf::st_is_empty(geometry)
    is_point <- vapply(geometry, function(one) is.numeric(one) && NROW(rbind(one)) == 1, TRUE)
    if (any(is_present & !is_point)) {
      first <- which(is_present & !is_point)[1]
      abort(
        "file", "Each event must be one point, but feature ", first, " is a ",
        class(geometry[[first]])[2], ". Use `sf::st_cast()` or `sf::st_centroid()` first."
      )
    }
    xy[is_present, ] <- t(vapply(geometry[is_present], function(one) unclass(one)[1:2], c(0, 0)))
  }
  table <- if (inherits(layer, "sf")) as.data.frame(sf::st_drop_geometry(layer)) else
    data.frame(row.names = seq_along(geometry))
  list(
    table = table, rows = seq_along(geometry), xy = xy, others = seq_along(table),
    as_marks = identity, named_degrees = FALSE,
    crs = crs_of(geometry)
  )
}

#' @param table A data frame.
#' @param coords What the user gave.
#' @param from_text Logical: whether its text columns still need their types.
#' @noRd
table_events <- function(table, coords, from_text = FALSE) {
  names(table) <- trim(names(table))
  # A separator at the end of each line makes a column of nothing.
  for (k in rev(which(!nzchar(names(table))))) {
    if (all(is_blank(table[[k]]))) table[[k]] <- NULL
  }
  columns <- find_coordinates(names(table), coords)
  rows <- which(!is_filler(table, columns, from_text))
  table <- if (length(rows) < nrow(table)) table[rows, , drop = FALSE] else table
  named_degrees <- all(grepl("^(lon|lat)", coordinate_role(names(table)[columns])$role))
  xy <- cbind(
    parse_coordinates(table[[columns[1]]], names(table)[columns[1]], named_degrees),
    parse_coordinates(table[[columns[2]]], names(table)[columns[2]], named_degrees)
  )
  has_commas <- from_text && any(grepl(",", utils::head(table[[columns[1]]], 1e4), fixed = TRUE))
  list(
    table = table, rows = rows, xy = xy, named_degrees = named_degrees,
    others = seq_along(table)[-columns],
    as_marks = function(marks) {
      if (from_text) marks[] <- lapply(marks, type_text, if (has_commas) "," else ".")
      marks
    }
  )
}

# Empty rows, the row of tags in ACLED's exports, and a header repeated by joining files.
is_filler <- function(table, columns, from_text) {
  first <- table[[columns[1]]]
  if (!is.character(first) && !from_text) {
    return(logical(nrow(table)))
  }
  is_filler <- logical(nrow(table))
  if (is.character(first)) {
    is_filler <- first %in% names(table)[columns[1]]
  }
  empty <- which(is_blank(first))
  for (column in table) {
    empty <- empty[is_blank(column[empty])]
  }
  is_filler[empty] <- TRUE
  top <- match(FALSE, is_filler)
  if (!is.na(top) && any(grepl("^\\s*#[a-z]+(\\s*[+]|$)", unlist(table[top, columns])))) {
    is_filler[top] <- TRUE
  }
  is_filler
}

is_blank <- function(values) {
  is.na(values) | (if (is.character(values)) !nzchar(values) else FALSE)
}

trim <- function(text) {
  trimws(text, whitespace = "[\\h\\v]")
}

# Identifiers with leading zeros, or too long for a double, stay text.
type_text <- function(values, decimal) {
  if (!is.character(values)) {
    return(values)
  }
  tick()
  values[!nzchar(values)] <- NA
  typed <- utils::type.convert(values, as.is = TRUE, dec = decimal)
  is_id <- is.numeric(typed) && any(grepl("^0[0-9]|^[0-9]{16,}$", values, perl = TRUE))
  is_letters <- is.logical(typed) && any(values %in% c("T", "F"))
  if (is_id || is_letters || is.complex(typed)) values else typed
}
