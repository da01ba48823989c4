bei <- spatstat.data::bei
covariates <- spatstat.data::bei.extra

test_that("with nothing snapped, the coefficients are ppm's on a fine quadrature", {
  skip_on_cran()
  skip_if_not_installed("spatstat.model")
  data <- c(covariates, list(high = cut(covariates$elev, 3), wave = function(x, y) sin(y / 90)))
  for (trend in list(~ elev + grad, ~ high + x + I(x^2) + offset(wave))) {
    fit <- mmc(bei, lambda = trend, data = data)
    peer <- spatstat.model::ppm(bei, trend = trend, covariates = data, nd = c(800, 400))
    expect_named(coef(fit, "trend"), names(coef(peer)))
    expect_lt(max(abs(coef(fit, "trend") - coef(peer)) / sqrt(diag(vcov(peer)))), 0.2)
    expect_named(coef(fit), c("phi", "sigma2"))
    expect_close(integral(predict(fit)), bei$n, 0.01)
  }
})

test_that("a snapped event contributes its cell's integrated intensity", {
  withr::local_seed(1)
  # Within each cell the covariate runs over a range that its centre does not show.
  ramp <- function(x, y) (x %% 16 / 16)^2 * (1 + x %/% 16)
  X <- snap_points(rpoispp(function(x, y) 0.1 * exp(0.5 * ramp(x, y)), 1, square(64)), 16, 0.6)
  across <- (1:256 - 0.5) / 4
  loss <- function(beta) {
    rate <- exp(beta[1] + beta[2] * ramp(across))
    by_cell <- tapply(rate, across %/% 16, sum)
    exact <- sum(beta[1] + beta[2] * ramp(X$x[!marks(X)]))
    16 * sum(rate) - exact - sum(log(by_cell[X$x[marks(X)] %/% 16 + 1]))
  }
  expected <- optim(c(-2, 0.5), loss, control = list(reltol = 1e-14))$par
  expect_close(coef(quietly(mmc(X, partition = 16, lambda = ~ramp)), "trend"), expected, 1e-5)
  expect_close(coef(quietly(fit_snapped(X, 16, lambda = ~ramp)), "trend"), expected, 1e-5)
  expect_warning(k_function(X, ~ramp), class = "spatmmc_warning_covariate_at_pile")
})

test_that("standard errors allow for clustering, as kppm's do", {
  skip_on_cran()
  skip_if_not_installed("spatstat.model")
  withr::local_seed(2)
  fit <- mmc(bei, lambda = ~ elev + grad, data = covariates, model = "thomas")
  peer <- spatstat.model::kppm(bei, ~ elev + grad, "Thomas", covariates = covariates)
  expect_close(sqrt(diag(vcov(fit, "trend"))), sqrt(diag(vcov(peer, fast = TRUE))), 0.3)
})

test_that("a gap in a covariate is filled, and its size reported", {
  gappy <- covariates$elev
  gap <- owin(c(102.5, 202.5), c(102.5, 202.5))
  gappy[gap] <- NA
  expect_warning(
    fit <- mmc(bei, lambda = ~gappy), paste0("NA at ", bei[gap]$n, " events.*2% of the window"),
    class = "spatmmc_warning_covariate_na"
  )
  expect_identical(nobs(fit), bei$n)
  chorley <- delete_duplicates(spatstat.data::chorley)
  ragged <- as.im(function(x, y) x, chorley$window)
  expect_silent(mmc(chorley, lambda = ~ragged))
})

test_that("a trend that cannot be fitted is refused", {
  expect_refused(mmc(bei, lambda = ~absent), "data", "`absent`")
  expect_refused(mmc(bei, lambda = ~ x + I(2 * x)), "lambda", "I.2 . x.")
  expect_refused(mmc(bei, lambda = ~ log(pmax(x - 9, 0))), "lambda", "not finite")
  expect_refused(mmc(bei, lambda = n ~ x), "lambda", "left side")
  expect_refused(mmc(bei, data = covariates), "data", "formula")
  expect_refused(mmc(bei, lambda = ~x, data = list(x = covariates$elev)), "data", "coordinates")
  breaks <- c(-1, 500, 900, 1001)
  expect_refused(mmc(bei[bei$x < 890], lambda = ~ cut(x, breaks)), "lambda", "has no events")
  expect_refused(coef(mmc(bei), "trend"), "which")
})
