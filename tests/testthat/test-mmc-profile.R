X <- snap_to_grid(lgcp_pattern(1, 30), 45, 0.4)
fit <- mmc(X, delta = 17, lambda = kernel_fixed(300))

test_that("each row is the fit at that delta and rmax", {
  profile <- delta_profile(fit, c(5, 30), c(90, 202.5))
  for (i in 1:4) {
    direct <- quietly(mmc(X, profile$delta[i], lambda = fit$lambda, rmax = profile$rmax[i]))
    expect_close(unlist(profile[i, c("phi", "sigma2")]), coef(direct), 1e-5)
  }
})

test_that("K is computed at most once", {
  calls <- 0
  counting <- function(x, y) {
    calls <<- calls + 1
    rep(1e-3, length(x))
  }
  counted <- mmc(X, delta = 17, lambda = counting)
  calls <- 0
  expect_identical(nrow(delta_profile(counted)), 41L)
  delta_profile(counted, rmax = c(80, 120, 160))
  expect_identical(calls, 1)
})

test_that("the plot marks the chosen delta, and bad ranges are refused", {
  expect_identical(record_drawing(plot(delta_profile(fit)))$C_abline[[4]], 17)
  expect_refused(delta_profile(fit, 300), "delta")
  expect_refused(delta_profile(X), "fit")
})
