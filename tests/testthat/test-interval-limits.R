small <- function(nsim = 1) simulate_lgcp(square(400), 15, 1.5, 500 / 400^2, nsim)
X <- withr::with_seed(1, snap_points(small(), 40, 0.6))
fit <- fit_snapped(X, 40)

test_that("the simulated errors are those of fresh patterns", {
  skip_on_cran()
  withr::local_seed(2)
  fit$coefficients <- c(phi = 15, sigma2 = 1.5)
  fresh <- sapply(small(150), function(X) coef(fit_snapped(snap_points(X, 40, 0.6), 40)))
  refits <- bootstrap(fit, 150)$estimates
  for (name in c("phi", "sigma2")) {
    expect_gt(ks.test(refits[, name], fresh[name, ])$p.value, 1e-4)
  }
})

test_that("the limits follow the stated rule", {
  errors <- seq(-0.3, 0.1, length.out = 401)
  refits <- list(truth = c(2, 2), estimates = 2 * exp(cbind(errors, -errors)))
  expected <- coef(fit) * exp(rbind(c(-0.28, 0.29), c(-0.29, 0.28)))
  expect_equal(intervals(fit, refits, 0.95, 1:2), expected, ignore_attr = TRUE)
})

test_that("set.seed() governs confint, vcov and summary, for both estimators", {
  for (fit in list(fit, mmc(X, partition = 40))) {
    seeded <- function(code) withr::with_seed(3, quietly(code))
    limits <- seeded(confint(fit, nsim = 30))
    expect_identical(dimnames(limits), list(c("phi", "sigma2"), c("2.5 %", "97.5 %")))
    table <- coef(seeded(summary(fit, nsim = 30)))
    expect_identical(table[, 3:4], limits)
    expect_equal(table[, "Std. Error"]^2, diag(seeded(vcov(fit, nsim = 30))))
    withr::local_options(spatmmc.threads = 1)
    expect_identical(seeded(confint(fit, "sigma2", nsim = 30)), limits[2, , drop = FALSE])
  }
})

test_that("unknown snapping gives a reason, not an interval", {
  unknown <- mmc(X, delta = 15)
  expect_refused(confint(unknown), "snapping_unknown", "partition =")
  expect_refused(simulate(unknown, snap = TRUE), "snapping_unknown")
  expect_output(print(summary(unknown)), "No intervals. This needs to know")
  expect_true(all(is.finite(quietly(confint(mmc(spatstat.data::redwood), nsim = 20)))))
  expect_refused(confint(fit, level = 95), "level")
  expect_refused(confint(fit, "kappa"), "parm")
})

test_that("simulations have the fit's count, and are snapped in its local shares", {
  withr::local_seed(4)
  expect_mean(vapply(simulate(fit, 200), npoints, 0), X$n)
  expect_identical(simulate(fit, seed = 1), simulate(fit, seed = 1))
  uneven <- snap_points(small(), 40, function(x, y) 0.1 + 0.8 * (x > 200))
  again <- do.call(rbind, lapply(simulate(fit_snapped(uneven, 40), 30, snap = TRUE), as.data.frame))
  expect_true(all(again$x[again$marks] %% 40 == 20))
  expect_lt(mean(again$marks[again$x < 120]), 0.3)
  expect_gt(mean(again$marks[again$x > 280]), 0.7)
})

test_that("the envelope test accepts the right model and rejects a wrong one", {
  withr::local_seed(5)
  leaves <- function(test) {
    with(test$curves, any(observed > upper * (1 + 1e-9) | observed < lower * (1 - 1e-9)))
  }
  right <- goodness_of_fit(fit, 99)
  expect_gt(right$p_value, 0.05)
  expect_false(leaves(right))
  wrong <- goodness_of_fit(quietly(update(fit, upper = c(sigma2 = 0.1, phi = 30))), 99)
  expect_identical(wrong$p_value, 0.01)
  expect_true(leaves(wrong))
  expect_match(record_drawing(plot(wrong))$C_title[[1]], "p = 0.01")
})

test_that("an error and its interval agree, and neither passes a bound", {
  withr::local_seed(6)
  capped <- fit_snapped(X, 40, upper = c(sigma2 = 2))
  for (fit in list(fit, mmc(X, partition = 40), capped)) {
    table <- coef(summary(fit, nsim = 40))
    expect_equal(log(table[, 4] / table[, 3]), 3.92 * table[, 2] / table[, 1], tolerance = 1e-4)
    expect_true(all(table[, 3] >= fit$settings$lower & table[, 4] <= fit$settings$upper))
  }
  expect_identical(table["sigma2", 4], 2)
  on_bound <- quietly(confint(fit_snapped(X, 40, lower = c(phi = 30))))
  expect_equal(on_bound["phi", ], c(30, Inf), ignore_attr = TRUE)
  held <- fit_snapped(X, 40, lower = c(phi = 15), upper = c(phi = 15))
  expect_equal(vcov(held, nsim = 20)["phi", ], c(phi = 0, sigma2 = 0))
  expect_equal(rownames(confint(fit, -1, nsim = 20)), "sigma2")
})

