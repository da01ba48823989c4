suppressPackageStartupMessages({
  library(spatstat.geom)
  library(spatstat.random)
  library(spatstat.explore)
})

# Elementwise, unlike expect_equal(), which averages the differences.
expect_close <- function(actual, expected, tolerance) {
  actual <- as.numeric(actual)
  expected <- as.numeric(expected)
  testthat::expect_identical(is.na(actual), is.na(expected))
  gaps <- ifelse(actual == expected, 0, abs(actual / expected - 1))
  testthat::expect_lte(max(gaps[!is.na(gaps)]), tolerance)
}

expect_refused <- function(code, topic, message = NULL) {
  error <- testthat::expect_error(code, message, class = paste0("spatmmc_error_", topic))
  testthat::expect_s3_class(error, "spatmmc_error")
}

quietly <- function(code) {
  suppressMessages(suppressWarnings(code, classes = "spatmmc_warning"))
}

# Loading it warns on a machine with no display.
skip_without_sparr <- function() {
  suppressWarnings(testthat::skip_if_not_installed("sparr"))
}

shared_file <- function(name) {
  folder <- Sys.getenv("SPATMMC_DATA")
  testthat::skip_if(!nzchar(folder), "SPATMMC_DATA is not set")
  file.path(folder, name)
}

# A concave mainland with a lake, and an island.
archipelago <- function() {
  spatstat.geom::owin(poly = list(
    list(x = c(-5, 3, 4, 1, 2, -4), y = c(-4, -5, 0, 1, 5, 4)),
    list(x = c(-2, -2.5, 0, -0.5), y = c(-1, 1, 1.5, -2)),
    list(x = c(3.5, 5, 5, 3), y = c(1.5, 1, 4, 4.5))
  ))
}

uniform_pattern <- function(n, window, seed = 1) {
  withr::with_seed(seed, spatstat.random::runifpoint(n, window))
}

with_piles <- function(X) {
  X[c(seq_len(X$n), rep(1:12, 1:12 %% 4 + 1))]
}

# An LGCP on the paper's square, made without the package.
lgcp_pattern <- function(seed, phi = 20, sigma2 = 2) {
  withr::local_seed(seed)
  lags <- pmin(0:511, 512:1) * 810 / 256
  spectrum <- Re(stats::fft(sigma2 * exp(-sqrt(outer(lags^2, lags^2, "+")) / phi)))
  noise <- complex(real = stats::rnorm(512^2), imaginary = stats::rnorm(512^2))
  field <- Re(stats::fft(sqrt(spectrum) * noise))[1:256, 1:256] / 512
  rate <- spatstat.geom::as.im(1000 / 810^2 * exp(field - sigma2 / 2), spatstat.geom::square(810))
  spatstat.random::rpoispp(rate)
}

snap_to_grid <- function(X, side, share, seed = 1) {
  moved <- withr::with_seed(seed, stats::runif(X$n) < share)
  X$x[moved] <- (floor(X$x[moved] / side) + 0.5) * side
  X$y[moved] <- (floor(X$y[moved] / side) + 0.5) * side
  X
}

# Runs plotting code, and returns the arguments of each graphics call by its name.
record_drawing <- function(code) {
  withr::local_pdf(NULL)
  grDevices::dev.control("enable")
  force(code)
  calls <- lapply(grDevices::recordPlot()[[1]], function(step) as.list(step[[2]]))
  names(calls) <- vapply(calls, function(call) c(call[[1]]$name, "")[1], "")
  lapply(calls, `[`, -1)
}

# Four standard errors: a right mean fails once in 16,000 seeds.
expect_mean <- function(draws, expected) {
  draws <- rbind(draws)
  standard_errors <- apply(draws, 1, stats::sd) / sqrt(ncol(draws))
  testthat::expect_lt(max(abs(rowMeans(draws) - expected) / standard_errors), 4)
}

all_inside <- function(X) {
  all(spatstat.geom::inside.owin(X$x, X$y, X$window))
}

quick_field <- function(X, ...) {
  force(X)
  withr::with_seed(1, quietly(fit_field(X, ..., chains = 2, ess = 20, max_iter = 100)))
}

# On a square of side 100, with the field held near zero.
without_field <- function(X, ...) {
  quick_field(X, ..., eps = 2.5, long = FALSE, priors = list(sigma2 = c(1e-4, 0.1)))
}

# A covariate for that square, which varies both within cells of side 10 and between them.
wave <- function(x, y) sinpi(x / 11) * cospi(y / 13) + sinpi(x / 37 + y / 53)

field_doubts <- paste0(
  "spatmmc_warning_", c("not_converged", "no_clustering", "unresolved", "prior", "divergent")
)

# About 2,000 events in a year, with a lasting slope and a season.
transient_pattern <- function(seed, tau = 12) {
  withr::with_seed(seed, simulate_spacetime(
    spatstat.geom::square(20), 0.6, 1.5, tau, function(x, y) 1 + 0.4 * x,
    as.Date(c("2021-01-01", "2021-12-31")), eps = 0.2,
    season = function(day) 1 + 0.5 * cos(as.numeric(day) / 58)
  ))
}

# Over four years on a square of side 100, events move from the west to the east.
dated_pattern <- function(n = 600) {
  withr::with_seed(1, {
    when <- stats::runif(n)
    date <- as.Date("2011-01-01") + floor(1461 * when)
    spatstat.geom::ppp(
      100 * stats::rbeta(n, 1 + 3 * when, 4 - 3 * when), stats::runif(n, 0, 100), c(0, 100),
      c(0, 100), marks = data.frame(id = seq_len(n), date)
    )
  })
}
