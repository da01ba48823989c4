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

# Exactly `n` points of an LGCP on the paper's square.
clustered <- function(n) {
  X <- simulate_lgcp(square(810), 20, 2, 2 * n / 810^2)
  X[sample(X$n, n)]
}

# Runs `job` for about `budget` seconds, and at least once.
time_runs <- function(job, budget) {
  times <- numeric()
  while (sum(times) < budget) {
    start <- Sys.time()
    value <- job()
    times <- c(times, as.numeric(Sys.time() - start, units = "secs"))
  }
  list(times = times, value = value)
}

# The median `seconds` and the last `value` of each job. They take turns, so that a machine whose
# speed drifts treats them alike. A job that has had `most` seconds sits out the later rounds.
measure <- function(jobs, rounds = 7, budget = 0.15, most = 10) {
  results <- lapply(jobs, function(job) list(times = numeric()))
  for (round in seq_len(rounds)) {
    for (name in names(Filter(function(result) sum(result$times) < most, results))) {
      runs <- time_runs(jobs[[name]], budget)
      results[[name]] <- list(times = c(results[[name]]$times, runs$times), value = runs$value)
    }
  }
  lapply(results, function(result) list(seconds = median(result$times), value = result$value))
}

on_threads <- function(job) {
  lapply(c(one = 1, two = 2), function(threads) {
    function() {
      options(spatmmc.threads = threads)
      job()
    }
  })
}

largest_gap <- function(ours, peer) {
  gaps <- abs(as.numeric(ours) / as.numeric(peer) - 1)
  stopifnot(length(ours) == length(peer), mean(is.finite(gaps)) > 0.5)
  max(gaps[is.finite(gaps)])
}

# One row for each of `peers`. It is an error if one's answer is further from ours than `tolerance`.
# The `shortcuts` are a peer's own approximations: their gap is shown, but proves nothing of ours.
race <- function(name, ours, peers, tolerance, shortcuts = list()) {
  results <- measure(c(on_threads(ours), peers, shortcuts))
  stopifnot(identical(results$one$value, results$two$value))
  rows <- lapply(names(c(peers, shortcuts)), function(label) {
    peer <- results[[label]]
    gap <- largest_gap(results$two$value, peer$value)
    if (label %in% names(peers) && !(gap <= tolerance)) {
      stop(name, " differs from ", label, " by ", gap)
    }
    data.frame(
      job = name, peer = label, peer_s = signif(peer$seconds, 3),
      ours_ms = signif(1000 * results$two$seconds, 3),
      ratio_1 = signif(peer$seconds / results$one$seconds, 3),
      ratio_2 = signif(peer$seconds / results$two$seconds, 3), gap = format(gap, digits = 1)
    )
  })
  do.call(rbind, rows)
}

# In a new process, where no memory that was freed earlier can hide the peak.
peak_megabytes <- function(job) {
  path <- tempfile()
  on.exit(unlink(path))
  saveRDS(job, path, compress = FALSE)
  as.numeric(system2(file.path(R.home("bin"), "Rscript"), c("bench/peak.R", path), stdout = TRUE))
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
