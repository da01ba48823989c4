# fit_field() with its defaults, beside the quickest smoother that a user could make a map with.
source("bench/timing.R")
source("tools/outline.R")

# A Gaussian process on pixel counts, which takes the recorded places as exact.
by_mgcv <- function(X) {
  pixels <- expand.grid(x = 1:45 * 18 - 9, y = 1:45 * 18 - 9)
  pixels$count <- tabulate(ceiling(X$x / 18) + 45 * (ceiling(X$y / 18) - 1), nrow(pixels))
  function() mgcv::bam(count ~ s(x, y, bs = "gp", k = 400), poisson, pixels, discrete = TRUE)
}

# Each run has its own seed, since the chains' length varies.
by_field <- function(...) {
  arguments <- list(...)
  function() {
    fit <- suppressWarnings(do.call(fit_field, arguments))
    stopifnot(fit$diagnosis != "not_converged")
    fit
  }
}

# The median seconds and effective samples per second of each job. They take turns.
rates <- function(jobs, rounds) {
  runs <- replicate(rounds, vapply(jobs, function(job) {
    seconds <- system.time(fit <- job())[["elapsed"]]
    size <- if (inherits(fit, "spatmmc_field")) min(fit$convergence[c("phi", "sigma2"), "ess"])
    c(seconds = seconds, ess_per_second = c(size, NA)[1] / seconds)
  }, c(0, 0)))
  data.frame(job = names(jobs), signif(t(apply(runs, 1:2, median)), 3), row.names = NULL)
}

jobs <- list()

jobs$peer <- function() {
  X <- snap_points(clustered(1000), 45, 0.6)
  districts <- real_data("afg_districts398.geojson")
  events <- suppressMessages(read_events(real_data("ged_afghanistan_2001_2016.csv"), districts))
  table <- rates(rounds = 3, c(
    mgcv = by_mgcv(X), square = on_threads(by_field(X, 45)),
    afghanistan = on_threads(by_field(events, districts))
  ))
  cbind(table, of_mgcv = signif(table$seconds / table$seconds[1], 2))
}

# The cost of a step of the sampler, and of the whole fit, with ten times the events or the pixels.
jobs$scale <- function() {
  options(spatmmc.threads = 2)
  designs <- data.frame(events = c(1e3, 1e4, 1e5, 1e3), eps = c(9, 9, 9, 9 / sqrt(10)))
  rows <- Map(function(events, eps) {
    X <- snap_points(clustered(events), 45, 0.6)
    seconds <- system.time(fit <- by_field(X, 45, eps = eps)())[["elapsed"]]
    data.frame(
      events, pixels = length(fit$maps$inside), seconds = signif(seconds, 3),
      steps = fit$run$gradients, us_per_step = signif(1e6 * seconds / fit$run$gradients, 3)
    )
  }, designs$events, designs$eps)
  do.call(rbind, rows)
}

# What five folds cost, in fits of the same model with the defaults.
jobs$folds <- function() {
  options(spatmmc.threads = 2)
  fit_of <- by_field(snap_points(clustered(1000), 45, 0.6), 45, lambda = ~ sin(x / 30))
  fit <- fit_of()
  table <- rates(rounds = 3, c(
    fit = fit_of, random = function() cross_validate(fit),
    blocks = function() cross_validate(fit, method = "blocks")
  ))
  cbind(table[1:2], of_fit = signif(table$seconds / table$seconds[1], 2))
}

# What types cost, in fits of all their events together. A third of the events take their type
# from diagonal stripes.
jobs$types <- function() {
  options(spatmmc.threads = 2)
  X <- snap_points(clustered(1600), 45, 0.6)
  types_of <- function(count) {
    stripes <- 1 + floor(count * ((X$x + X$y) / 800) %% 1)
    ifelse(runif(X$n) < 1 / 3, stripes, sample(count, X$n, TRUE))
  }
  table <- rates(rounds = 11, c(
    together = by_field(X, 45), two = by_field(X, 45, by = types_of(2)),
    "two alike" = by_field(X, 45, by = sample(2, X$n, TRUE)),
    ten = by_field(X, 45, by = types_of(10))
  ))
  cbind(table[1:2], of_fit = signif(table$seconds / table$seconds[1], 2))
}

