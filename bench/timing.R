# Shared by the benchmarks.
suppressPackageStartupMessages({
  library(spatmmc)
  library(spatstat.geom)
  library(spatstat.random)
  library(spatstat.explore)
  library(spatstat.model)
})

real_data <- function(name) {
  folder <- Sys.getenv("SPATMMC_DATA")
  if (!nzchar(folder)) stop("This job needs SPATMMC_DATA: see docs/data.md.")
  file.path(folder, name)
}

# The median seconds of as many runs as fit in the budget, and the last value. The first run loads
# code, so it counts only if it is the only one.
measure <- function(job, budget = 1) {
  times <- numeric()
  while (sum(times) < budget || (length(times) < 4 && sum(times) < 4 * budget)) {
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
race <- function(name, ours, peers, tolerance) {
  one <- measure_on(1, ours)
  two <- measure_on(2, ours)
  stopifnot(identical(one$value, two$value))
  rows <- Map(function(label, job, tolerance) {
    peer <- measure(job)
    difference <- largest_gap(two$value, peer$value)
    if (!(difference <= tolerance)) {
      stop(name, " differs from ", label, " by ", difference)
    }
    data.frame(
      job = name, peer = label, peer_s = signif(peer$seconds, 3),
      ours_ms = signif(1000 * two$seconds, 3),
      ratio_1 = signif(peer$seconds / one$seconds, 3),
      ratio_2 = signif(peer$seconds / two$seconds, 3),
      gap = signif(difference, 1)
    )
  }, names(peers), peers, tolerance)
  do.call(rbind, unname(rows))
}

# Runs the jobs named on the command line, or all, and prints a table for each.
run_jobs <- function(jobs) {
  chosen <- commandArgs(TRUE)
  stopifnot(all(chosen %in% names(jobs)))
  for (name in if (length(chosen) > 0) chosen else names(jobs)) {
    set.seed(1)
    print(knitr::kable(jobs[[name]](), format.args = list(drop0trailing = TRUE)))
  }
}
