X <- with_piles(uniform_pattern(150, archipelago()))
trend <- function(x, y) exp(1 + 0.1 * x)
at_events <- function(lambda) estimate_intensity(X, lambda, "points")

test_that("numbers, values and functions give the intensity they state", {
  expect_equal(at_events(NULL), rep(intensity(X), X$n))
  expect_equal(at_events(2L), rep(2, X$n))
  expect_equal(at_events(seq_len(X$n)), seq_len(X$n))
  expect_equal(at_events(trend), trend(X$x))
  expect_equal(estimate_intensity(X, trend)$v, as.im(trend, X$window)$v)
  expect_close(k_function(X, intensity(X))$iso, k_function(X)$iso * (X$n - 1) / X$n, 1e-12)
})

test_that("an image is read as Kinhom reads it, boundary pixels included", {
  Y <- uniform_pattern(300, archipelago())
  image <- as.im(trend, Y$window, dimyx = 20)
  expect_true(anyNA(image[Y, drop = FALSE]))
  K <- k_function(Y, image)
  expect_close(K$iso, suppressWarnings(Kinhom(Y, image, r = K$r, correction = "iso"))$iso, 1e-8)
})

test_that("a fitted model gives its trend", {
  skip_if_not_installed("spatstat.model")
  model <- spatstat.model::ppm(X, trend = ~x)
  expect_close(at_events(model), exp(coef(model)[1] + coef(model)[2] * X$x), 1e-10)
})

test_that("a sparr density is rescaled to the number of events", {
  skip_without_sparr()
  as_density <- sparr::bivariate.density(X, 2)
  expect_close(integral(as_density$z), 1, 1e-12)
  interior <- bdist.points(X) > 0.2
  expect_close(at_events(as_density)[interior], X$n * as_density$z[X[interior]], 1e-12)
  rescaled <- as_density
  rescaled$z <- 7 * rescaled$z
  expect_close(at_events(rescaled), at_events(as_density), 1e-12)
})

test_that("an intensity that cannot be divided by is refused, with the cause", {
  faults <- c(zero = 0, negative = -1, "NA" = NA, infinite = Inf)
  for (fault in names(faults)) {
    lambda <- replace(rep(1, X$n), c(7, 9), faults[[fault]])
    expect_refused(k_function(X, lambda), "lambda", paste(fault, "at 2 events.*number 7"))
    expect_refused(mmc(X, delta = 0.1, lambda = faults[[fault]]), "lambda", fault)
  }
  expect_refused(k_function(X, NA), "lambda", "NA")
  expect_refused(k_function(X, c(1, 2)), "lambda", "length 2")
  expect_refused(k_function(X, numeric()), "lambda", "length 0")
  expect_refused(k_function(X, function(x, y) 1), "lambda", "each of the")
  expect_refused(k_function(X, function(x) x), "lambda", "could not be evaluated")
  expect_refused(k_function(X, kernel_fixed), "lambda")
  expect_refused(k_function(X, "CvL"), "lambda", "recipe")
})

test_that("an image with a gap inside the window, or elsewhere, is refused", {
  image <- as.im(trend, X$window)
  expect_refused(k_function(X, shift(image, c(100, 0))), "lambda", "NA")
  image[X[which.max(bdist.points(X[1:150]))]] <- NA
  expect_refused(k_function(X, image), "lambda", "it is NA at")
})

test_that("an intensity on the wrong scale is named", {
  X <- spatstat.data::bei
  image <- estimate_intensity(X, kernel_fixed(100))
  expect_silent(mmc(X, lambda = 1.5 * image))
  for (lambda in list(image / X$n, 5 * image, 1, function(x, y) 0 * x + 1e-4, image[X] / X$n)) {
    expect_warning(k_function(X, lambda), "has 3,604", class = "spatmmc_warning_lambda_scale")
  }
  expect_warning(
    without_diagnoses(mmc(X, lambda = image / X$n)), "count of about 1,",
    class = "spatmmc_warning_lambda_scale"
  )
})

test_that("a model with image covariates is read up to a ragged boundary", {
  skip_if_not_installed("spatstat.model")
  slope <- as.im(function(x, y) x, X$window, dimyx = 30)
  model <- suppressWarnings(spatstat.model::ppm(X, trend = ~z, covariates = list(z = slope)))
  image <- estimate_intensity(X, model, dimyx = 300)
  exact <- as.im(function(x, y) exp(coef(model)[1] + coef(model)[2] * x), X$window, dimyx = 300)
  # No value is taken from farther than three of the covariate's pixels, which is 1.
  expect_lt(max(abs(log(image / exact))), abs(coef(model)[[2]]))
  expect_identical(is.na(image$v), is.na(exact$v))
})

test_that("a few tiny intensities are named in a small pattern too", {
  Y <- uniform_pattern(20, square(1))
  expect_warning(k_function(Y, c(1e-6, rep(20, 19))), class = "spatmmc_warning_lambda_dominated")
  expect_silent(k_function(Y, function(x, y) 9 * exp(1.5 * x)))
})

test_that("pixels too wide for a kernel are named, with a number that is enough", {
  Y <- uniform_pattern(60, square(1))
  expect_warning(
    estimate_intensity(Y, kernel_fixed(0.002), dimyx = 8), "dimyx = c.500, 500.",
    class = "spatmmc_warning_pixels"
  )
  expect_close(integral(estimate_intensity(Y, kernel_fixed(0.002), dimyx = 500)), 60, 0.005)
})

test_that("where a formula cannot be fitted, the refusal does not offer one", {
  refusal <- tryCatch(simulate_lgcp(square(1), 0.1, 1, ~x), spatmmc_error_lambda = conditionMessage)
  expect_match(refusal, "^With no events.*<ppm>, not a formula[.]$")
})
