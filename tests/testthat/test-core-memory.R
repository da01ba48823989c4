test_that("a value is worked out once for each key, and forgotten afterwards", {
  calls <- 0
  square_of <- function(x) remembered(x, (calls <<- calls + 1) * 0 + x^2)
  expect_identical(with_memory(vapply(c(2, 3, 2, 3), square_of, 0)), c(4, 9, 4, 9))
  expect_identical(calls, 2)
  expect_error(with_memory(stop(square_of(2))), "4")
  expect_identical(c(square_of(2), square_of(2), calls), c(4, 4, 5))
})

test_that("fits that share a memory are those made without one", {
  withr::local_seed(1)
  exact <- simulate_lgcp(square(100), 4, 1.5, 0.06, nsim = 2)
  partitions <- list(quadrats(square(100), 10), quadrats(square(100), 12))
  patterns <- lapply(exact, snap_points, partitions[[1]], 0.6)
  designs <- expand.grid(pattern = 1:2, partition = 1:2, rmax = c(20, 25))
  fit_all <- function() {
    Map(function(pattern, partition, rmax) {
      X <- patterns[[pattern]]
      is_snapped <- multiplicity(unmark(X)) > 1
      fit <- fit_snapped(X, partitions[[partition]], is_snapped, kernel_auto(), rmax = rmax)
      c(coef(fit), fit$bandwidth)
    }, designs$pattern, designs$partition, designs$rmax)
  }
  expected <- quietly(fit_all())
  expect_length(unique(expected), nrow(designs))
  expect_identical(quietly(with_memory(fit_all())), expected)
})