# What periods cost, in fits of the same events without them, and the memory that they need. Each
# fit is in a new process, with a seed of its own.
cost_of_periods <- function(given, period) {
  cost <- function(arguments) {
    job <- function() {
      options(spatmmc.threads = 2)
      fit <- suppressMessages(suppressWarnings(do.call(fit_field, arguments)))
      stopifnot(fit$diagnosis != "not_converged")
    }
    environment(job) <- list2env(list(arguments = arguments), parent = globalenv())
    seconds <- system.time(megabytes <- peak_megabytes(job))[["elapsed"]]
    stopifnot(length(megabytes) == 1)
    c(seconds = seconds, megabytes = megabytes)
  }
  static <- cost(given)[["seconds"]]
  found <- cost(c(given, period = period))
  signif(cbind(static, t(found), of_static = found[["seconds"]] / static), 3)
}

jobs$years <- function() {
  districts <- real_data("afg_districts398.geojson")
  X <- suppressMessages(read_events(real_data("ged_afghanistan_2001_2016.csv"), districts))
  cost_of_periods(list(X, districts), "year")
}

jobs$months <- function() {
  areas <- real_data("chicago_community_areas.geojson")
  X <- suppressMessages(read_events(real_data("chicago_assaults_2017_2019.csv.gz"), areas))
  cost_of_periods(list(X), "month")
}

# The same events, whose hot spots move east, in 12 periods and in 120.
jobs$`many-periods` <- function() {
  options(spatmmc.threads = 2)
  X <- clustered(5000)
  times <- 120 * pnorm(rnorm(X$n) + (X$x - 405) / 810)
  X <- snap_points(X, 45, 0.6)
  table <- rates(rounds = 1, lapply(c("12" = 10, "120" = 1), function(width) {
    by_field(X, 45, eps = 9, time = times, period = seq(0, 120, width))
  }))
  cbind(table[1:2], of_first = signif(table$seconds / table$seconds[1], 2))
}

# What a report costs on each real file, as a multiple of the maps that it fits.
jobs$report <- function() {
  options(spatmmc.threads = 2)
  clock <- new.env()
  suppressMessages(trace(
    "fit_field", function() clock$fits <- clock$fits - proc.time()[["elapsed"]],
    exit = function() clock$fits <- clock$fits + proc.time()[["elapsed"]],
    print = FALSE, where = asNamespace("spatmmc")
  ))
  regions <- c(
    ged_afghanistan_2008_2009.csv = "afg_districts398.geojson",
    ged_afghanistan_2001_2016.csv = "afg_districts398.geojson",
    ged_iraq_1989_2018.csv = "iraq_districts.geojson", ged_mexico_1989_2023.csv = NA,
    iraq_airstrikes_2007_2008.csv = "iraq_districts.geojson",
    iraq_attacks_2007_2008.csv = "iraq_districts.geojson",
    "2019-08-cambridgeshire-street.csv" = "cambridgeshire_districts.geojson",
    chicago_assaults_2017_2019.csv.gz = "chicago_community_areas.geojson",
    medellin_homicides.csv = "medellin_comunas.geojson",
    memphis_robberies.csv = "memphis_tracts.geojson"
  )
  rows <- Map(function(file, regions) {
    clock$fits <- 0
    regions <- if (is.na(regions)) country_outline("Mexico") else real_data(regions)
    seconds <- system.time(suppressMessages(
      write_report(real_data(file), regions, tempfile(fileext = ".html"))
    ))[["elapsed"]]
    data.frame(file, signif(cbind(seconds, fits = clock$fits, of_fits = seconds / clock$fits), 3))
  }, names(regions), regions)
  do.call(rbind, unname(rows))
}

run_jobs(jobs)
