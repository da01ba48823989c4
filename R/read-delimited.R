#' A delimited table, with plain numbers and text
#'
#' The header and the separator are whichever show the coordinate columns. Left to guess them,
#' `fread()` can skip rows without a word; left to guess the decimal mark, it can misread thousands.
#'
#' @param text String.
#' @param coords What the user gave.
#' @noRd
parse_delimited <- function(text, coords) {
  need_package("data.table", "Reading a text file")
  top <- strsplit(sub("^\ufeff+", "", substr(text, 1, 1e5)), "\r\n|\r|\n")[[1]]
  top <- utils::head(top, 100)
  split_by <- function(separator) {
    lapply(top, function(line) {
      suppressWarnings(scan(
        text = line, what = "", sep = separator, quote = "\"", quiet = TRUE, strip.white = TRUE,
        na.strings = character()
      ))
    })
  }
  rows <- lapply(stats::setNames(nm = c(",", ";", "\t", "|")), split_by)
  headers <- vapply(rows, find_header, 0L, coords)
  if (all(is.na(headers))) {
    every <- c(list(character()), unlist(rows, recursive = FALSE))
    abort_no_coordinates(every[[which.max(lengths(every))]], coords)
  }
  separator <- names(which.min(headers))
  header <- rows[[separator]][[headers[[separator]]]]
  above <- paste0("^(?:\ufeff)*(?:[^\r\n]*(?:\r\n|\r|\n)){", headers[[separator]] - 1, "}")
  # Copying a large text is slow.
  if (headers[[separator]] > 1 || startsWith(text, "\ufeff")) {
    text <- sub(above, "", text, perl = TRUE, useBytes = TRUE)
  }
  check_fields(read_fields(text, separator), header)
}

read_fields <- function(body, separator) {
  path <- tempfile()
  on.exit(unlink(path))
  writeLines(body, path, sep = if (grepl("\n", body, fixed = TRUE, useBytes = TRUE)) "\n" else "\r",
             useBytes = TRUE)
  tick()
  trouble <- NULL
  read <- function(...) {
    data.table::fread(
      file = path, sep = separator, dec = ".", header = TRUE, fill = TRUE, blank.lines.skip = TRUE,
      na.strings = NULL, keepLeadingZeros = TRUE, integer64 = "character", encoding = "UTF-8",
      data.table = FALSE, showProgress = FALSE, ...
    )
  }
  table <- withCallingHandlers(
    reading(path, "file", {
      # Plain numbers are far quicker to read as such. All else stays text, as it was typed.
      is_plain <- vapply(read(nrows = 1000), function(top) is.numeric(top) && !is.object(top), TRUE)
      read(colClasses = list(character = unname(which(!is_plain))))
    }),
    # fread() must be left to finish, or its next call fails.
    warning = function(cause) {
      trouble <<- conditionMessage(cause)
      invokeRestart("muffleWarning")
    }
  )
  if (!is.null(trouble)) {
    abort("file", "`file` is not a regular table. Mend its quotes or its rows. ", trouble)
  }
  table
}

check_fields <- function(table, header) {
  for (extra in table[-seq_along(header)]) {
    if (!all(is_blank(extra))) {
      abort(
        "file", "Data row ", match(FALSE, is_blank(extra)), " of `file` has more fields than the ",
        "header, so its columns cannot be trusted. Quote the fields that hold the separator."
      )
    }
  }
  table <- table[seq_along(header)]
  is_text <- vapply(table, is.character, TRUE)
  table[is_text] <- lapply(table[is_text], function(values) {
    tick()
    check_no_swallowed_rows(values, length(header))
    # fread() leaves the doubled quotes of a quoted field.
    quoted <- grep("\"\"", values, fixed = TRUE, useBytes = TRUE)
    replace(values, quoted, gsub("\"\"", "\"", values[quoted], fixed = TRUE))
  })
  stats::setNames(table, header)
}

# An unclosed quote takes the rows after it into one field.
check_no_swallowed_rows <- function(values, width) {
  long <- grep("\n", values, fixed = TRUE, useBytes = TRUE)
  whole_row <- paste0("\n([^,;\t|\n]*[,;\t|]){", width - 1, "}")
  numbers <- "[,;\t|\n]-?[0-9]+[.,][0-9]+[,;\t|]-?[0-9]+[.,][0-9]+"
  suspects <- long[grepl(whole_row, values[long], perl = TRUE) & grepl(numbers, values[long])]
  if (length(suspects) > 0) {
    abort(
      "file", "A quote in data row ", suspects[1], " of `file` is not closed, and hides the rows ",
      "after it. Close it."
    )
  }
}
