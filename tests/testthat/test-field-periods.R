# Giving a field its periods. What is then asked of them is in test-field-times.R.
X <- uniform_pattern(360, square(100))
months <- rep(c("2020-01-15", "2020-02-10", "2020-04-20"), c(160, 80, 120))
breaks <- c("2020-01-01", "2020-02-01", "2020-03-01", "2020-04-01", "2020-05-01")
totals_of <- function(fit) vapply(predict(fit, time = levels(fit$strata$values)), integral, 0)

test_that("vague and missing dates are spread, and an empty period is told", {
  dates <- replace(months, 1:60, rep(c("2020", NA), 30))
  fit <- quick_field(X, time = dates, period = c(breaks[-5], "2021-01-01"), eps = 10)
  expect_lt(max(abs(totals_of(fit) - c(120, 96, 0.5, 144))), 3)
  expect_message(
    fit <- suppressWarnings(fit_field(X, time = months, period = breaks, eps = 20, max_iter = 10)),
    "dated to \"2020-03-01\"", class = "spatmmc_message_periods"
  )
  expect_identical(impute_locations(fit)$n, X$n)
  expect_length(simulate(fit, 2, time = "2020-03-05", snap = TRUE), 2)
})

test_that("a period that is partly observed is scaled to its whole length", {
  fit <- quick_field(X, time = seq(0, 2.25, length.out = X$n), period = 1, eps = 10)
  expect_close(totals_of(fit), rep(160, 3), 0.06)
  expect_close(integral(predict(fit)), X$n, 0.02)
  expect_close(mean(predict(fit, type = "relative_risk", time = 2)), 1, 0.06)

  dates <- as.character(as.Date("2020-03-01") + 0:(X$n - 1) %/% 5)
  dates[1:2] <- c("2020", "2020-05")
  fit <- quick_field(X, time = dates, period = "month", eps = 20)
  expect_equal(fit$strata$calendar$observed, c(1, 1, 11 / 31))
})

test_that("a forecast does not grow with its uncertainty", {
  fit <- quick_field(X, time = rep(1:2, c(90, 270)), eps = 20)
  totals <- vapply(predict(fit, time = c(3, 8, 14)), integral, 0)
  expect_true(all(totals > 90 & totals < 270 * 1.5))
})

test_that("what cannot be fitted in periods is refused at once", {
  expect_refused(fit_field(X, period = "month"), "time")
  expect_refused(fit_field(X, time = months, period = 30, by = X$x > 50), "period", "not both")
  expect_refused(fit_field(X, time = rep(2019:2020, 180), period = 0.25), "period", "vaguer")
  expect_refused(fit_field(X, time = rep(1:120, 3), eps = 0.5), "limit", "Raise `eps`")
  expect_refused(fit_field(X, priors = list(change_memory = 1:2)), "priors")
})
