X <- with_piles(uniform_pattern(300, owin(c(0, 10), c(0, 6))))

test_that("g is the kernel sum over pairs", {
  r <- c(0.05, 0.2, 0.7, 1.5)
  distances <- pairdist(X)
  weights <- edge.Ripley(X, distances) * !diag(X$n)
  expected <- vapply(r, function(r) {
    sum(weights * 0.75 / 0.3 * pmax(1 - ((distances - r) / 0.3)^2, 0)) / (2 * pi * r)
  }, 0) * 60 / (X$n * (X$n - 1))
  expect_close(pair_correlation(X, r = r, bandwidth = 0.3 / sqrt(5))$iso, expected, 1e-3)
})

test_that("g is close to spatstat's, which bins more coarsely", {
  bei <- spatstat.data::bei
  g <- pair_correlation(bei, correction = "translation")
  expect_true(is.na(g$trans[1]))
  # Newer versions default to another estimator.
  classic <- list(divisor = "r", zerocor = "none")
  classic <- classic[names(classic) %in% names(formals(pcf.ppp))]
  peer <- do.call(pcf, c(list(bei, r = g$r, correction = "translate"), classic))
  expect_close(g$trans[-(1:10)], peer$trans[-(1:10)], 0.01)
  expect_close(pair_correlation(bei, intensity(bei))$iso[-1], pair_correlation(bei)$iso[-1], 1e-3)
  expect_refused(pair_correlation(bei, correction = "border"), "correction")
})

test_that("both summaries take what any version of spatstat's envelope() passes", {
  X <- uniform_pattern(80, square(1))
  for (summary in list(k_function, pair_correlation)) {
    band <- withr::with_seed(1, envelope(X, summary, nsim = 3, verbose = FALSE))
    expect_identical(band$obs, summary(X)$iso)
    expect_identical(summary(X, correction = "best", zerocor = "best")$iso, summary(X)$iso)
    expect_refused(summary(X, zerocor = "reflection"), "zerocor")
  }
})
