truth <- c(phi = 20, sigma2 = 2)

test_that("RED is the length of the relative errors", {
  expect_equal(red(c(sigma2 = 2.8, phi = 14), truth), 0.5)
  expect_equal(red(data.frame(phi = c(20, 40), sigma2 = 2), truth), c(0, 1))
  expect_refused(red(c(1, 2), truth), "truth")
})

test_that("the bandwidth by RED is the best of those tried", {
  patterns <- lapply(1:3, lgcp_pattern)
  tried <- c(20, 100, 400)
  distances <- vapply(tried, function(h) {
    fits <- sapply(patterns, function(X) coef(quietly(mmc(X, lambda = kernel_fixed(h)))))
    sqrt(sum((apply(fits, 1, median) / truth - 1)^2))
  }, 0)
  chosen <- quietly(select_bandwidth_red(patterns, truth, tried))
  expect_equal(attr(chosen, "profile")$red, distances)
  expect_equal(c(chosen), tried[which.min(distances)])
  expect_warning(select_bandwidth_red(patterns, truth, c(5, 10)), class = "spatmmc_warning")
})
