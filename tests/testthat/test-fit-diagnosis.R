X <- withr::with_seed(1, snap_points(lgcp_pattern(1), 45, 0.6))

warning_of <- function(code) tryCatch(code, spatmmc_warning = identity)

# A warning quotes the estimates that its remedy gives.
expect_cured_by <- function(warning, remedy, refit) {
  testthat::expect_identical(refit$diagnosis, "sound")
  estimates <- toString(paste(names(coef(refit)), "=", signif(coef(refit), 3)))
  testthat::expect_match(
    conditionMessage(warning), paste0(remedy, ", which gives a sound fit here (", estimates),
    fixed = TRUE
  )
}

test_that("a kernel near the clusters' scale is named, and a wide one is not", {
  for (estimator in list(mmc, fit_snapped)) {
    fit <- function(lambda) estimator(X, partition = 45, lambda = lambda)
    for (lambda in list(kernel_adaptive(), kernel_fixed(40))) {
      said <- warning_of(fit(lambda))
      expect_s3_class(said, "spatmmc_warning_absorbed")
      expect_cured_by(said, "`lambda = kernel_auto()`", fit(kernel_auto()))
    }
    expect_silent(fit(kernel_fixed(250)))
  }
  expect_output(print(quietly(fit_snapped(X, 45, lambda = kernel_fixed(40)))), "Warning: The trend")
  expect_silent(compare_methods(X, 45, lambda = kernel_fixed(40)))
})

test_that("a collapse is blamed on duplicates only if they make the excess", {
  tight <- withr::with_seed(1, rThomas(0.02, 0.15, 20, square(40)))
  one_copy <- tight[c(seq_len(tight$n), 1)]
  said <- warning_of(mmc(one_copy, 2, model = "thomas"))
  expect_s3_class(said, "spatmmc_warning_collapsed")
  expect_match(conditionMessage(said), "between distinct places")
  expect_cured_by(said, "`delta = 0`", mmc(one_copy, 0, model = "thomas"))

  piled <- snap_to_grid(lgcp_pattern(2, phi = 15), 45, 0.7)
  said <- warning_of(mmc(piled, 0, 45))
  expect_match(conditionMessage(said), "describes the duplicates")
  expect_cured_by(said, "`fit_snapped()`", fit_snapped(piled, 45))
})

test_that("a bound is blamed on the user or on a trend", {
  said <- warning_of(mmc(X, 17, upper = c(sigma2 = 0.5)))
  expect_cured_by(said, "the default bounds", mmc(X, 17))
  # Evenly spread over one island of two, so that K is twice Poisson's at most, and flat.
  half <- withr::with_seed(1, rstrat(square(1), 40))
  Window(half) <- union.owin(square(1), shift(square(1), c(2, 0)))
  said <- warning_of(mmc(half))
  expect_s3_class(said, "spatmmc_warning_on_bound")
  expect_match(conditionMessage(said), "as when a trend is left in")
})

test_that("cells wider than rmax do not hide strong clustering", {
  # The flags need a seed of their own, or they would follow the x coordinates.
  diagnose <- function(exact) {
    quietly(fit_snapped(snap_to_grid(exact, 90, 0.94, seed = 2), 90, rmax = 85))$diagnosis
  }
  expect_identical(diagnose(lgcp_pattern(1, phi = 60)), "sound")
  expect_identical(diagnose(uniform_pattern(1000, square(810))), "no_clustering")
})

test_that("a summary gives the share of the close pairs that a few piles supply", {
  exact <- lgcp_pattern(1)
  heavy <- exact[c(seq_len(exact$n), rep(1:2, c(150, 140)))]
  distance <- signif(sqrt(810^2 / heavy$n), 2)
  share <- (151 * 150 + 141 * 140) / (sum(pairdist(heavy) <= distance) - heavy$n)
  notes <- summary(quietly(mmc(heavy, 1)), nsim = 0) |> capture.output() |> paste(collapse = " ")
  expect_match(notes, paste0("2 piles supply ", round(100 * share), "% of the pairs"))
  expect_false(any(grepl("pile", summary(fit_snapped(X, 45), nsim = 0)$notes)))
})
