# `draw` gives the p-values of a pattern for which the null hypothesis holds. The rejections in 100
# are binomial. A test of size 5% has at most 14 with probability pbinom(14, 100, 0.05) = 99.99%,
# and one of size 25% has more with probability 1 - pbinom(14, 100, 0.25) = 99.5%.
expect_right_size <- function(draw) {
  p_values <- rbind(replicate(100, draw()))
  testthat::expect_lte(max(rowSums(p_values <= 0.05)), 14)
  # The mean of 1/20 to 20/20, which a test that hardly ever rejects would miss.
  expect_mean(p_values, 0.525) # nolint: object_usage_linter. It is a helper.
}

test_that("snapped independent events pass the test of clustering, and clusters fail it", {
  withr::local_seed(1)
  expect_right_size(function() {
    test_clustering(snap_points(runifpoint(100, square(360)), 45, 0.6), 45, nsim = 19)$p_value
  })
  test <- test_clustering(snap_to_grid(lgcp_pattern(1), 45, 1), 45, nsim = 39)
  expect_identical(test$p_value, 1 / 40)
  expect_output(print(test), "Events cluster at distances")
  expect_output(print(test_clustering(spatstat.data::cells)), "keep apart")
})

test_that("a trend that is given is not taken for clustering", {
  withr::local_seed(2)
  trend <- function(x, y) 2e-4 * exp(x / 120)
  p_value <- function(lambda) {
    X <- snap_points(rpoispp(trend, trend(360), square(360)), 45, 0.6)
    test_clustering(X, 45, NULL, lambda, nsim = 19)$p_value
  }
  expect_identical(unique(replicate(15, p_value(NULL))), 0.05)
  expect_right_size(function() p_value(trend))
})

test_that("random labels pass their test when one type is snapped more often", {
  withr::local_seed(3)
  exact <- lgcp_pattern(2)[square(360)]
  expect_right_size(function() {
    type <- sample(c("case", "control"), exact$n, TRUE)
    is_snapped <- runif(exact$n) < ifelse(type == "case", 0.3, 0.8)
    X <- superimpose(exact[!is_snapped], snap_to_grid(exact[is_snapped], 45, 1), check = FALSE)
    marks(X) <- type[order(is_snapped)]
    test_labelling(X, 45, from = "case", to = "control", nsim = 19)$p_value
  })
})

test_that("the contrasts of two types are spatstat's, but for the edge correction", {
  withr::local_seed(4)
  X <- superimpose(a = lgcp_pattern(1), b = runifpoint(800, square(810)))
  contrast <- function(statistic) {
    test <- test_labelling(X, from = "a", to = "b", statistic = statistic, nsim = 99, rmax = 30)
    expect_identical(test$p_value, 0.01)
    test$curves[test$curves$r > 8, ]
  }
  difference <- contrast("difference")
  r <- c(0, difference$r)
  k <- function(Y) brute_force_k(Y, r)[-1]
  expect_close(difference$observed, (k(split(X)$a) - k(split(X)$b)) / k(X), 0.02)
  between <- Kcross(X, "a", "b", r = 0:300 / 10, correction = "none")
  cross <- contrast("cross")
  expect_close(cross$observed, as.function(between)(cross$r) / k(X) - 1, 0.03)
  expect_refused(test_labelling(X, from = "a", to = "a"), "to")
  expect_match(record_drawing(plot(test_labelling(X, from = "a", to = "b")))$C_title[[1]], "p = ")
})

test_that("repeats at independent places are no clustering", {
  skip_on_cran()
  withr::local_seed(1)
  expect_right_size(function() {
    Y <- runifpoint(60, square(10))[sample(60, 150, TRUE)]
    is_snapped <- (seq_len(60) %% 2 == 0)[match(Y$x, unique(Y$x))]
    c(
      test_clustering(Y, snapped = FALSE, nsim = 19)$p_value,
      test_clustering(snap_points(Y, 1, is_snapped), 1, is_snapped, nsim = 19, radius = 0)$p_value
    )
  })
})
