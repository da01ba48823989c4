#' A delimited table, with plain numbers and text
#'
#' The header and the separator are whichever show the coordinate columns.
#'
#' @param text String.
#' @param coords,quote What the user gave.
#' @return A data frame, with `notes` on each line that is not simply a row.
#' @noRd
parse_delimited <- function(text, coords, quote) {
  top <- strsplit(sub("^\ufeff+", "", substr(text, 1, 1e5)), "\r\n|\r|\n")[[1]]
  top <- utils::head(top, 100)
  header <- locate_header(top, coords)
  above <- header$line - 1
  # Copying a large text is slow.
  if (above > 0) {
    lines <- paste0("^(?:[^\r\n]*+(?:\r\n|\r|\n)){", above, "}")
    text <- sub(lines, "", text, perl = TRUE, useBytes = TRUE)
  }
  read <- core(rs_read_delimited(charToRaw(text), layout_for_core(header, quote)))
  tick()
  structure(
    list2DF(stats::setNames(read$columns, read$header)),
    notes = c(
      note_on_title(sum(nzchar(trim(top[seq_len(above)])))),
      note_on_rows(read$short, "Fields are missing from ", ", and were left empty at the end"),
      note_on_rows(read$tall, "A quoted field runs over several lines in "),
      note_on_rows(read$stray, "A stray quote was kept as text in ")
    )
  )
}

#' @param lines Character vector: the first lines.
#' @param coords What the user gave.
#' @return A list: the header's first `line`, its `separator`, and the columns of `coordinates`.
#' @noRd
locate_header <- function(lines, coords) {
  # A quoted name can hold a line break.
  is_open <- nchar(gsub("[^\"]", "", lines)) %% 2 == 1
  for (k in which(is_open & grepl("(^|[,;\t|])\"[^\"]*$", lines))) {
    end <- k + match(TRUE, is_open[k + 1:3])
    if (!is.na(end) && grepl("^[^\"]*\"([,;\t|]|$)", lines[end])) {
      lines[k] <- paste(lines[k:end], collapse = " ")
    }
  }
  rows <- lapply(stats::setNames(nm = c(",", ";", "\t", "|")), function(separator) {
    core(rs_split_lines(charToRaw(paste(lines, collapse = "\n")), separator))
  })
  headers <- vapply(rows, find_header, 0L, coords)
  if (all(is.na(headers))) {
    every <- c(list(character()), unlist(rows, recursive = FALSE))
    abort_no_coordinates(every[[which.max(lengths(every))]], coords)
  }
  best <- which.min(headers)
  list(
    line = headers[[best]], separator = names(best),
    coordinates = coordinate_pairs(rows[[best]][[headers[[best]]]], coords)[1, ]
  )
}

note_on_title <- function(lines) {
  if (lines > 0) paste0("Skipped ", count_of(lines, "line"), " above the header.")
}

note_on_rows <- function(rows, before, after = "") {
  if (length(rows) > 0) {
    paste0(
      before, count_of(length(rows), "row"), " (", if (length(rows) > 1) "the first is ",
      "data row ", format_count(rows[1]), ")", after, "."
    )
  }
}
