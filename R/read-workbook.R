#' The sheet of an Excel file that has the coordinates
#'
#' @inheritParams read_text
#' @param coords,sheet What the user gave.
#' @return A data frame.
#' @noRd
read_workbook <- function(path, member, coords, sheet) {
  need_package("readxl", "Reading an Excel file")
  if (!is.null(member)) {
    folder <- tempfile()
    on.exit(unlink(folder, recursive = TRUE))
    path <- reading(path, "file", utils::unzip(path, member, exdir = folder, junkpaths = TRUE))
  }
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
  # A type guessed from the first rows alone would turn later text into NA.
  as.data.frame(read(sheets[[found]], c(headers[found], NA), guess_max = 2^20))
}
