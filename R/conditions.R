#' Signal a classed condition
#'
#' @param topic String: what is at fault. It becomes the subclass.
#' @param ... Pieces of the message, pasted together.
#' @noRd
abort <- function(topic, ...) {
  stop(new_condition("error", topic, paste0(...)))
}

warn <- function(topic, ...) {
  warning(new_condition("warning", topic, paste0(...)))
}

inform <- function(topic, ...) {
  message(new_condition("message", topic, paste0(..., "\n")))
}

new_condition <- function(kind, topic, message) {
  family <- paste0("spatmmc_", kind)
  structure(
    list(message = message, call = NULL),
    class = c(paste0(family, "_", topic), family, kind, "condition")
  )
}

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
  formatC(n, format = "d", big.mark = ",")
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
