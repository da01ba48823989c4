#' Name a value in a message
#'
#' @param x Any object.
#' @noRd
describe_value <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.object(x) || !is.atomic(x)) {
    paste0("an object of class <", class(x)[1], ">")
  } else if (length(x) != 1) {
    paste("a", mode(x), "vector of length", length(x))
  } else if (is.character(x)) {
    encodeString(x, quote = "\"")
  } else {
    format(x)
  }
}

quote_all <- function(x, quote = "\"") {
  paste0(quote, x, quote, collapse = ", ")
}

format_count <- function(n) {
  formatC(n, format = "f", digits = 0, big.mark = ",")
}

format_number <- function(x, digits = 4) {
  vapply(x, function(value) format(signif(value, digits), digits = digits), "")
}

count_of <- function(n, noun, plural = paste0(noun, "s")) {
  paste(format_count(n), if (n == 1) noun else plural)
}

format_percent <- function(share) {
  paste0(ifelse(share < 0.1, format_number(100 * share, 2), round(100 * share)), "%")
}

#' The unit of length, for labels
#'
#' @param X A `ppp` or `owin`.
#' @return A string such as "km", or "" if the unit has no name.
#' @noRd
unit_label <- function(X) {
  unit <- unitname(X)
  if (unit$plural == "units") {
    return("")
  }
  if (unit$multiplier == 1) unit$plural else paste("units of", unit$multiplier, unit$plural)
}

with_unit <- function(x, unit) {
  trimws(paste(format_number(x), unit))
}

# `X` is a `ppp`, an `owin` or an image, or `NULL` if the unit is not known.
format_length <- function(x, X, digits = 4) {
  with_unit(signif(x, digits), if (is.null(X)) "" else unit_label(X))
}

axis_label <- function(name, unit, power = "") {
  if (nzchar(unit)) paste0(name, " (", unit, power, ")") else name
}

parameter_label <- function(name, unit) {
  if (name %in% c("phi", "scale")) axis_label(name, unit) else name
}

print_rows <- function(rows) {
  writeLines(paste0("  ", format(names(rows)), "  ", rows))
}

print_paragraphs <- function(paragraphs) {
  for (paragraph in paragraphs) {
    writeLines(c("", strwrap(paragraph)))
  }
}

# `counts` are from `count_duplicates()`.
describe_events <- function(counts) {
  paste(count_of(counts[["events"]], "event"), "at", count_of(counts[["locations"]], "location"))
}

list_names <- function(names) {
  paste0(quote_all(utils::head(names, 5)), if (length(names) > 5) " and more")
}
