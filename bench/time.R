# near_repeat() beside surveillance::knox(), and how it and fit_spacetime() grow.
source("bench/timing.R")
jobs <- list()

# The peer tests one band, and is given its distances and lags ready. It takes about ten minutes.
jobs$knox <- function() {
  X <- suppressMessages(
    read_events(real_data("memphis_robberies.csv"), real_data("memphis_tracts.geojson"))
  )
  lags <- dist(as.Date(X$marks$date))
  distances <- dist(cbind(X$x, X$y))
  whole_table <- function() {
    table <- suppressMessages(near_repeat(X, nsim = 999))
    stopifnot(0.2 %in% table$distance, nrow(table) >= 20)
    sum(table$observed[table$distance <= 0.2 & table$lag <= 7])
  }
  peer <- function() surveillance::knox(lags, distances, 7, 0.2, B = 999)$statistic
  race("Memphis, 999 shuffles", whole_table, list(knox = peer), 0)
}

# The events are 60% snapped, and as dense at both sizes. The seconds include starting R.
jobs$scale <- function() {
  do.call(rbind, lapply(c(1e5, 1e6), function(n) {
    side <- 90 * ceiling(sqrt(n / 1e5) * 50)
    year <- as.Date(c("2021-01-01", "2021-12-31"))
    X <- simulate_spacetime(square(side), 20, 2, 14, n / side^2, year, eps = 10)
    X <- snap_points(X, 45, 0.6)
    rows <- Map(c("near_repeat", "fit_spacetime"), f = function(name) {
      job <- function() suppressMessages(get(name)(X, 45))
      seconds <- system.time(peak <- peak_megabytes(job))[["elapsed"]]
      data.frame(job = name, events = X$n, seconds = round(seconds), peak_mb = round(peak))
    })
    do.call(rbind, unname(rows))
  }))
}

run_jobs(jobs)
