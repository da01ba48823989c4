# Written by format 1. Never regenerate it: a later release must read it as it is.
fit <- readRDS(test_path("fixtures", "field-v1.rds"))

test_that("the summary has the estimates, the diagnostics and their meaning", {
  expect_snapshot(summary(fit))
})

test_that("the estimates and the limits are those of the draws", {
  draws <- as.data.frame(fit)
  expect_identical(coef(fit), vapply(draws[c("phi", "sigma2")], median, 0))
  limits <- confint(fit, "x", level = 0.5)
  expect_close(mean(draws$x > limits[1] & draws$x < limits[2]), 0.5, 0.02)
  expect_refused(confint(fit, "absent"), "parm")
  skip_if_not_installed("generics")
  expect_equal(generics::tidy(fit, TRUE, 0.5)$conf.low[6], limits[1])
})
