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

test_that("a trend is found when every event is snapped and they crowd into part of the window", {
  # With cells this small beside the trend's scale, the likelihood is nearly that of exact points.
  for (spread in c(0.05, 0.15, 0.2)) {
    exact <- withr::with_seed(1, ppp(pmin(pmax(rnorm(400, 0.55, spread), 0), 1), runif(400)))
    X <- snap_points(exact, 1 / 32)
    mean_at <- function(slope) 1 / (1 - exp(-slope)) - 1 / slope
    slope <- uniroot(function(slope) mean_at(slope) - mean(X$x), c(0.01, 5), tol = 1e-9)$root
    expect_close(coef(quietly(mmc(X, partition = 1 / 32, lambda = ~x)), "trend")[2], slope, 0.005)
  }
  chorley <- unmark(spatstat.data::chorley)
  as_exact <- coef(quietly(mmc(chorley, delta = 0.1, lambda = ~x, snapped = FALSE)), "trend")
  expect_close(coef(quietly(mmc(chorley, partition = 0.1, lambda = ~x)), "trend"), as_exact, 0.05)
})

test_that("the trend maximises the cells' likelihood, also where that is not concave", {
  waves <- function(x, y) sinpi(7.3 * x) * cospi(6.1 * y)
  pixels <- expand.grid(x = (1:256 - 0.5) / 256, y = (1:256 - 0.5) / 256)
  cell_of <- function(at) floor(4 * at$x) + 4 * floor(4 * at$y) + 1
  for (seed in 1:4) {
    exact <- withr::with_seed(seed, rpoispp(function(x, y) 300 * exp(4 * waves(x, y)), 2e4))
    X <- snap_points(exact, 1 / 4)
    likelihood <- function(slope) {
      masses <- rowsum(exp(slope * waves(pixels$x, pixels$y)), cell_of(pixels))
      sum(log(masses[cell_of(X)] / sum(masses)))
    }
    near <- which.max(vapply(-10:10, likelihood, 0)) - 11
    best <- optimize(likelihood, near + c(-1, 1), maximum = TRUE, tol = 1e-8)$maximum
    fit <- quietly(mmc(X, delta = 0.05, 1 / 4, ~waves, data = list(waves = waves)))
    expect_close(coef(fit, "trend")[["waves"]], best, 1e-5)
  }
})
