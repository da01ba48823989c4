# How time and memory grow. Peak memory is read from /proc, so it needs Linux.
source("bench/timing.R")

row <- function(name, job) {
  seconds <- vapply(measure(on_threads(job), rounds = 9), `[[`, 0, "seconds")
  data.frame(
    job = name, ms_1 = signif(1000 * seconds[[1]], 3), ms_2 = signif(1000 * seconds[[2]], 3),
    speed_up = round(seconds[[1]] / seconds[[2]], 2), peak_mb = round(peak_megabytes(job))
  )
}

at_sizes <- function(rows) do.call(rbind, lapply(c(1e5, 1e6), rows))
label <- function(n, what) paste(format(n, big.mark = ",", scientific = FALSE), what)
jobs <- list()

jobs$piles <- function() {
  at_sizes(function(n) {
    places <- clustered(n / 20)
    X <- places[sample(places$n, n, replace = TRUE)]
    rbind(
      row(label(n, "events at a twentieth as many locations"), function() mmc(X, delta = 5)),
      row("those locations alone", function() mmc(places, delta = 5)),
      row("one pass over those events, by duplicated()", function() duplicated(X$x))
    )
  })
}

jobs$distinct <- function() {
  at_sizes(function(n) {
    X <- runifpoint(n, square(810))
    rmax <- sqrt(1000 / (pi * intensity(X)))
    row(label(n, "distinct points, 1,000 neighbours each"), function() {
      suppressWarnings(mmc(X, rmax = rmax))
    })
  })
}

jobs$vertices <- function() {
  X <- unmark(read_events(
    real_data("ged_afghanistan_2008_2009.csv"), real_data("afg_outline.geojson")
  ))
  ring <- X$window$bdry[[1]]
  do.call(rbind, lapply(c(100, 10, 1), function(step) {
    window <- owin(poly = lapply(ring[c("x", "y")], function(v) v[seq(1, length(v), by = step)]))
    Y <- X[window]
    row(label(length(vertices(window)$x), "vertices, GED fit"), function() {
      mmc(Y, delta = 17, lambda = kernel_adaptive(100))
    })
  }))
}

jobs$small <- function() {
  do.call(rbind, lapply(c(100, 1000), function(n) {
    X <- clustered(n)
    row(label(n, "points, whole fit"), function() mmc(X))
  }))
}

jobs$file <- function() {
  box <- sf::st_as_sfc(sf::st_bbox(c(xmin = 66, ymin = 32, xmax = 71, ymax = 36), crs = 4326))
  at_sizes(function(n) {
    at <- sample(n / 50, n, replace = TRUE)
    path <- tempfile(fileext = ".csv")
    data.table::fwrite(file = path, list(
      id = seq_len(n), year = sample(2001:2016, n, TRUE), where_prec = sample(4, n, TRUE),
      latitude = round(runif(n / 50, 32.1, 35.9), 5)[at],
      longitude = round(runif(n / 50, 66.1, 70.9), 5)[at]
    ))
    row(label(n, "rows read and fitted"), function() {
      X <- suppressMessages(read_events(path, box))
      suppressWarnings(mmc(X, delta = 1, lambda = kernel_adaptive()))
    })
  })
}

# Default calls on ten times the events, in the same square, with 60% snapped.
jobs$growth <- function() {
  options(spatmmc.threads = 2)
  seconds <- vapply(c(1e4, 1e5), function(n) {
    X <- clustered(n)
    marks(X) <- data.frame(
      type = factor(sample(2, n, TRUE)), date = as.Date("2021-01-01") + sample(365, n, TRUE)
    )
    recorded <- snap_points(X, 45, 0.6)
    X <- set_snapping(recorded, 45)
    given <- list(recorded = recorded, X = X, fit = fit_snapped(X))
    calls <- alist(
      set_snapping(recorded, 45), describe_duplicates(X), infer_partition(recorded),
      estimate_intensity(X), select_bandwidth(X), k_function(X), pair_correlation(X), mmc(X),
      compare_methods(X), fit_snapped(X), summary(fit), goodness_of_fit(fit), k_snapped(X),
      pcf_snapped(X), test_clustering(X), test_labelling(X, from = "1", to = "2", type = "type"),
      near_repeat(X), fit_spacetime(X), fit_field(X)
    )
    time_of <- function(call) {
      job <- function() suppressMessages(suppressWarnings(eval(call, given)))
      median(time_runs(job, 0.3)$times)
    }
    stats::setNames(vapply(calls, time_of, 0), vapply(calls, function(one) format(one[[1]]), ""))
  }, numeric(19))
  colnames(seconds) <- c("s_10000", "s_100000")
  signif(cbind(seconds, growth = seconds[, 2] / seconds[, 1]), 2)
}

run_jobs(jobs)
