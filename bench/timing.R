# Shared by the benchmarks.
suppressPackageStartupMessages({
  library(spatmmc)
  library(spatstat.geom)
  library(spatstat.random)
  library(spatstat.explore)
  library(spatstat.model)
})

# The median seconds of as many runs as fit in the budget, and the last value. Only a quick job
# is warmed up first.
measure <- function(job, budget = 2) {
  times <- numeric()
  while (sum(times) < budget) {
    start <- Sys.time()
    value <- job()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  list(seconds = median(if (length(times) > 1) times[-1] else times), value = value)
}

measure_on <- function(threads, job, ...) {
  withr::with_options(list(spatmmc.threads = threads), measure(job, ...))
}

largest_gap <- function(ours, peer) {
  gaps <- abs(as.numeric(ours) / as.numeric(peer) - 1)
  max(gaps[is.finite(gaps)])
}

# One row for each of `peers`. A peer whose answer differs by more than its tolerance is an error.
race <- function(name, ours, peers, tolerance, gap = largest_gap) {
  one <- measure_on(1, ours)
  two <- measure_on(2, ours)
  stopifnot(identical(one$value, two$value))
  rows <- Map(function(label, job, tolerance) {
    peer <- measure(job)
    difference <- gap(two$value, peer$value)
    if (!(difference <= tolerance)) {
      stop(name, " differs from ", label, " by ", difference)
    }
    data.frame(
      job = name, peer = label, peer_s = signif(peer$seconds, 3),
      ours_ms = signif(1000 * two$seconds, 3),
      ratio_1 = round(peer$seconds / one$seconds), ratio_2 = round(peer$seconds / two$seconds),
      gap = signif(difference, 1)
    )
  }, names(peers), peers, tolerance)
  do.call(rbind, unname(rows))
}

# Runs the jobs named on the command line, or all, and prints one table.
run_jobs <- function(jobs) {
  chosen <- commandArgs(TRUE)
  stopifnot(all(chosen %in% names(jobs)))
  rows <- lapply(if (length(chosen) > 0) chosen else names(jobs), function(name) {
    message("Running ", name)
    set.seed(1)
    jobs[[name]]()
  })
  print(knitr::kable(do.call(rbind, rows), format.args = list(drop0trailing = TRUE)))
}
