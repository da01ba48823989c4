exact <- transient_pattern(1)
fit <- quietly(fit_spacetime(exact, nsim = 0))
fit_to <- function(...) quietly(fit_spacetime(..., nsim = 0))

with_parameters <- function(fit, parameters) {
  fit$coefficients[] <- parameters
  fit
}

test_that("refits of simulated patterns agree with those of the simulator on a grid", {
  skip_on_cran()
  truth <- c(0.5, 1.5, 10)
  on_grid <- withr::with_seed(1, {
    simulate_spacetime(square(12), 0.5, 1.5, 10, function(x, y) 4 + x, c(0, 365), 40, eps = 0.125)
  })
  fits <- lapply(on_grid, fit_to)
  refit <- function(fit, seed) fit_to(simulate(with_parameters(fit, truth), seed = seed)[[1]])
  logs <- function(fits) log(vapply(fits, coef, truth) / truth)
  again <- logs(Map(refit, fits, seq_along(fits)))
  expect_mean(again - logs(fits), 0)
  # The log of the estimate of sigma2 is a little low at this size, with either simulator.
  expect_close(exp(rowMeans(again)), c(1, 1, 1), 0.2)
})

test_that("the pairs follow the model when its scales are tiny against the window", {
  # Every event is at one of 50 addresses, so the pairs at each lag have a closed form.
  withr::local_seed(1)
  addresses <- runifpoint(50, square(1e4))[rep(1:50, 60)]
  fit <- fit_to(addresses, time = runif(3000, 0, 1000), radius = 0)
  tiny <- with_parameters(fit, c(0.01, 1, 0.5))
  lags <- c(0.25, 1, 4)
  later_within <- function(time, lag) findInterval(time + lag, time) - seq_along(time)
  ratios <- vapply(simulate(tiny, 40), function(Y) {
    soon <- function(time) vapply(lags, function(lag) sum(later_within(sort(time), lag)), 0)
    groups <- split(Y$marks$time, Y$x)
    same <- rowSums(vapply(groups, soon, lags))
    pairs <- sum(choose(lengths(groups), 2))
    # Pairs at different addresses have the season alone.
    (same / pairs) / ((soon(Y$marks$time) - same) / (choose(Y$n, 2) - pairs))
  }, lags)
  wanted <- vapply(lags, function(lag) integrate(function(u) exp(exp(-2 * u)), 0, lag)$value, 0)
  expect_mean(ratios, wanted / lags)
})

test_that("the map and the season are the data's, without its clusters twice", {
  skip_on_cran()
  withr::local_seed(1)
  # These clusters last so long that they add a quarter to the close pairs of the whole year.
  data <- simulate_spacetime(
    square(20), 0.6, 1.5, 60, function(x, y) 1 + 0.4 * x, c(0, 365), 10, eps = 0.3,
    season = function(t) 1 + t / 100
  )
  describe <- function(Y) c(mean(dist(coords(Y)) < 0.6), mean(Y$x), mean(Y$marks$time))
  ratios <- vapply(data, function(Y) {
    patterns <- simulate(with_parameters(fit_to(Y), c(0.6, 1.5, 60)), 3)
    rowMeans(vapply(patterns, describe, numeric(3))) / describe(Y)
  }, numeric(3))
  expect_close(mean(ratios[1, ]), 1, 0.15)
  expect_close(rowMeans(ratios[2:3, ]), c(1, 1), 0.03)
})

test_that("the patterns keep the contract of the other fits", {
  withr::local_seed(5)
  state <- .Random.seed
  patterns <- simulate(fit, 2, seed = 1)
  expect_identical(.Random.seed, state)
  expect_s3_class(patterns, "solist")
  expect_identical(c(attr(patterns, "seed")), 1)
  expect_identical(attr(simulate(fit), "seed"), state)
  expect_identical(patterns[[1]]$n, exact$n)
  expect_identical(Window(patterns[[1]]), Window(exact))
  expect_true(all_inside(patterns[[1]]))
  expect_false(any(patterns[[1]]$x %in% c(patterns[[2]]$x, exact$x)))
  withr::local_options(spatmmc.threads = 1, spatmmc.simd = FALSE)
  expect_equal(simulate(fit, 2, seed = 1), patterns)
  expect_refused(simulate(fit, 0), "nsim")
  expect_refused(simulate(fit, snap = NA), "snap")
  expect_refused(simulate(fit, snapped = TRUE), "argument")
})

