X <- withr::with_seed(1, snap_points(lgcp_pattern(1), 45, 0.6))
fit <- quick_field(X, 45, eps = 15, long = FALSE)

test_that("simulated events follow the fitted map, and are snapped as the data were", {
  patterns <- simulate(fit, 200, seed = 1)
  corner <- square(225)
  expect_mean(vapply(patterns, function(Y) Y[corner]$n, 0), integral(predict(fit)[corner]))
  expect_identical(simulate(fit, 200, seed = 1), patterns)
  snapped <- simulate(fit, 1, seed = 1, snap = TRUE)[[1]]
  expect_lt(abs(mean(snapped$marks) - 0.6), 0.06)
  expect_true(all(snapped$x[snapped$marks] %% 45 == 22.5))
})

test_that("new fields have the fitted clustering", {
  held <- quick_field(
    X, 45, eps = 8, long = FALSE, priors = list(phi = c(20, 0.001), sigma2 = c(1, 0.001))
  )
  r <- c(0, 30, 60)
  found <- vapply(simulate(held, 200, seed = 2, field = "new"), function(Y) {
    k_function(Y, r = r)$iso[-1]
  }, c(0, 0))
  exact <- function(r) integrate(function(s) 2 * pi * s * exp(exp(-s / 20)), 0, r)$value
  expect_close(rowMeans(found), vapply(r[-1], exact, 0), 0.04)
})

test_that("the test of fit passes the fitted model, and rejects a wrong one", {
  withr::local_seed(3)
  expect_gt(goodness_of_fit(fit, 39)$p_value, 0.05)
  faint <- quick_field(X, 45, eps = 15, long = FALSE, priors = list(sigma2 = c(0.2, 0.001)))
  expect_lte(goodness_of_fit(faint, 39)$p_value, 0.05)
})

test_that("a comparison and a study take the field on request", {
  withr::local_seed(4)
  comparison <- compare_methods(X, 45, lambda = kernel_auto(), methods = c("field", "MMC"))
  expect_close(unlist(comparison[1, c("phi", "sigma2")]), coef(fit), 0.25)
  expect_no_error(record_drawing(plot(comparison)))
  expect_refused(compare_methods(X, 45, model = "thomas", methods = "field"), "methods")
  design <- subset(paper_scenarios("H.2", cell = 45, prop = 0.6), partition == "grid")
  study <- run_study(design, 4, methods = "field", seed = 5)
  expect_lt(median(study$red), 0.4)
})
