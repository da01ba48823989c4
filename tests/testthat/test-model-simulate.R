test_that("the mean count is the integral of lambda, on any window", {
  withr::local_seed(1)
  trend <- function(x, y) exp(1 + 0.2 * x - 0.1 * y)
  for (window in list(owin(c(-5, 5), c(-1, 1)), archipelago(), as.mask(archipelago(), dimyx = 9))) {
    patterns <- simulate_lgcp(window, 0.5, 1, trend, nsim = 400)
    expect_s3_class(patterns, "solist")
    expect_true(all(vapply(patterns, all_inside, TRUE)))
    expected <- integral(as.im(trend, as.polygonal(window), dimyx = 400))
    expect_mean(vapply(patterns, npoints, 0), expected)
  }
})

test_that("an image's pixels are followed exactly, however coarse the field", {
  withr::local_seed(2)
  stripes <- as.im(matrix(c(0, 400), 1, 50), square(1))
  X <- simulate_lgcp(square(1), 1, 0.1, stripes, eps = 0.3)
  expect_gt(X$n, 50)
  expect_true(all(stripes[X] == 400))
})

test_that("the field has its mean and its covariance along both axes of an oblong", {
  withr::local_seed(3)
  patterns <- simulate_lgcp(owin(c(0, 30), c(0, 8)), 3, 2, 1, nsim = 500, eps = 0.5, field = TRUE)
  lags <- c(0, 1, 6, 15)
  moments <- vapply(patterns, function(X) {
    z <- attr(X, "field")$v + 1
    along <- function(z, lag) mean(z[seq_len(nrow(z) - lag), ] * z[seq_len(nrow(z) - lag) + lag, ])
    c(mean(z), sapply(lags, along, z = z), sapply(c(lags, 59), along, z = t(z)))
  }, numeric(10))
  expect_mean(moments, c(0, 2 * exp(-c(lags, lags, 59) * 0.5 / 3)))
})

test_that("the mean K is the model's, on an oblong and on a polygon", {
  withr::local_seed(4)
  r <- c(0.1, 0.3, 0.8, 1.5)
  for (window in list(owin(c(0, 20), c(0, 4)), archipelago())) {
    estimates <- vapply(simulate_lgcp(window, 0.4, 1, 5, nsim = 500), function(X) {
      k_function(X, 5, r, renormalise = FALSE)$iso
    }, r)
    expect_mean(estimates, lgcp_k_series(r, 0.4, 1))
  }
})

test_that("set.seed() governs the patterns, and the threads do not", {
  draw <- function(seed, threads) {
    withr::local_options(spatmmc.threads = threads)
    withr::with_seed(seed, simulate_lgcp(archipelago(), 0.5, 1, 3, nsim = 3, field = TRUE))
  }
  expect_identical(draw(1, 1), draw(1, 2))
  expect_false(identical(draw(1, 1)[[1]]$x, draw(2, 1)[[1]]$x))
})

test_that("impossible simulations are refused", {
  expect_refused(simulate_lgcp(square(1), 500, 1, 10, eps = 1e-3), "embedding", "Raise `eps`")
  expect_refused(simulate_lgcp(square(1), 1e-6, 1, 10), "limit", "pixels")
  expect_refused(simulate_lgcp(square(810), 20, 1, 1000), "limit", "per unit area")
  expect_refused(simulate_lgcp(square(1), 0.1, 1, function(x, y) x - 0.5), "lambda", "negative")
  expect_refused(simulate_lgcp(square(1), 0.1, 1, kernel_fixed()), "lambda", "no events")
  expect_refused(simulate_lgcp(square(1), 0.1, 1), "lambda", "missing")
  expect_refused(simulate_lgcp(square(1), -1, 1, 10), "phi")
  expect_refused(simulate_lgcp(square(1), 0.1, 1, 10, nsim = 1.5), "nsim")
  expect_refused(simulate_lgcp(list(), 0.1, 1, 10), "window")
})
