#' Do work of many steps, showing how far it has come
#'
#' @param count Number of steps.
#' @param work A function of `advance`, a function that it calls after each step.
#' @return The value of `work`.
#' @noRd
with_progress <- function(count, work) {
  has_progressr <- count > 0 && requireNamespace("progressr", quietly = TRUE)
  report <- if (has_progressr) progressr::progressor(count) else function() NULL
  # A single step is left to show its own progress, and progressr's display replaces ours.
  is_shown <- count > 1 && shows_progress() && !(has_progressr && progressr::handlers(global = NA))
  if (!is_shown) {
    return(work(report))
  }
  old <- options(spatmmc.progress = FALSE)
  on.exit(options(old))
  start <- Sys.time()
  is_due <- function() Sys.time() > start + 2
  on.exit(if (is_due()) cat("\r", strrep(" ", 20), "\r", sep = "", file = stderr()), add = TRUE)
  done <- 0
  work(function() {
    report()
    done <<- done + 1
    if (is_due()) cat(sprintf("\rspatmmc: %3.0f%%", 100 * done / count), file = stderr())
  })
}

shows_progress <- function() {
  check_flag(getOption("spatmmc.progress", interactive()), "spatmmc.progress")
}
