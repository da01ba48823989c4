slope <- function(x, y) 1000 / 810^2 * exp(2.5 * x / 810) * 2.5 / (exp(2.5) - 1)
X <- withr::with_seed(1, snap_points(simulate_lgcp(square(810), 20, 2, slope), 45, 0.6))
even <- function(bandwidth) kernel_fixed(bandwidth, edge = "uniform")

test_that("at the chosen bandwidth, distant K is that of the pilot's clusters", {
  Y <- X[seq_len(min(X$n, 1000))]
  pilot <- fit_snapped(Y, 45, lambda = even(162))
  r <- seq(101.25, 202.5, length.out = 16)
  surplus <- function(h) {
    fitted <- lgcp_k_series(r, coef(pilot)[["phi"]], coef(pilot)[["sigma2"]])
    mean((k_function(Y, kernel_fixed(h), r)$iso / fitted)^0.25) - 1
  }
  balanced <- uniroot(surplus, c(100, 400))$root
  expect_close(mmc(Y, partition = 45, lambda = kernel_auto())$bandwidth, balanced, 0.01)
  expect_close(coef(fit_snapped(Y, 45, lambda = kernel_auto())), coef(pilot), 1e-6)
})

test_that("both estimators recover the clustering under a trend, where a selector fails", {
  skip_on_cran()
  errors <- function(lambda) {
    truth <- c(phi = 20, sigma2 = 2)
    design <- study_scenarios("slope", square(810), truth, slope, 45, 0.6, lambda = lambda)
    summary(run_study(design, 60, methods = c("MMC", "snapped"), seed = 1))$red
  }
  expect_true(all(errors(kernel_auto()) < c(0.35, 0.15)))
  expect_true(all(errors(kernel_adaptive()) > c(1, 0.25)))
})

test_that("it is a fixed kernel that no unit, model or setting changes", {
  fit <- mmc(X, partition = 45, lambda = kernel_auto())
  expect_identical(coef(mmc(X, partition = 45, lambda = kernel_fixed(fit$bandwidth))), coef(fit))
  expect_identical(update(fit, model = "thomas", rmax = 150)$bandwidth, fit$bandwidth)
  expect_equal(predict(fit), estimate_intensity(X, kernel_fixed(fit$bandwidth)))
  in_metres <- mmc(rescale(X, 1e-3), partition = 45000, lambda = kernel_auto())
  expect_close(in_metres$bandwidth, 1000 * fit$bandwidth, 1e-4)
  expect_output(print(fit), "bandwidth [0-9.]+ by kernel_auto")
  expect_refused(kernel_auto(50), "argument", "kernel_fixed")
  expect_refused(confint(mmc(X, delta = 17, lambda = kernel_auto())), "snapping_unknown")
})

test_that("each row of a profile is that fit, and the summary gives their range", {
  for (estimator in list(mmc, fit_snapped)) {
    fit <- quietly(estimator(X, partition = 45, lambda = kernel_adaptive(300, trim = 3)))
    profile <- trend_profile(fit, c(60, 250))
    for (row in 1:2) {
      refit <- quietly(update(fit, lambda = kernel_adaptive(profile$bandwidth[row], trim = 3)))
      expect_identical(unlist(profile[row, 2:3]), coef(refit))
      expect_identical(profile$diagnosis[row], refit$diagnosis)
    }
  }
  fit <- fit_snapped(X, 45, lambda = kernel_auto())
  ranges <- vapply(fit$bandwidth * 2^(-2:2 / 2), function(h) {
    coef(quietly(update(fit, lambda = even(h))))[["phi"]]
  }, 0)
  span <- paste(signif(range(ranges), 3), collapse = " to ")
  expect_match(summary(fit, nsim = 0)$notes, paste("phi is", span), fixed = TRUE)
  profile <- trend_profile(fit)
  drawn <- record_drawing(plot(profile))
  line <- drawn[names(drawn) == "C_plotXY"][[2]][[1]]
  expect_equal(line$y, ifelse(profile$diagnosis == "sound", profile$phi, NA))
  expect_refused(trend_profile(fit, -1), "bandwidth")
})
