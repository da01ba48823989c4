# A report or a summary asks the core for the same slow things many times. They are kept until it
# ends, and no longer, since some are large.
memory <- new.env()

with_memory <- function(expr) {
  if (!has_memory()) {
    memory$entries <- list()
    on.exit(memory$entries <- NULL)
  }
  expr
}

has_memory <- function() {
  !is.null(memory$entries)
}

#' Evaluate `value` only once for each `key`, within `with_memory()`
#'
#' @param key Any object, which must hold all that the value depends on.
#' @param value An expression that draws no random numbers and gives no warning.
#' @noRd
remembered <- function(key, value) {
  for (entry in memory$entries) {
    if (identical(entry$key, key)) {
      return(entry$value)
    }
  }
  force(value)
  if (has_memory()) {
    memory$entries <- c(memory$entries, list(list(key = key, value = value)))
  }
  value
}
