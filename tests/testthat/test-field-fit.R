exact <- lgcp_pattern(1)
X <- withr::with_seed(1, snap_points(exact, 45, 0.6))
test_that("it recovers the clustering of patterns that were made without the package", {
  skip_on_cran()
  estimates <- vapply(1:10, function(seed) {
    log(coef(quick_field(snap_to_grid(lgcp_pattern(seed), 45, 0.6), 45, eps = 14)))
  }, c(0, 0))
  expect_mean(estimates, log(c(20, 2)))
  expect_lt(max(apply(estimates, 1, sd)), 0.25)
})

test_that("with the field held near zero, the trend and its errors are those of glm()", {
  withr::local_seed(2)
  people <- function(x, y) 1 + y / 200
  Y <- rpoispp(function(x, y) 4e-4 * people(x, y) * exp(x / 500), 1e-2 * 1.1, square(810))
  fit <- quietly(fit_field(
    snap_points(Y, 45), 45, lambda = ~ x + offset(log(people)), eps = 45, long = FALSE,
    priors = list(sigma2 = c(2e-4, 0.1)), ess = 1000
  ))
  centres <- expand.grid(y = 1:18 * 45 - 22.5, x = 1:18 * 45 - 22.5)
  counts <- c(table(ceiling(Y$y / 45), ceiling(Y$x / 45)))
  peer <- glm(counts ~ x + offset(log(45^2 * people(x, y))), poisson, centres)
  errors <- sqrt(diag(vcov(peer)))
  expect_lt(max(abs(coef(fit, "trend") - coef(peer)) / errors), 0.25)
  expect_close(sqrt(diag(vcov(fit, "trend"))), errors, 0.12)
  expect_close(predict(fit, type = "trend")$v * 45^2, fitted(peer), 0.02)
})

test_that("the seed decides a fit, and neither threads nor vector instructions do", {
  fit <- function(...) withr::with_options(list(...), quick_field(X, 45, eps = 40))
  expect_identical(fit(spatmmc.threads = 1, spatmmc.simd = FALSE), fit(spatmmc.threads = 2))
  rescaled <- quick_field(rescale(X, 1 / 1024), 45 * 1024, eps = 40 * 1024)
  expect_close(coef(rescaled), coef(fit()) * c(1024, 1), 0.15)
})

test_that("cells far smaller than a pixel are as good as exact", {
  in_tiny_cells <- quick_field(snap_points(exact, 810 / 243), 810 / 243, eps = 30)
  expect_identical(in_tiny_cells$draws, quick_field(exact, eps = 30)$draws)
})

test_that("it warns of chains that disagree, and of a range that the data or the pixels hide", {
  withr::local_seed(3)
  expect_warning(
    fit_field(X, 45, eps = 14, max_iter = 10), "max_iter", class = "spatmmc_warning_not_converged"
  )
  expect_warning(fit_field(X, 45, eps = 60), "pixels of 60", class = "spatmmc_warning_unresolved")
  expect_warning(
    fit_field(uniform_pattern(300, square(810))), class = "spatmmc_warning_no_clustering"
  )
})

test_that("settings that cannot work are refused", {
  expect_refused(fit_field(X, 45, lambda = kernel_auto()), "lambda", "long scale")
  expect_refused(fit_field(X, 45, lambda = ~ 0 + x), "lambda", "intercept")
  expect_refused(fit_field(X, 45, eps = 0.1), "limit", "`eps`")
  expect_refused(fit_field(X, 45, priors = list(nugget = c(1, 1))), "priors", "named from")
  expect_refused(fit_field(X, 45, priors = list(phi = c(20, NA))), "priors", "median")
  expect_refused(fit_field(X, 45, chains = 0), "chains")
  expect_refused(exceedance(mmc(exact), 2), "fit", "fit_field")
})

test_that("a time limit stops the chains", {
  expect_error(with_time_limit(0.5, fit_field(X, 45, eps = 4, ess = 4000)), "time limit")
})
