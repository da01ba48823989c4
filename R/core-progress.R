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
  done <- 0
  with_clock(is_shown = TRUE, work(function() {
    report()
    done <<- done + 1
    tick(done / count)
  }))
}

clock <- new.env()

#' Do work in which each `tick()` shows the time so far
#'
#' @param expr Code to evaluate.
#' @param is_shown Logical.
#' @noRd
with_clock <- function(expr, is_shown = shows_progress()) {
  if (!is_shown) {
    return(expr)
  }
  wipe <- function(...) core(rs_show_progress(0, NULL))
  clock$start <- proc.time()[["elapsed"]]
  on.exit({
    clock$start <- NULL
    wipe()
  })
  withCallingHandlers(expr, message = wipe, warning = wipe, error = wipe)
}

#' @param share Number or `NULL`: how much is done.
#' @noRd
tick <- function(share = NULL) {
  if (!is.null(clock$start)) {
    core(rs_show_progress(proc.time()[["elapsed"]] - clock$start, share))
  }
}

shows_progress <- function() {
  check_flag(getOption("spatmmc.progress", interactive()), "spatmmc.progress")
}
