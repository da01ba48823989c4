test_that("a count is scored as the definitions say", {
  forecast <- list(mean = 7, chances = function(k, counts) dnbinom(counts, 3, mu = 7))
  draws <- withr::with_seed(1, matrix(rnbinom(4e5, 3, mu = 7), 2))
  for (count in c(0, 5, 16, 17, 200)) {
    scores <- score_count(forecast, 1, count)
    expect_close(scores[1], mean(abs(draws - count)) - mean(abs(diff(draws))) / 2, 0.01)
    expect_equal(scores[2], dnbinom(count, 3, mu = 7, log = TRUE))
    limits <- qnbinom(c(0.05, 0.95), 3, mu = 7)
    expect_equal(scores[3], as.double(count >= limits[1] && count <= limits[2]))
  }
  expect_equal(score_count(last_value(4), 1, 9)[1], 5)
  expect_equal(in_riskiest_tenth(c(1, 9, 8), c(90, 6, 24)), c(0, 1, 0.25))
})

test_that("a forecast sees none of its own period, and beats the last value", {
  skip_if_not_installed("sf")
  withr::local_seed(1)
  parts <- rpoispp(function(x, y) 0.02 * exp(wave(x, y)), win = square(100), nsim = 5)
  parts[[6]] <- runifpoint(2000, square(100))
  X <- unmark(do.call(superimpose, unname(parts)))
  X <- setmarks(X, data.frame(id = seq_len(X$n), when = rep(1:6, vapply(parts, npoints, 0L))))
  fit <- quick_field(X, time = "when", eps = 5)
  earlier <- refit_before(fit, problem_of(fit), 6)
  expect_close(integral(predict(earlier, time = 6)), mean(table(X$marks$when)[1:5]), 0.15)

  fit <- quick_field(X[X$marks$when < 6], time = "when", eps = 5)
  regions <- sf::st_sf(square_districts(6))
  table <- cross_validate(fit, method = "future", folds = 2, regions = regions)
  expect_identical(table$model, c("fit", "last value", "smoothed past"))
  counts <- table(district_of(X, regions), X$marks$when)
  expect_equal(table$crps[2], mean(abs(counts[, 4:5] - counts[, 3:4])))
  expect_lt(table$crps[1], 0.7 * table$crps[2])
  expect_gt(table$coverage[1], 0.8)
  expect_refused(cross_validate(fit, method = "future"), "folds", "Only 2 periods")
  expect_refused(cross_validate(quick_field(X, eps = 20), method = "future"), "fit", "`period`")
})

test_that("forecasts allow for unequal periods, and leave out undated events", {
  X <- uniform_pattern(1200, square(100))
  time <- replace(withr::with_seed(2, runif(X$n, 0, 10)), 1:300, NA)
  fit <- quick_field(X, time = time, period = c(0, 1, 2, 3, 4, 10), eps = 10)
  districts <- quietly(districts_in_time(fit, NULL, problem_of(fit)))
  expect_equal(colSums(districts$counts), c(table(findInterval(time, 0:4))), ignore_attr = "names")
  expect_message(table <- cross_validate(fit, method = "future", folds = 1), "300 events")
  # The best forecast of a Poisson count has a CRPS of about 0.56 times its standard deviation.
  expect_lt(table$crps[1], sqrt(mean(districts$counts[, 5])))
  expect_equal(table$crps[2], mean(abs(districts$counts[, 5] - 6 * districts$counts[, 4])))
})
