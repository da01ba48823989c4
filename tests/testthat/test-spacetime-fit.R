exact <- transient_pattern(1)
X <- withr::with_seed(1, snap_points(exact, 1, 0.6))
fit <- withr::with_seed(1, quietly(fit_spacetime(X, 1)))

test_that("the truth is found through hot spots, seasons, cells and months", {
  skip_on_cran()
  # Against this period tau is long, so the totals absorb much of the clusters.
  truth <- c(0.6, 1.5, 60)
  logs <- vapply(1:12, function(seed) {
    Y <- transient_pattern(seed, truth[3])
    snapped <- withr::with_seed(seed, snap_points(Y, 1, 0.6))
    blurred <- quietly(fit_spacetime(snapped, 1, format(Y$marks$time, "%Y-%m"), nsim = 0))
    log(c(coef(quietly(fit_spacetime(Y, nsim = 0))), coef(blurred)) / truth)
  }, numeric(6))
  expect_mean(logs, 0)
  expect_lt(max(apply(logs, 1, sd)), 0.4)
})

test_that("the errors and the intervals match the spread of the estimates", {
  skip_on_cran()
  year <- as.Date(c("2021-01-01", "2021-12-31"))
  fits <- withr::with_seed(1, lapply(
    simulate_spacetime(square(12), 0.5, 1, 10, function(x, y) 4 + x, year, 80, eps = 0.25),
    function(Y) quietly(fit_spacetime(Y, nsim = 0))
  ))
  each <- function(of) vapply(fits, of, numeric(3))
  spread <- apply(log(each(coef)), 1, sd)
  stated <- c(
    rowMeans(each(function(fit) sqrt(diag(vcov(fit))) / coef(fit))),
    rowMeans(each(function(fit) log(confint(fit)) %*% c(-1, 1))) / (2 * qnorm(0.975))
  )
  # The log of a spread of 80 has a standard error of 0.08. The limit is four of those from a right
  # width, and as far from one that is doubled or halved.
  expect_lt(max(abs(log(stated / spread))), log(2) / 2)
})

test_that("the fit does not depend on the units or the threads", {
  years <- as.numeric(X$marks$time) / 365 + 1e-3
  in_years <- coef(fit_spacetime(X, 1, years, lag_max = 0.2, nsim = 0))
  scaled <- fit_spacetime(scalardilate(X, 1000), 1000, 1000 * years, lag_max = 200, nsim = 0)
  expect_close(coef(scaled), in_years * c(1000, 1, 1000), 0.01)
  withr::local_options(spatmmc.threads = 1)
  expect_identical(withr::with_seed(1, quietly(fit_spacetime(X, 1))), fit)
})

test_that("several rows for one incident are no cluster", {
  doubled <- quietly(fit_spacetime(exact[c(1:exact$n, seq(1, exact$n, 10))], nsim = 0))
  expect_close(coef(doubled), coef(fit_spacetime(exact, nsim = 0)), 0.15)
})

test_that("a fit says when it cannot be trusted", {
  withr::local_seed(1)
  expect_identical(fit$diagnosis, "sound")
  shuffled <- replicate(10, simplify = FALSE, {
    quietly(fit_spacetime(exact, time = sample(exact$marks$time), nsim = 19))
  })
  null <- Filter(function(fit) fit$diagnosis == "no_interaction", shuffled)
  expect_gte(length(null), 7)
  expect_identical(unname(confint(null[[1]])[1, ]), c(0, Inf))
  expect_output(print(summary(null[[1]])), "no clear sign")
  expect_warning(
    fit_spacetime(exact, time = format(exact$marks$time, "%Y-%m")), "resolution of the dates",
    class = "spatmmc_warning_unresolved_time"
  )
  in_years <- 2021 + as.POSIXlt(exact$marks$time)$mon / 12
  expect_warning(fit_spacetime(exact, time = in_years), class = "spatmmc_warning_unresolved_time")
  expect_refused(fit_spacetime(exact, nsim = 18), "nsim")
  expect_warning(fit_spacetime(exact, rmax = 0.5), class = "spatmmc_warning_beyond_reach")
  expect_refused(fit_spacetime(exact, lag_max = 1e4), "lag_max")
  expect_refused(fit_spacetime(exact[1:20 * 50], rmax = 0.01), "rmax", "Too few pairs")
})

test_that("the methods agree with each other", {
  estimates <- coef(fit)
  expect_named(estimates, c("phi", "sigma2", "tau"))
  expect_equal(sqrt(apply(confint(fit), 1, prod)), estimates)
  expect_identical(confint(fit, "tau"), confint(fit)[3, , drop = FALSE])
  expect_equal(predict(fit, estimates[[1]], estimates[[3]]), exp(estimates[[2]] * exp(-2)))
  expect_equal(sum(fit$pairs$fitted), sum(fit$pairs$observed), tolerance = 0.01)
  expect_identical(
    coef(quietly(update(fit, lag_max = 50, nsim = 0))),
    coef(quietly(fit_spacetime(X, 1, lag_max = 50)))
  )
  expect_refused(update(fit, partition = 2), "argument")
  expect_identical(sum(names(record_drawing(plot(fit))) == "C_polygon"), 2L)
  words <- paste(capture.output(summary(fit)), collapse = " ")
  halved <- as.numeric(sub(".*halves at a distance of ([0-9.]+).*", "\\1", words))
  expect_close(predict(fit, halved) - 1, (predict(fit) - 1) / 2, 0.04)
  skip_if_not_installed("generics")
  expect_equal(generics::tidy(fit, conf.int = TRUE)$conf.low, unname(confint(fit)[, 1]))
  expect_identical(generics::glance(fit)$nobs, X$n)
})

test_that("a fit of format 1 opens", {
  stored <- readRDS(test_path("fixtures", "spacetime-v1.rds"))
  expect_output(print(summary(stored)), "clusters, beyond lasting hot spots")
  expect_no_error(record_drawing(plot(stored)))
  expect_close(coef(quietly(update(stored, nsim = 0))), coef(stored), 0.1)
  stored$format_version <- 99L
  expect_refused(coef(stored), "format")
})

test_that("a fit of format 2 opens with its named places", {
  stored <- readRDS(test_path("fixtures", "spacetime-v2.rds"))
  expect_identical(snapping(stored)$kind, "place")
  expect_close(coef(quietly(update(stored, nsim = 0))), coef(stored), 0.1)
})
