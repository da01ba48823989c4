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
