#' The content of a text file, in UTF-8
#'
#' @param path String.
#' @param member String or `NULL`: the file to take from a zip archive.
#' @param encoding What the user gave.
#' @return One string, with a `note` if its encoding was a guess.
#' @noRd
read_text <- function(path, member, encoding) {
  bytes <- read_bytes(path, member)
  if (length(bytes) == 0) {
    abort(c("file", "no_events"), "`file` is empty. Check the download.")
  }
  from <- if (is.null(encoding)) marked_encoding(bytes) else check_string(encoding, "encoding")
  note <- NULL
  if (is.null(from)) {
    text <- on_failure(rawToChar(bytes), function(cause) {
      abort("file", "`file` has zero bytes, so it is damaged or not text. Check its extension.")
    })
    if (!validUTF8(text)) {
      is_utf8 <- is_damaged_utf8(bytes)
      from <- if (is_utf8) "UTF-8" else "CP1252"
      note <- if (is_utf8) {
        "Some bytes of the text are not valid UTF-8, and were read as \"?\"."
      } else {
        "The text is not UTF-8, and was read as Windows-1252; set `encoding` if not."
      }
    }
  }
  if (!is.null(from)) {
    text <- on_failure(
      iconv(list(bytes), from, "UTF-8", sub = if (!is.null(note)) "?" else NA), function(cause) NA
    )
    if (is.na(text)) {
      abort("encoding", "`file` cannot be read as ", describe_value(from), ". Set `encoding`.")
    }
  }
  Encoding(text) <- "UTF-8"
  structure(text, note = note)
}

read_bytes <- function(path, member) {
  with_file <- function(read) {
    connection <- reading(path, "file", {
      if (is.null(member)) gzfile(path, "rb") else unz(path, member, "rb")
    })
    on.exit(close(connection))
    withCallingHandlers(
      reading(path, "file", read(connection)),
      warning = function(cause) abort("file", "`file` is damaged: ", conditionMessage(cause))
    )
  }
  size <- check_file_size(file.size(path))
  if (!is.null(member) || is_compressed(path)) {
    size <- with_file(unpacked_size)
  }
  with_file(function(connection) readBin(connection, "raw", size))
}

is_compressed <- function(path) {
  connection <- file(path)
  on.exit(close(connection))
  summary(connection)$class != "file"
}

# A small archive can hold any amount, so it is measured before any of it is kept.
unpacked_size <- function(connection) {
  size <- 0
  while ((piece <- length(readBin(connection, "raw", 2^20))) > 0) {
    size <- check_file_size(size + piece)
    tick()
  }
  size
}

# In a legacy code page, hardly any accented letter is valid UTF-8 by chance.
is_damaged_utf8 <- function(bytes) {
  valid <- charToRaw(iconv(list(bytes), "UTF-8", "UTF-8", sub = ""))
  sum(valid > 127) > length(bytes) - length(valid)
}

# UTF-16 shows in its byte-order mark, or in the zero byte of each Latin letter.
marked_encoding <- function(bytes) {
  start <- as.integer(utils::head(bytes, 200))
  zeros <- c(mean(start[c(TRUE, FALSE)] == 0), mean(start[c(FALSE, TRUE)] == 0))
  if (identical(start[1:4], c(255L, 254L, 0L, 0L))) {
    "UTF-32LE"
  } else if (identical(start[1:2], c(255L, 254L)) || isTRUE(diff(zeros) > 0.5)) {
    "UTF-16LE"
  } else if (identical(start[1:2], c(254L, 255L)) || isTRUE(diff(zeros) < -0.5)) {
    "UTF-16BE"
  }
}
