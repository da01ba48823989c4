#' The sheet of an Excel file that has the coordinates
#'
#' @param path String.
#' @param coords,sheet What the user gave.
#' @return A data frame, perhaps with `notes`.
#' @noRd
read_workbook <- function(path, coords, sheet) {
  need_package("readxl", "Reading an Excel file")
  read <- function(sheet, rows, ...) {
    reading(path, "file", readxl::read_excel(
      path, sheet, readxl::cell_rows(rows), ..., .name_repair = "minimal", progress = FALSE
    ))
  }
  sheets <- if (is.null(sheet)) reading(path, "file", readxl::excel_sheets(path)) else sheet
  tops <- lapply(sheets, function(sheet) {
    top <- as.matrix(read(sheet, c(1, 100), col_names = FALSE, col_types = "text"))
    lapply(seq_len(nrow(top)), function(row) unname(replace(top[row, ], is.na(top[row, ]), "")))
  })
  headers <- vapply(tops, find_header, 0L, coords)
  found <- which(!is.na(headers))
  if (length(found) == 0) {
    abort_no_coordinates(unlist(tops[[1]][1]), coords)
  }
  if (length(found) > 1) {
    abort(
      "sheet", "Several sheets have coordinates: ", quote_all(sheets[found]),
      ". Choose one with `sheet`."
    )
  }
  read_body <- function(...) read(sheets[[found]], c(headers[found], NA), ...)
  titles <- tops[[found]][seq_len(headers[found] - 1)]
  structure(
    read_typed(read_body),
    notes = note_on_title(sum(vapply(titles, function(row) any(nzchar(row)), TRUE)))
  )
}

#' A sheet whose dates stay dates
#'
#' readxl gives a column one type, so a single tag or remark turns its dates into serial numbers.
#'
#' @param read_body A function that reads the sheet from its header on.
#' @noRd
read_typed <- function(read_body) {
  has_coerced <- FALSE
  # A type guessed from the first rows alone would turn later text into NA.
  table <- withCallingHandlers(read_body(guess_max = 2^20), warning = function(cause) {
    has_coerced <<- TRUE
    invokeRestart("muffleWarning")
  })
  table <- as.data.frame(table)
  is_suspect <- vapply(table, function(column) {
    if (is.character(column)) any(grepl("^[0-9.]+$", column)) else has_coerced
  }, TRUE)
  if (any(is_suspect)) {
    cells <- read_body(col_types = ifelse(is_suspect, "list", "skip"))
    table[is_suspect] <- Map(restore_dates, table[is_suspect], cells, names(table)[is_suspect])
  }
  table
}

#' @param column A column as readxl typed it.
#' @param cells List: its cells, each with its own type.
#' @param name String: its heading.
#' @noRd
restore_dates <- function(column, cells, name) {
  is_date <- vapply(cells, inherits, TRUE, "POSIXct")
  if (!any(is_date)) {
    return(column)
  }
  dates <- .POSIXct(unlist(cells[is_date]), "UTC")
  text <- rep(NA_character_, length(cells))
  text[!is_date] <- vapply(cells[!is_date], as_text, "")
  if (all(is.na(text) | is_tag(text) | text == name)) {
    return(dates[replace(cumsum(is_date), !is_date, NA)])
  }
  replace(text, is_date, format(dates))
}
