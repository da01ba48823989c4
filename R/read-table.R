#' The events in a table with columns of coordinates
#'
#' @param table A data frame.
#' @param coords What the user gave.
#' @param from_text Logical: whether its text columns still need their types.
#' @param notes Character vector: what its reader has to tell.
#' @noRd
table_events <- function(table, coords, from_text = FALSE, notes = NULL) {
  force(notes)
  attr(table, "notes") <- NULL
  names(table) <- trim(names(table))
  # A separator at the end of each line makes a column of nothing.
  for (k in rev(which(!nzchar(names(table))))) {
    if (all(is_blank(table[[k]]))) table[[k]] <- NULL
  }
  columns <- find_coordinates(names(table), coords)
  is_skipped <- is_filler(table, columns, from_text)
  rows <- which(!is_skipped)
  table <- if (length(rows) < nrow(table)) table[rows, , drop = FALSE] else table
  named_degrees <- all(grepl("^(lon|lat)", coordinate_role(names(table)[columns])$role))
  xy <- cbind(
    parse_coordinates(table[[columns[1]]], names(table)[columns[1]], named_degrees),
    parse_coordinates(table[[columns[2]]], names(table)[columns[2]], named_degrees)
  )
  has_commas <- from_text && any(grepl(",", utils::head(table[[columns[1]]], 1e4), fixed = TRUE))
  list(
    table = table, rows = rows, xy = xy, named_degrees = named_degrees,
    columns = columns, others = seq_along(table)[-columns],
    notes = c(notes, note_on_rows(which(is_skipped), "Skipped ", " of tags, headings or nothing")),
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
    check_same_header(table, which(is_filler))
  }
  empty <- which(is_blank(first))
  for (column in table) {
    empty <- empty[is_blank(column[empty])]
  }
  is_filler[empty] <- TRUE
  top <- match(FALSE, is_filler)
  cells <- if (!is.na(top)) vapply(table, function(column) as_text(column[top])[1], "")
  if (is_tag_row(cells, columns)) {
    is_filler[top] <- TRUE
  }
  is_filler
}

check_same_header <- function(table, rows) {
  plain <- function(text) tolower(trim(text))
  for (k in seq_along(table)) {
    cells <- plain(as_text(table[[k]][rows]))
    is_moved <- cells != plain(names(table)[k]) & cells %in% plain(names(table))
    if (any(is_moved)) {
      abort(
        "file", "Data row ", rows[is_moved][1], " of `file` repeats the header in another order, ",
        "as if files were pasted together. Give those files apart, as a vector of paths."
      )
    }
  }
}

# Hashtags of the Humanitarian Exchange Language, on the coordinates or in place of them.
is_tag_row <- function(cells, columns) {
  any(is_tag(cells[columns])) || (any(is_tag(cells)) && all(is_tag(cells) | is_blank(cells)))
}

is_tag <- function(text) {
  grepl("^\\s*#[a-z][a-z0-9_]*\\s*([+]|$)", text, ignore.case = TRUE)
}

is_blank <- function(values) {
  is.na(values) | (if (is.character(values)) !nzchar(values) else FALSE)
}

is_missing_text <- function(text) {
  is_blank(text) | tolower(text) %in% c("na", "n/a", "#n/a", "nan", "null", "none", "-", ".")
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