test_that("refits without a value are counted, and kept out of the interval", {
  refit <- function(diagnosis, phi) {
    list(tag = "refit", estimate = list(parameters = c(phi, 1.5), diagnosis = diagnosis))
  }
  failure <- list(tag = "failure", reason = "Too few.")
  refits <- c(
    lapply(15 * exp(seq(-0.2, 0.2, length.out = 21)), refit, diagnosis = "sound"),
    list(refit("collapsed", 0.01), refit("collapsed", 0.01), refit("on_bound", 1e5), failure)
  )
  outcomes <- refit_outcomes(refits, fit)
  drawn <- list(
    truth = c(15, 1.5), estimates = refit_estimates(refits, outcomes, fit), outcomes = outcomes,
    failure = "Too few."
  )
  expect_equal(c(intervals(fit, drawn, 0.99, 1)), coef(fit)[[1]] * exp(c(-0.2, 0.2)))
  expect_warning(
    report_refits(fit, drawn, 1:2), "Of 25.*2 collapsed, 1 failed, 1 ended on a bound.*Too few",
    class = "spatmmc_warning_resampling"
  )
})

test_that("an open interval is found without simulating, or from the first refits", {
  withr::local_seed(7)
  collapsed <- quietly(mmc(rstrat(square(810), 15)[rep(1:225, 5)], partition = 45))
  before <- .Random.seed
  expect_warning(limits <- confint(collapsed), "collapsed", class = "spatmmc_warning_unidentified")
  expect_identical(unname(limits), cbind(c(0, 0), Inf))
  expect_true(all(is.na(quietly(vcov(collapsed)))))
  expect_output(print(summary(collapsed)), "phi cannot be identified by this fit")
  expect_identical(.Random.seed, before)
  # From delta = 90, the contrast cannot see a range of 15.
  unstable <- quietly(mmc(X, delta = 90, 40))
  unstable$diagnosis <- "sound"
  refits <- bootstrap(unstable, 1000)
  expect_length(refits$outcomes, 20)
  expect_match(refits$doubt, "unstable.*fit_snapped")
})

test_that("a level beyond what the refits can show is named", {
  withr::local_seed(8)
  expect_warning(confint(fit, level = 0.99, nsim = 98), "least 99", class = "spatmmc_warning_nsim")
  expect_no_warning(confint(fit, level = 0.95, nsim = 20))
})

test_that("simulate() keeps the contract of its generic", {
  withr::local_seed(9)
  before <- .Random.seed
  peer <- lm(dist ~ speed, cars)
  expect_identical(attr(simulate(fit, seed = 7), "seed"), attr(simulate(peer, seed = 7), "seed"))
  expect_identical(.Random.seed, before)
  expect_identical(attr(simulate(fit, snap = TRUE), "seed"), before)
})

test_that("a fit that found no clustering simulates Poisson patterns", {
  withr::local_seed(10)
  counts <- vapply(simulate(quietly(mmc(spatstat.data::cells)), 400), npoints, 0)
  expect_mean(rbind(counts, (counts - 42)^2), c(42, 42))
})

test_that("quick refits differ from full ones by far less than their spread", {
  fit <- fit_snapped(snap_to_grid(lgcp_pattern(1), 45, 0.6), 45)
  pattern <- spatmmc:::prepare_pattern(fit$X)
  process <- spatmmc:::coarse_process(fit, pattern, coef(fit))
  run <- function(...) {
    withr::with_seed(1, spatmmc:::resample(pattern, fit$snapping, process, 30, ...))
  }
  estimator <- spatmmc:::estimator_to_repeat(fit, pattern)
  refits <- run(spatmmc:::resample_fits, estimator = estimator, clustering = TRUE)
  quick <- log(sapply(refits, function(refit) refit$estimate$parameters))
  full <- log(sapply(run(spatmmc:::resample_patterns), function(drawn) {
    X <- ppp(drawn$events$x, drawn$events$y, window = square(810), check = FALSE)
    coef(fit_snapped(X, 45, drawn$snapped))
  }))
  expect_lt(max(sqrt(rowMeans((quick - full)^2)) / apply(full, 1, sd)), 0.2)
})
