columns <- data.frame(z = c(1, 2, 4, 8, 16, 32, 64, 100, 150, 200, 250, 300))

test_that("a term gives a row the value that it had among all of the rows", {
  codes <- alist(
    I(z - mean(z)), I(z > median(z)), scale(z), I(scale(log(z))^2), cut(z, 3), poly(z, 2),
    cut(z, quantile(z), include.lowest = TRUE), I(z / max(z))
  )
  for (code in codes) {
    some <- eval(frozen_code(code, columns, globalenv()), columns[2:4, , drop = FALSE])
    expect_equal(c(as.matrix(some)), c(as.matrix(eval(code, columns))[2:4, ]))
  }
  expect_error(eval(frozen_code(quote(cumsum(z)), columns, globalenv()), columns), "at once")
})

test_that("a fit's effects do not depend on the other rows of newdata", {
  skip_if_not_installed("mgcv")
  X <- withr::with_seed(1, rpoispp(function(x, y) 0.1 * exp(wave(x, y)), win = square(100)))
  for (formula in c(~ I(wave - mean(wave)), ~ s(scale(wave), k = 4), ~ cut(wave, 3))) {
    fit <- without_field(X, lambda = formula)
    ratios <- predict(fit, data.frame(wave = c(-0.9, 0.9)))$rate_ratio
    expect_equal(predict(fit, data.frame(wave = c(0.9, 0.95)))$rate_ratio[1], ratios[2])
    expect_gt(ratios[2] / ratios[1], 3)
  }
})
