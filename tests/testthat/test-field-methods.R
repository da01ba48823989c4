# Written by format 1. Never regenerate it: a later release must read it as it is.
fit <- readRDS(test_path("fixtures", "field-v1.rds"))

test_that("a saved field opens whole, and has the fields of a new one", {
  expect_snapshot(summary(fit))
  expect_close(integral(predict(fit)), fit$X$n, 0.03)
  expect_identical(impute_locations(fit)$n, fit$X$n)
  expect_true("C_raster" %in% names(record_drawing(plot(fit))))
  fields <- function(x) if (is.list(x) && !is.ppp(x)) lapply(unclass(x), fields)
  X <- fit$X
  fresh <- quietly(eval(fit$call))
  fresh$advice <- fit$advice
  expect_identical(fields(fresh), fields(fit))
  fit$format_version <- 99L
  expect_refused(coef(fit), "format", "Update spatmmc")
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
