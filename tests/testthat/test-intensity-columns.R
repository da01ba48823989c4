skip_if_not_installed("sf")

# A small and a large district, with 300 and 100 events at exact places.
halves <- sf::st_sf(
  population = c(1000, 500), area = c("town", "country"),
  geometry = sf::st_sfc(box_at(c(0, 25), c(0, 100)), box_at(c(25, 100), c(0, 100)))
)
X <- superimpose(
  uniform_pattern(300, owin(c(0, 25), c(0, 100))),
  uniform_pattern(100, owin(c(25, 100), c(0, 100))), W = square(100)
)
trend_of <- function(...) coef(quietly(mmc(X, delta = 0, snapped = FALSE, ...)), "trend")

test_that("an offset from polygons is each one's total, as in a Poisson regression", {
  counts <- data.frame(n = c(300, 100), sf::st_drop_geometry(halves))
  expected <- coef(glm(n ~ area + offset(log(population)), poisson, counts))
  formula <- ~ area + offset(log(population))
  expect_close(trend_of(lambda = formula, data = halves), expected, 1e-4)
  expect_close(trend_of(lambda = formula, partition = halves), expected, 1e-4)
  fit <- quietly(fit_snapped(X, halves, FALSE, formula))
  expect_close(coef(quietly(update(fit, rmax = 10)), "trend"), expected, 1e-4)
})

test_that("the caller's own map comes before a column of the partition, but a vector does not", {
  population <- function(x, y) x
  expect_identical(
    trend_of(lambda = ~population, partition = halves), trend_of(lambda = ~population)
  )
  population <- halves$population
  expect_close(trend_of(lambda = ~ offset(log(population)), partition = halves), log(4 / 15), 1e-4)
  expect_refused(trend_of(lambda = ~ offset(log(population))), "data")
})

test_that("the curves, the test and the comparison take such a formula too", {
  formula <- ~ area + offset(log(population))
  expect_close(mean(pcf_snapped(X, halves, FALSE, formula, r = 5:15)$est), 1, 0.1)
  expect_gt(mean(pcf_snapped(X, halves, FALSE, r = 5:15)$est), 1.5)
  withr::local_seed(1)
  expect_gt(test_clustering(X, halves, FALSE, formula, nsim = 19)$p_value, 0.05)
  table <- quietly(compare_methods(X, halves, lambda = formula, methods = "MC-II"))
  expected <- trend_of(lambda = formula, data = halves)
  expect_close(coef(attr(table, "fits")[[1]], "trend"), expected, 1e-4)
})

test_that("an empty district is floored with a message, and an unknown column is refused", {
  halves$population[2] <- 0
  expect_message(
    suppressWarnings(mmc(X, lambda = ~ offset(log(population)), data = halves)),
    class = "spatmmc_message_zero_offset"
  )
  expect_refused(mmc(X, lambda = ~income, data = halves), "data", "not found")
  halves$income <- list(1, 2:3)
  expect_refused(mmc(X, lambda = ~income, data = halves), "data", "a list")
})

test_that("districts far smaller than a pixel, and far denser, do not pass for clusters", {
  withr::local_seed(1)
  cuts <- c(0, 30, 50, 50.3, 50.6, 50.9, 75, 100)
  at <- expand.grid(i = 1:7, j = 1:7)
  boxes <- Map(function(i, j) box_at(cuts[i + 0:1], cuts[j + 0:1]), at$i, at$j)
  districts <- sf::st_sf(people = ifelse((at$i + at$j) %% 2 == 0, 4, 1), geometry = boxes)
  draw <- function() {
    k <- sample(49, 2000, TRUE, districts$people)
    along <- function(index) runif(2000, cuts[index], cuts[index + 1])
    ppp(along(at$i[k]), along(at$j[k]), window = square(100))
  }
  per_head <- function(method, X, ...) {
    quietly(method(X, ..., lambda = ~ offset(log(people)), data = districts))
  }
  r <- c(0, 5, 15)
  for (prop in c(0, 0.6)) {
    curves <- replicate(5, {
      X <- snap_points(draw(), districts, prop)
      per_head(k_snapped, X, districts, marks(X), r = r)$est[-1]
    })
    expect_close(rowMeans(curves), pi * r[-1]^2, 0.15)
  }
  p_values <- replicate(10, per_head(test_clustering, draw(), nsim = 19)$p_value)
  expect_lte(sum(p_values <= 0.05), 3)
})
