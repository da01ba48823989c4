year <- as.Date(c("2021-01-01", "2021-12-31"))
one_scale <- function(phi = 0.5, sigma2 = 1, tau = 10) {
  window <- spatstat.geom::square(12)
  simulate_spacetime(window, phi, sigma2, tau, function(x, y) 4 + x, year, eps = phi / 2)
}

# Slow, wide clusters, in which one event in forty is repeated close by within two days.
two_scales <- function() {
  window <- spatstat.geom::square(20)
  X <- simulate_spacetime(window, 2, 0.7, 50, function(x, y) 1 + 0.4 * x, year, eps = 0.5)
  repeats <- spatstat.geom::rjitter(X[sample(X$n, X$n / 40)], 0.15)
  repeats$marks$time <- repeats$marks$time + sample(2, repeats$n, TRUE)
  spatstat.geom::superimpose(X, repeats, check = FALSE)
}

right <- withr::with_seed(1, quietly(fit_spacetime(one_scale(), nsim = 0)))
too_faint <- right
too_faint$coefficients[["sigma2"]] <- 0.01
rejected <- withr::with_seed(1, goodness_of_fit(too_faint, 39))

test_that("true models are seldom rejected, however they were recorded", {
  skip_on_cran()
  withr::local_seed(1)
  p_values <- vapply(1:60, function(k) {
    X <- one_scale()
    time <- format(X$marks$time, ifelse(k %% 3 == 0 & runif(X$n) < 0.5, "%Y-%m", "%F"))
    X <- snap_points(X, 1, 0.6 * k %% 2)
    goodness_of_fit(quietly(fit_spacetime(X, if (k %% 2 == 1) 1, time, nsim = 0)), 19)$p_value
  }, 0)
  # At a size of 5% this holds with probability 99.9%, and at 30% with probability 0.6%.
  expect_lte(sum(p_values <= 0.05), 9)
})

test_that("two scales of interaction are rejected", {
  skip_on_cran()
  p_values <- withr::with_seed(1, replicate(10, {
    goodness_of_fit(quietly(fit_spacetime(two_scales(), nsim = 0)), 39)$p_value
  }))
  expect_gte(sum(p_values <= 0.05), 6)
})

test_that("the observed ratios are those of a double loop", {
  X <- right$X
  lags <- c(dist(X$marks$time))
  distances <- c(dist(coords(X)))[lags > 0]
  curves <- rejected$curves
  band <- function(x, ends) cut(x, c(0, ends, Inf), include.lowest = TRUE)
  counts <- table(band(lags[lags > 0], unique(curves$lag)), band(distances, unique(curves$r)))
  by_chance <- outer(rowSums(counts), colSums(counts)) / sum(counts)
  ratios <- (apply(counts, 2, cumsum) + 0.5) / (apply(by_chance, 2, cumsum) + 0.5)
  expect_equal(curves$observed, c(ratios[-nrow(ratios), -ncol(ratios)]))
})

test_that("the p-value, the envelope, the print and the plot agree", {
  expect_s3_class(rejected, "spatmmc_envelope")
  expect_identical(rejected$p_value, 1 / 40)
  curves <- rejected$curves
  is_outside <- curves$observed > curves$upper | curves$observed < curves$lower
  expect_true(any(is_outside))
  expect_identical(abs(curves$deviation) > rejected$critical, is_outside)
  worst <- curves[which.max(abs(curves$deviation)), ]
  expect_match(printed(rejected), paste0("to ", worst$lag, " days.* ends at ", worst$r))
  drawing <- record_drawing(plot(rejected))
  expect_equal(range(drawing$C_polygon[[2]]), c(-1, 1) * rejected$critical)
  expect_identical(drawing$C_title[[1]], "p = 0.025")
  expect_refused(plot(rejected, scale = "K"), "scale")
  skip_if_not_installed("ggplot2")
  expect_setequal(ggplot2::layer_data(ggplot2::autoplot(rejected), 3)$y, curves$deviation)
  expect_refused(ggplot2::autoplot(rejected, scale = "L"), "scale")
})

test_that("the seed and the level decide the envelope, whatever the threads", {
  withr::local_options(spatmmc.threads = 1)
  expect_identical(withr::with_seed(1, goodness_of_fit(too_faint, 39)), rejected)
  expect_lt(withr::with_seed(1, goodness_of_fit(too_faint, 39, 0.5))$critical, rejected$critical)
  expect_refused(goodness_of_fit(right, 18), "nsim")
  expect_refused(goodness_of_fit(right$X), "fit", "fit_spacetime")
})

test_that("pairs of one vague period are compared", {
  slow <- withr::with_seed(1, one_scale(tau = 60))
  fit <- quietly(fit_spacetime(slow, time = format(slow$marks$time, "%Y-%m"), nsim = 0))
  first <- withr::with_seed(1, goodness_of_fit(fit, 19))$curves[1, ]
  expect_lt(first$lag, 28)
  expect_gt(first$central, 1.2)
})

test_that("a fit of format 1 can be tested", {
  stored <- readRDS(test_path("fixtures", "spacetime-v1.rds"))
  expect_output(print(goodness_of_fit(stored, 19)), "interaction of place and time")
})
