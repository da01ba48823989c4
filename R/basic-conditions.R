#' Signal a classed condition
#'
#' @param topic Character vector: what is at fault. Each becomes a subclass.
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

#' Handle a failure of `expr`, unless it is R's own limit on time or memory
#'
#' R raises those as plain errors. Caught, they would be blamed on the input, or stop nothing.
#'
#' @param expr Code to evaluate.
#' @param handler A function of the error.
#' @noRd
on_failure <- function(expr, handler) {
  tryCatch(expr, error = function(cause) if (is_r_limit(cause)) stop(cause) else handler(cause))
}

#' The value of `expr` without our warnings and messages, or `NULL` if we refuse it
#'
#' @param expr Code to evaluate.
#' @noRd
in_silence <- function(expr) {
  tryCatch(
    suppressMessages(suppressWarnings(expr, "spatmmc_warning"), "spatmmc_message"),
    spatmmc_error = function(cause) NULL
  )
}

#' The `value` of `expr`, and the text of its warnings and messages as `remarks`
#'
#' @param expr Code to evaluate.
#' @param classes Character vector: the conditions to keep. The others are signalled as usual.
#' @noRd
with_remarks <- function(expr, classes = c("spatmmc_warning", "spatmmc_message")) {
  remarks <- character()
  value <- withCallingHandlers(expr, condition = function(condition) {
    if (inherits(condition, classes)) {
      remarks <<- union(remarks, trimws(conditionMessage(condition)))
      invokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
    }
  })
  list(value = value, remarks = remarks)
}

is_r_limit <- function(cause) {
  templates <- c(
    paste("reached", c("elapsed", "CPU", "session elapsed", "session CPU"), "time limit"),
    paste("cannot allocate vector of size", c("%0.1f Gb", "%0.1f Mb", "%0.f Kb", "%0.1f %s")),
    "vector memory exhausted", "vector memory exhausted (limit reached?)",
    "vector memory limit of %0.1f %s reached, see mem.maxVSize()"
  )
  # They have no class, and their text follows the user's language.
  pieces <- strsplit(gettext(templates, domain = "R"), "%[0-9$.]*[fs]")
  is_said <- function(piece) grepl(piece, conditionMessage(cause)[1], fixed = TRUE, useBytes = TRUE)
  any(vapply(pieces, function(template) all(vapply(template, is_said, TRUE)), TRUE))
}
