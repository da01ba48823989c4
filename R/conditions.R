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