test_that("the times have the data's type, and are read without being named", {
  days <- as.numeric(exact$marks$time - min(exact$marks$time))
  hours <- .POSIXct(1.6e9 + 86400 * days + 3600 * seq_along(days) %% 24, "Asia/Kabul")
  for (time in list(exact$marks$time, hours, days, days + seq_along(days) / 1e4)) {
    for (snap in c(FALSE, TRUE)) {
      Y <- simulate(fit_to(exact, time = time), seed = 1, snap = snap)[[1]]
      found <- expect_silent(event_dates(Y))$start
      expect_identical(found, Y$marks$time)
      expect_identical(attributes(found), attributes(time))
      expect_true(min(found) >= min(time) && max(found) <= max(time))
      expect_identical(all(as.double(found) %% 1 == 0), all(as.double(time) %% 1 == 0) &&
                         !inherits(time, "POSIXct"))
    }
  }
})

test_that("snapped patterns have the data's cells, shares and vague dates", {
  withr::local_seed(1)
  # The west is snapped far more often, and only snapped events have vague dates.
  X <- snap_points(exact, 1, runif(exact$n) < ifelse(exact$x < 10, 0.9, 0.3))
  is_vague <- X$marks$snapped & runif(X$n) < 0.5
  blurred <- fit_to(X, 1, format(X$marks$time, ifelse(is_vague, "%Y-%m", "%F")))
  patterns <- simulate(blurred, 10, snap = TRUE)
  shares <- function(Y, is_vague = Y$marks$end > Y$marks$start) {
    is_snapped <- Y$marks$snapped
    c(mean(is_snapped[Y$x < 7]), mean(is_snapped[Y$x > 13]), mean(is_vague[is_snapped]))
  }
  expect_close(rowMeans(vapply(patterns, shares, numeric(3))), shares(X, is_vague), 0.1)
  Y <- patterns[[1]]
  expect_identical(Y$x %% 1 == 0.5 & Y$y %% 1 == 0.5, Y$marks$snapped)
  months <- Y$marks[Y$marks$end > Y$marks$start, ]
  expect_true(all(months$snapped, format(c(months$start, months$end + 1), "%d") == "01"))
  expect_identical(fit_to(Y, 1)$periods, Y$marks[c("start", "end")])
  refits <- vapply(patterns, function(Y) coef(fit_to(Y, 1)), numeric(3))
  expect_mean(log(refits / coef(blurred)), 0)

  truth <- simulate(blurred)[[1]]
  expect_named(truth$marks, "time")
  expect_identical(anyDuplicated(truth$x), 0L)
})

test_that("clusters that are too strong to simulate whole give a warning", {
  small <- fit_to(exact[1:150 * 10])
  expect_silent(simulate(with_parameters(small, c(0.6, 3.5, 12))))
  expect_warning(
    simulate(with_parameters(small, c(0.6, 8, 12))), "5,000 times",
    class = "spatmmc_warning_truncated"
  )
})

test_that("a fit of format 1 can be simulated", {
  stored <- readRDS(test_path("fixtures", "spacetime-v1.rds"))
  expect_identical(simulate(stored, seed = 1, snap = TRUE)[[1]]$n, stored$X$n)
  stored$format_version <- 99L
  expect_refused(simulate(stored), "format")
})

test_that("the defaults work on a file with codes, piles and vague dates", {
  skip_if_not_installed("sf")
  districts <- shared_file("afg_districts398.geojson")
  events <- quietly(read_events(shared_file("ged_afghanistan_2008_2009.csv"), districts))
  real <- fit_to(events, districts)
  Y <- simulate(real, seed = 1, snap = TRUE)[[1]]
  expect_close(mean(Y$marks$snapped), mean(events$marks$where_prec >= 3), 0.15)
  expect_true(all(is.finite(coef(fit_to(Y, districts)))))
})
