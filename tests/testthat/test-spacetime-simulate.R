test_that("the pairs follow the model's covariance in space and in time", {
  skip_on_cran()
  patterns <- withr::with_seed(1, simulate_spacetime(square(10), 1, 1, 5, 5, c(0, 100), 60))
  # Each pair has the translation correction.
  sums <- vapply(patterns, function(X) {
    gaps <- lapply(list(X$x, X$y, X$marks$time), function(values) c(dist(values)))
    weights <- 1 / ((10 - gaps[[1]]) * (10 - gaps[[2]]) * (100 - gaps[[3]]))
    is_near <- gaps[[1]]^2 + gaps[[2]]^2 < 1
    c(X$n, vapply(c(2, 15), function(lag) 2 * sum(weights[is_near & gaps[[3]] < lag]), 0))
  }, numeric(3))
  volume <- function(lag) {
    along <- function(r) integrate(function(u) 4 * pi * r * exp(exp(-r - u / 5)), 0, lag)$value
    integrate(Vectorize(along), 0, 1)$value
  }
  expect_mean(sums, c(500, 0.05^2 * c(volume(2), volume(15))))
})

test_that("the map, the season and the dates are as given", {
  year <- as.Date(c("2021-01-01", "2021-12-31"))
  X <- withr::with_seed(1, simulate_spacetime(
    square(1), 0.1, 0, 1, function(x, y) 4e4 * x, year,
    season = function(day) 1 + 2 * (day > year[1] + 72)
  ))
  expect_equal(range(X$marks$time), year)
  expect_false(is.unsorted(X$marks$time))
  expect_mean(rbind(X$x, X$marks$time <= year[1] + 72), c(2 / 3, 1 / 13))
  expect_lt(abs(X$n - 2e4), 4 * sqrt(2e4))
})

test_that("a weekly season holds, however long the field's steps are", {
  is_weekend <- function(day) as.numeric(as.POSIXlt(day)$wday %in% c(0, 6))
  X <- simulate_spacetime(square(1), 0.5, 1, 200, 500, .Date(c(0, 900)), season = is_weekend)
  expect_identical(unique(is_weekend(X$marks$time)), 1)
})

test_that("a period or a season that cannot work is refused", {
  draw <- function(period = 0:1, tau = 1, ...) {
    simulate_spacetime(square(1), 1, 1, tau, 5, period, ...)
  }
  expect_refused(draw(c(1, 0)), "period")
  expect_refused(draw(c("2020-01-01", "2021-01-01")), "period")
  expect_refused(draw(tau = 1e-9), "tau")
  expect_refused(draw(season = function(t) -t), "season")
  expect_refused(draw(.Date(0:1), season = cos), "season", "Date")
  expect_refused(draw(season = 1:12), "season")
})
