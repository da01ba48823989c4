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
  said <- warning_of(mmc(one_copy, delta = 2, model = "thomas"))
  expect_s3_class(said, "spatmmc_warning_collapsed")
  expect_match(conditionMessage(said), "between distinct places")
  expect_cured_by(said, "`delta = 0`", mmc(one_copy, delta = 0, model = "thomas"))

  piled <- snap_to_grid(lgcp_pattern(2, phi = 15), 45, 0.7)
  said <- warning_of(mmc(piled, delta = 0, 45))
  expect_match(conditionMessage(said), "describes the duplicates")
  expect_cured_by(said, "`fit_snapped()`", fit_snapped(piled, 45))
})

test_that("a bound is blamed on the user or on a trend", {
  said <- warning_of(mmc(X, delta = 17, upper = c(sigma2 = 0.5)))
  expect_cured_by(said, "the default bounds", mmc(X, delta = 17))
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
  notes <- summary(quietly(mmc(heavy, delta = 1)), nsim = 0) |>
    capture.output() |>
    paste(collapse = " ")
  expect_match(notes, paste0("2 piles supply ", round(100 * share), "% of the pairs"))
  expect_false(any(grepl("pile", summary(fit_snapped(X, 45), nsim = 0)$notes)))
})

test_that("no clustering is blamed on a setting or on lambda, if undoing that finds some", {
  redwood <- spatstat.data::redwood
  expect_cured_by(warning_of(mmc(redwood, rmax = 0.02)), "the default `rmax`", mmc(redwood))
  expect_cured_by(
    warning_of(mmc(redwood, upper = c(sigma2 = 0.05))), "the default bounds", mmc(redwood)
  )
  said <- warning_of(mmc(redwood, lambda = density(redwood, 0.08)))
  expect_match(conditionMessage(said), "Without `lambda` there is clustering")
  expect_match(conditionMessage(warning_of(mmc(spatstat.data::cells))), "Poisson")
})

test_that("a kernel is blamed only if changing it matters", {
  expect_warning(
    mmc(spatstat.data::bei, lambda = kernel_fixed()), class = "spatmmc_warning_absorbed"
  )
  piles <- withr::with_seed(1, rstrat(square(810), 15))[rep(1:225, 5)]
  said <- warning_of(mmc(piles, delta = 17, lambda = kernel_fixed(300)))
  expect_false(inherits(said, "spatmmc_warning_absorbed"))
})

test_that("snapped Poisson patterns are seldom called clustered, whatever the trend", {
  skip_on_cran()
  withr::local_seed(3)
  slope <- function(x, y) 220 * exp(2.5 * x)
  cases <- list(list(1000, NULL, 0.6), list(1000, kernel_auto(), 1), list(slope, slope, 0.6))
  for (case in cases) {
    diagnoses <- replicate(50, {
      Y <- snap_points(rpoispp(case[[1]]), 1 / 18, case[[3]])
      without_diagnoses(fit_snapped(Y, 1 / 18, lambda = case[[2]]))$diagnosis
    })
    expect_gte(mean(diagnoses == "no_clustering"), 0.85)
  }
})

test_that("advice never takes on the long distances that a small rmax was chosen to avoid", {
  refuse <- function(...) stop("This would visit nearly every pair.")
  slow <- rs_auto_kernel
  utils::assignInNamespace("rs_auto_kernel", refuse, "spatmmc")
  withr::defer(utils::assignInNamespace("rs_auto_kernel", slow, "spatmmc"))
  many <- uniform_pattern(50000, square(810))
  expect_warning(
    fit <- mmc(many, rmax = 5, lambda = kernel_fixed(20)), class = "spatmmc_warning_no_clustering"
  )
  expect_null(trial_fit(fit, list(rmax = NULL)))
  expect_identical(trial_fit(fit, list(rmax = 20))$settings$rmax, 20)
  expect_match(summary(fit, nsim = 0)$notes, "other trends were not tried", all = FALSE)
})

test_that("a doubtful fit of very many events tries its remedies only when it is printed", {
  piled <- snap_points(X, 45, 1)[rep(seq_len(X$n), ceiling(50001 / X$n))]
  said <- warning_of(mmc(piled, delta = 0, partition = 45))
  expect_match(conditionMessage(said), "Print the fit to find the cause")
  fit <- quietly(mmc(piled, delta = 0, partition = 45))
  expect_s3_class(said, paste0("spatmmc_warning_", fit$diagnosis))
  expect_null(fit$advice)
  expect_match(paste(capture.output(fit), collapse = " "), "describes +the +duplicates")
})
