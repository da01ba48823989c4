# Random tables with awkward text, written in ways that are right and wrong.

awkward_text <- function(n, pieces) {
  vapply(seq_len(n), function(row) {
    paste(sample(pieces, sample(0:4, 1), replace = TRUE), collapse = "")
  }, "")
}

# A list: the `table`; the `lines`, `line_end` and `text` of its file; and if that `is_standard`.
random_table <- function() {
  separator <- sample(c(",", ";", "\t", "|"), 1)
  style <- sample(c("doubled", "minimal", "escaped", "bare", "enclosed"), 1)
  pieces <- c("mill", "Old town", "\"", "\"\"", "5\"", "'", "\\", "\u00e9", " ", "7", "1.5", "#")
  # Unquoted, these would make other fields and rows.
  if (style != "bare") {
    pieces <- c(pieces, separator, ",", "\n", "\r\n")
  }
  n <- sample(c(1:6, 40, 300), 1)
  table <- data.frame(x = seq_len(n) + sample(c(0, 0.25), 1), y = rev(seq_len(n)))
  for (name in paste0("note", seq_len(sample(3, 1)))) {
    is_odd <- stats::runif(n) < sample(c(0.01, 0.2, 1), 1)
    table[[name]] <- ifelse(is_odd, awkward_text(n, pieces), "plain")
  }
  table <- table[sample(ncol(table))]
  enclose <- function(text, quote) paste0("\"", gsub("\"", quote, text, fixed = TRUE), "\"")
  write_cells <- function(text) {
    if (is.numeric(text)) text else switch(style,
      doubled = enclose(text, "\"\""), escaped = enclose(text, "\\\""), bare = text,
      enclosed = enclose(text, "\""),
      minimal = ifelse(grepl("^ | $|[\"\r\n,;\t|]", text), enclose(text, "\"\""), text)
    )
  }
  rows <- do.call(paste, c(lapply(table, write_cells), sep = separator))
  line_end <- sample(c("\n", "\r\n", "\r"), 1)
  lines <- c(paste(names(table), collapse = separator), rows)
  list(
    table = table, lines = lines, line_end = line_end,
    text = paste(c(lines, if (stats::runif(1) < 0.8) ""), collapse = line_end),
    is_standard = style %in% c("doubled", "minimal")
  )
}

# The pattern, or the classed error.
read_text_as_file <- function(text, ...) {
  path <- withr::local_tempfile(fileext = ".csv")
  writeBin(if (is.raw(text)) text else charToRaw(enc2utf8(text)), path)
  tryCatch(
    suppressMessages(read_events(path, spatstat.geom::square(1000), ...)), spatmmc_error = identity
  )
}

# The rows that are neither events nor reported. Unescaped quotes can cut a row in two or join its
# fields. It then has no coordinates, and each such row must show as a dropped one.
lost_rows <- function(drawn, X, damaged = NULL) {
  is_missing <- !paste(drawn$table$x, drawn$table$y) %in% paste(X$x, X$y)
  is_missing[damaged] <- FALSE
  is_cut <- is_missing & !drawn$is_standard & grepl("\"", drawn$lines[-1], fixed = TRUE)
  which(is_missing & !(is_cut & cumsum(is_cut) <= nrow(dropped_events(X))))
}
