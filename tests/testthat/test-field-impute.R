test_that("snapped events move within their cells, towards where they were", {
  withr::local_seed(1)
  exact <- lgcp_pattern(1)
  X <- snap_points(exact, 90, 0.5)
  fit <- quietly(fit_field(X, 90, marks(X), eps = 15, chains = 2, ess = 30))
  patterns <- impute_locations(fit, 20)
  for (Y in patterns[1:2]) {
    expect_identical(Y[!marks(X)], X[!marks(X)])
    expect_identical(floor(coords(Y) / 90), floor(coords(X) / 90))
    expect_false(anyDuplicated(coords(Y)) > 0)
  }
  k_at_20 <- function(Y) k_function(Y, r = c(0, 20))$iso[2]
  error <- function(Y) abs(log(k_at_20(Y) / k_at_20(exact)))
  expect_lt(median(vapply(patterns, error, 0)), error(redistribute_duplicates(X, 90)) / 2)
})

test_that("an event with a radius stays within it, and in the window", {
  withr::local_seed(2)
  X <- uniform_pattern(150, archipelago())
  Y <- impute_locations(quietly(fit_field(X, radius = 0.5, max_iter = 10)))
  moves <- sqrt(rowSums((coords(Y) - coords(X))^2))
  expect_true(all(moves > 0 & moves <= 0.5) && all_inside(Y))
  expect_mean(moves[bdist.points(X) > 0.5], 0.5 * 2 / 3)
})

test_that("vague events stray from the map only if their share differs between cells", {
  withr::local_seed(3)
  exact <- uniform_pattern(6000, square(810))
  # Of the imputed counts in quarters of the cells, over that of events that are scattered evenly.
  spread <- function(prop) {
    X <- snap_points(exact, 90, prop)
    patterns <- impute_locations(quick_field(X, 90, marks(X), eps = 45), 40)
    counts <- vapply(patterns, function(Y) c(quadratcount(Y[marks(X)], 18)), numeric(18^2))
    mean(apply(counts, 1, var)) / (0.75 * mean(counts))
  }
  expect_close(spread(0.5), 1, 0.25)
  expect_gt(spread(function(x, y) ifelse((x %/% 90 + y %/% 90) %% 2 == 0, 0.2, 0.8)), 3)
})
