#' Call the Rust core
#'
#' @param call An unevaluated call of an `rs_` function. It is forced only once the threads are
#'   set up.
#' @return The call's value. A failure becomes a classed error, and an interrupt carries on.
#' @noRd
core <- function(call) {
  wanted <- list(
    simd = getOption("spatmmc.simd", TRUE), progress = shows_progress(),
    getOption("spatmmc.threads"), Sys.getpid()
  )
  if (!identical(wanted, configured$last)) {
    unwrap(rs_configure(thread_count(), check_flag(wanted$simd, "spatmmc.simd"), wanted$progress))
    configured$last <- wanted
  }
  unwrap(call)
}

#' As `core()`, for work on pixels. The core knows no units, so its errors about `eps` gain them
#'
#' @inheritParams core
#' @param eps Number, or `NULL` for the default.
#' @param window An `owin`.
#' @noRd
core_on_pixels <- function(call, eps, window) {
  withCallingHandlers(core(call), spatmmc_error = function(cause) {
    if (grepl("`eps`", cause$message, fixed = TRUE)) {
      cause$message <- paste0(
        cause$message, " The window is ", format_length(max(sides_of(window)), window, 3), " wide",
        if (!is.null(eps)) paste(", and `eps` is", format_length(eps, window)), "."
      )
      stop(cause)
    }
  })
}

configured <- new.env()

unwrap <- function(result) {
  switch(result$tag,
    value = result$value,
    error = abort(result$topic, result$message),
    jump = .External(c_resume_jump)
  )
}

#' A seed for the core, from R's own stream so that `set.seed()` governs it
#' @noRd
draw_seed <- function() {
  sum((sample.int(2^24, 2, replace = TRUE) - 1) * c(2^24, 1))
}

# Zero stands for all cores.
thread_count <- function() {
  threads <- getOption("spatmmc.threads")
  if (!is.null(threads)) {
    return(check_count(threads, "spatmmc.threads", limits$threads))
  }
  if (tolower(Sys.getenv("_R_CHECK_LIMIT_CORES_")) %in% c("", "false")) 0 else 2
}
