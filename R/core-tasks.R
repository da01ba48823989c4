#' Run tasks here or on the workers of a future plan, reporting progress
#'
#' @param tasks A list.
#' @param run A function of one task, from this package's namespace.
#' @param done A function of a task and its result, called here as soon as each finishes.
#' @return The results, in order.
#' @noRd
run_tasks <- function(tasks, run, done = function(task, result) NULL) {
  with_progress(length(tasks), function(advance) {
    finish <- function(task, result) {
      force(result)
      done(task, result)
      advance()
      result
    }
    if (has_workers()) {
      run_on_workers(tasks, run, finish)
    } else {
      lapply(tasks, function(task) finish(task, run(task)))
    }
  })
}

has_workers <- function() {
  isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")
}

in_batches <- function(x, size) {
  unname(split(x, ceiling(seq_along(x) / size)))
}

run_on_workers <- function(tasks, run, finish) {
  results <- vector("list", length(tasks))
  waiting <- seq_along(tasks)
  running <- list()
  while (length(waiting) + length(running) > 0) {
    if (length(waiting) > 0 && length(running) < future::nbrOfWorkers()) {
      running[[as.character(waiting[1])]] <- launch(tasks[[waiting[1]]], run)
      waiting <- waiting[-1]
      next
    }
    ready <- names(Filter(future::resolved, running))
    for (key in ready) {
      index <- as.integer(key)
      results[[index]] <- finish(tasks[[index]], future::value(running[[key]]))
      running[[key]] <- NULL
    }
    if (length(ready) == 0) Sys.sleep(0.02)
  }
  results
}

launch <- function(task, run) {
  future::future(
    quote(on_worker(task, run, simd)),
    substitute = FALSE, packages = "spatmmc",
    globals = list(
      on_worker = on_worker, task = task, run = run, simd = getOption("spatmmc.simd", TRUE)
    )
  )
}

on_worker <- function(task, run, simd) {
  old <- options(spatmmc.threads = unname(future::availableCores()), spatmmc.simd = simd)
  on.exit(options(old))
  run(task)
}
