test_that("a panel of polygons gives the counts of its rows, in any order", {
  skip_if_not_installed("sf")
  withr::local_seed(1)
  panel <- sf::st_sf(expand.grid(id = 1:9, year = 2011:2014), rep(square_districts(3), 4))
  panel$n <- rpois(36, 100 * exp((panel$id - 5) * (panel$year - 2012.5) / 8))
  panel <- panel[sample(36), ]
  fit <- quick_field(panel, time = "year", eps = 5)
  expect_identical(levels(fit$strata$values), paste(2011:2014))
  expect_lt(mean(residuals(fit)^2), 1.2)
  expect_close(c(rowsum(fitted(fit), panel$year)), c(rowsum(panel$n, panel$year)), 0.02)
  expect_identical(withr::with_seed(1, quietly(update(fit)))$draws, fit$draws)

  expect_refused(fit_field(panel[-1, ], time = "year"), "time", "one row with a count")
  expect_refused(fit_field(panel, time = "year", period = 730), "period", "one row for each")
  expect_refused(fit_field(panel[panel$year != 2013, ], time = "year"), "period", "no counts for")
  expect_message(predict(fit, panel[1, ]), "all periods together")
  panel$n[1] <- NA
  expect_refused(fit_field(panel, time = "year"), "time", "one row with a count")
})

test_that("a panel of covariates needs one row for each polygon and time", {
  skip_if_not_installed("sf")
  X <- uniform_pattern(60, square(100))
  refused <- function(data, text) {
    expect_refused(fit_field(X, lambda = ~z, data = data, time = rep(1:2, 30)), "data", text)
  }
  rows <- sf::st_sf(z = 1:8, rep(square_districts(2), 2))
  refused(rows, "each row needs its time")
  refused(cbind(rows, time = rep(1:2, c(5, 3))), "twice at one time")

  rows$time <- rep(1:2, each = 4)
  read <- function(lambda, z) {
    spatmmc:::field_problem(X, lambda = lambda, data = `$<-`(rows, z, z), time = rep(1:2, 30))
  }
  expect_warning(read(~z, c(1:4, NA, 2:4)), "same in every period")
  expect_refused(read(~ is.na(z), c(NA, 2:4, NA, 2:4)), "lambda", "never true")
  expect_message(read(~ offset(log(z)), 0:7), "zero on 12% of")
  expect_identical(read(~ . - time, c(1:7, 9))$baseline$regression$varying$names, "z")
})
