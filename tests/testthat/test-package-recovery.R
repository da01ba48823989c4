test_that("both estimators recover the truth on a polygon whose intensity varies", {
  skip_on_cran()
  # About 1,500 events, eight times as dense in the east, on land with a lake and an island.
  trend <- function(x, y) 29 * exp(0.21 * x)
  truth <- c(phi = 0.25, sigma2 = 1.5)
  withr::local_seed(1)
  patterns <- simulate_lgcp(archipelago(), 0.25, 1.5, trend, nsim = 60)
  errors <- vapply(patterns, function(exact) {
    X <- snap_points(exact, 0.5, 0.6)
    fits <- without_diagnoses(list(
      exact = mmc(exact, lambda = trend), known = fit_snapped(X, 0.5, lambda = trend),
      formula = fit_snapped(X, 0.5, lambda = ~x), ignored = fit_snapped(X, 0.5)
    ))
    c(unlist(lapply(fits, function(fit) coef(fit) / truth)), slope = coef(fits$formula, "trend")[2])
  }, numeric(9))
  medians <- apply(errors, 1, median)
  expect_close(medians[c("known.phi", "known.sigma2", "formula.sigma2")], rep(1, 3), 0.08)
  # A fitted trend takes up a little of the clustering, and the contrast's K is skewed.
  expect_close(medians[c("formula.phi", "exact.phi", "exact.sigma2")], rep(1, 3), 0.15)
  expect_mean(errors["slope.x", ], 0.21)
  expect_gt(medians[["ignored.phi"]], 1.4)
})
