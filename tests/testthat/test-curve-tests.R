test_that("snapped independent events pass the test of clustering, and clusters fail it", {
  withr::local_seed(1)
  p_value <- function(X, ...) test_clustering(X, 45, nsim = 19, ...)$p_value
  p <- replicate(40, p_value(snap_points(runifpoint(400, square(810)), 45, 0.6)))
  expect_mean(p, 0.525)
  test <- test_clustering(snap_to_grid(lgcp_pattern(1), 45, 1), 45, nsim = 39)
  expect_identical(test$p_value, 1 / 40)
  expect_output(print(test), "Events cluster at distances")
  expect_output(print(test_clustering(spatstat.data::cells)), "keep apart")
})

test_that("a trend that is given is not taken for clustering", {
  withr::local_seed(2)
  trend <- function(x, y) 2e-4 * exp(x / 300)
  draws <- replicate(15, {
    X <- snap_points(rpoispp(trend, win = square(810)), 45, 0.6)
    vapply(list(NULL, trend), function(one) test_clustering(X, 45, NULL, one, nsim = 19)$p_value, 0)
  })
  expect_identical(unique(draws[1, ]), 0.05)
  expect_mean(draws[2, ], 0.525)
})

test_that("random labels pass their test when one type is snapped more often", {
  withr::local_seed(3)
  exact <- lgcp_pattern(2)
  p <- replicate(40, {
    type <- sample(c("case", "control"), exact$n, TRUE)
    is_snapped <- runif(exact$n) < ifelse(type == "case", 0.3, 0.8)
    X <- superimpose(exact[!is_snapped], snap_to_grid(exact[is_snapped], 45, 1), check = FALSE)
    marks(X) <- type[order(is_snapped)]
    test_labelling(X, 45, from = "case", to = "control", nsim = 19)$p_value
  })
  expect_mean(p, 0.525)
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
  p_values <- withr::with_seed(1, replicate(30, {
    Y <- runifpoint(200, square(20))[sample(200, 500, TRUE)]
    is_snapped <- (seq_len(200) %% 2 == 0)[match(Y$x, unique(Y$x))]
    c(
      test_clustering(Y, snapped = FALSE, nsim = 39)$p_value,
      test_clustering(snap_points(Y, 1, is_snapped), 1, is_snapped, nsim = 39)$p_value
    )
  }))
  expect_mean(p_values, 0.5)
})
