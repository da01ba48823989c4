X <- uniform_pattern(300, square(100))
trend_of <- function(...) {
  predict(suppressWarnings(fit_field(X, ..., eps = 10, max_iter = 10)), type = "trend")
}

test_that("a patchy grid of population is summed, not sampled", {
  people <- withr::with_seed(1, im(
    matrix(0.01 + 1000 * (runif(400^2) < 0.005), 400), xrange = c(0, 100), yrange = c(0, 100)
  ))
  by_pixel <- t(rowsum(t(rowsum(people$v, rep(1:10, each = 40))), rep(1:10, each = 40)))
  for (trend in list(trend_of(lambda = people), trend_of(lambda = ~ offset(log(people))))) {
    expect_close(trend$v * 100, 300 * proportions(by_pixel), 1e-6)
  }
})

test_that("zero population counts as 1% of the mean, and a missing one as the nearest", {
  expect_message(
    trend <- trend_of(lambda = function(x, y) as.numeric(x > 50)), "zero on 50%",
    class = "spatmmc_message_zero_offset"
  )
  expect_close(trend$v[1, 1] / trend$v[1, 10], 0.005, 1e-9)
  gappy <- as.im(function(x, y) ifelse(x < 20, NA, 1 + (x > 50)), square(100), dimyx = 100)
  expect_warning(
    fit <- suppressWarnings(
      fit_field(X, lambda = gappy, eps = 10, max_iter = 10), classes = field_doubts
    ),
    "20% of the window", class = "spatmmc_warning_covariate_na"
  )
  expect_close(predict(fit, type = "trend")$v[1, ] * 100, rep(c(2, 4), each = 5), 1e-9)
  expect_refused(fit_field(X, lambda = function(x, y) 0 * x), "lambda", "zero throughout")
  expect_refused(fit_field(X, lambda = ~ log(x > 50)), "lambda", "not finite")
})

test_that("an offset from polygons is their total, wherever the polygons are given", {
  skip_if_not_installed("sf")
  strips <- sf::st_sf(people = c(10, NA, 40, 900), geometry = sf::st_sfc(
    box_at(c(0, 20), c(0, 100)), box_at(c(20, 30), c(0, 100)), box_at(c(30, 70), c(0, 100)),
    box_at(c(70, 160), c(0, 100))
  ))
  formula <- ~ offset(log(people))
  trend <- trend_of(lambda = formula, data = strips)
  densities <- c(0.5, 0.5, 0.75, 1, 1, 1, 1, 10, 10, 10)
  expect_close(trend$v[1, -3] / trend$v[1, 4], densities[-3], 1e-9)
  expect_true(trend$v[1, 3] >= trend$v[1, 1] && trend$v[1, 3] <= trend$v[1, 4])
  expect_equal(trend_of(partition = strips, snapped = FALSE, lambda = formula), trend)
})

test_that("a window far thinner than a pixel keeps its area, or is refused", {
  strip <- function(height) uniform_pattern(50, owin(c(0, 100), c(0, height)))
  expect_close(mean(predict(quick_field(strip(0.05), eps = 2))), 10, 0.08)
  expect_refused(fit_field(strip(0.01), eps = 2), "eps", "too thin")
})
