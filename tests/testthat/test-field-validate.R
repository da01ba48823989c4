exact <- withr::with_seed(1, rpoispp(function(x, y) 0.15 * exp(wave(x, y)), win = square(100)))
X <- withr::with_seed(2, snap_points(exact, 10, 0.6))
plain_fit <- function(lambda, Y = X) without_field(Y, 10, Y$marks, lambda)
flat <- plain_fit(NULL)
known <- plain_fit(function(x, y) exp(wave(x, y)))

test_that("a known map gets the score that a sum over events and cells gives", {
  rate <- as.im(function(x, y) exp(wave(x, y)), square(100), dimyx = 200)
  cell <- function(places) 1 + places$x %/% 10 + 10 * (places$y %/% 10)
  pixels <- as.data.frame(rate)
  of_cells <- tapply(pixels$value, cell(pixels), mean)
  wanted <- mean(log(ifelse(X$marks, of_cells[cell(X)], rate[X]) / mean(rate)))
  table <- withr::with_seed(1, cross_validate(flat, right = known))
  expect_identical(table$model, c("flat", "right"))
  expect_lt(max(abs(table$score - c(0, wanted))), 0.003)
  expect_equal(table$difference, c(-diff(table$score), 0))
  expect_true(table$se[1] > 0 && table$se[2] == 0)
})

test_that("the error of a difference is that of a mean over independent clusters", {
  scores <- withr::with_seed(1, cbind(rnorm(40), 5))
  expect_equal(paired_scores(scores, 1:40)$se, c(sd(scores[, 1]) / sqrt(40), 0))
  expect_equal(
    paired_scores(scores[rep(1:40, 3), ], rep(1:40, 3))$se[1], sd(scores[, 1]) / sqrt(40)
  )
})

test_that("blocks prefer the true covariate, and threads do not change them", {
  sloping <- plain_fit(~wave)
  compare <- function(threads) {
    withr::local_options(spatmmc.threads = threads)
    withr::with_seed(1, cross_validate(flat, sloping, method = "blocks", folds = 3))
  }
  table <- compare(2)
  expect_lt(table$difference[1], -3 * table$se[1])
  expect_identical(table$events, rep(X$n, 2))
  expect_identical(compare(1), table)
})

test_that("a held-out district's events are not seen", {
  # Half of all events are in one cell, which a fit that saw them would know.
  city <- uniform_pattern(300, owin(c(40, 50), c(40, 50)))
  Y <- superimpose(uniform_pattern(300, square(100), 2), city, W = square(100))
  Y <- withr::with_seed(1, snap_points(Y, 10, 0.5))
  fit <- quick_field(Y, 10, Y$marks, eps = 5)
  skip_if_not_installed("sf")
  check <- withr::with_seed(1, goodness_of_fit(fit, regions = square_districts(10)))
  cell <- 1 + Y$x %/% 10 + 10 * (Y$y %/% 10)
  expect_identical(check$districts$observed, as.double(tabulate(cell, 100)))
  expect_lt(check$districts$upper[45], 100)
  expect_identical(which.max(check$districts$residual), 45L)
})

test_that("the check passes a true model, and rejects one whose districts do not all report", {
  check_of <- function(fit) withr::with_seed(1, goodness_of_fit(fit, method = "districts"))
  check <- check_of(known)
  expect_gt(check$p_value, 0.01)
  # With no field, a prediction is Poisson about the true mean.
  rate <- as.data.frame(as.im(function(x, y) exp(wave(x, y)), square(100), dimyx = 200))
  means <- X$n * proportions(tapply(rate$value, rate$x %/% 10 - 10 * (rate$y %/% 10), sum))
  expect_lt(max(abs(check$districts$expected - means) / sqrt(means)), 1)
  expect_lt(abs(sd(check$residuals) - 1), 0.25)
  expect_identical(unname(withr::with_seed(1, residuals(known))), check$residuals)

  silent <- withr::with_seed(1, sample(0:99, 33))
  partial <- X[!(X$x %/% 10 + 10 * (X$y %/% 10)) %in% silent]
  wrong <- check_of(quick_field(partial, 10, partial$marks, ~wave, eps = 2.5))
  expect_lt(wrong$p_value, 0.01)
  expect_output(print(wrong), "Too many have no event")
  expect_true(all(c("C_raster", "C_polygon") %in% names(record_drawing(plot(wrong)))))
  skip_if_not_installed("ggplot2")
  expect_identical(ggplot2::autoplot(wrong, "quantiles")$data$residual, sort(wrong$residuals))
})

test_that("events that are known only to a province are left out", {
  skip_if_not_installed("sf")
  Y <- coded_to(square_districts(10), n = 1500, share = 0.4)
  vague <- 1201:1500
  Y$x[vague] <- 25 + 50 * (Y$x[vague] > 50)
  Y$y[vague] <- 25 + 50 * (Y$y[vague] > 50)
  Y$marks$where_prec[vague] <- 4
  layers <- list("3" = sf::st_sf(square_districts(10)), "4" = sf::st_sf(square_districts(2)))
  fit <- quick_field(Y, layers, eps = 5, long = FALSE, priors = list(sigma2 = c(1e-4, 0.1)))
  districts <- withr::with_seed(1, goodness_of_fit(fit, method = "districts"))$districts
  expect_identical(districts$observed, as.double(tabulate(Y$marks$own[-vague], 100)))
  expect_close(mean(districts$expected), 12, 0.05)
})

test_that("what cannot be compared or checked is refused", {
  expect_refused(cross_validate(flat, plain_fit(NULL, X[-1])), "fit", "same events")
  expect_refused(cross_validate(mmc(exact)), "fit", "fit_field")
  expect_refused(cross_validate(), "fit")
  expect_refused(cross_validate(flat, fold = 3), "argument", "folds")
  expect_refused(cross_validate(flat, folds = 1), "folds")
  expect_refused(cross_validate(flat, method = "blocks", block = 500), "folds", "smaller")
  expect_refused(goodness_of_fit(mmc(exact), method = "districts"), "unsupported")
})

test_that("a covariate that explains only the geocoding does not win", {
  even <- uniform_pattern(2000, square(100))
  Y <- withr::with_seed(1, snap_points(even, 20, function(x, y) plogis(-2 * wave(x, y))))
  fits <- list(none = without_field(Y, 20, Y$marks), wave = without_field(Y, 20, Y$marks, ~wave))
  table <- withr::with_seed(1, cross_validate(fits, folds = 3))
  expect_identical(table$model, names(fits))
  expect_lt(max(abs(table$difference)), 0.005)
})

test_that("the rows are in the order of the call, whatever the names", {
  table <- cross_validate(a = flat, fit = known, folds = 2, flat)
  expect_identical(table$model, c("a", "known", "flat"))
  expect_identical(which.max(table$score), 2L)
  expect_identical(cross_validate(f = flat, known, folds = 2)$model, c("f", "known"))
})

test_that("a wild count gets a large residual, and is named", {
  skip_if_not_installed("sf")
  districts <- sf::st_sf(cases = withr::with_seed(1, rpois(49, 8)), square_districts(7))
  districts$cases[20] <- 400
  check <- withr::with_seed(1, goodness_of_fit(quick_field(districts), method = "districts"))
  expect_gt(as.data.frame(check)$residual[20], 4)
  expect_match(explain_outliers(check), "row 20")
  calm <- withr::with_seed(1, goodness_of_fit(known, method = "districts"))
  expect_null(explain_outliers(calm))
})
