skip_on_cran()

name_peak <- spatmmc:::name_peak

test_that("without regions, a planted hot spot is named by its place", {
  skip_if_not_installed("sf")
  events <- withr::with_seed(1, data.frame(
    lon = c(runif(300, 68, 70), rnorm(100, 69.6, 0.02)),
    lat = c(runif(300, 34, 35), rnorm(100, 34.2, 0.02))
  ))
  X <- read_quietly(events)
  peak <- name_peak(quick_field(X, NULL, snapped = FALSE), "the mean")
  place <- numbers_in(peak, "^Near latitude (\\S+), longitude (\\S+), at")
  expect_lt(max(abs(place - c(34.2, 69.6))), 0.04)

  plain <- shift(unmark(X), c(1000, 2000))
  peak <- name_peak(quick_field(plain, NULL, snapped = FALSE), "the mean")
  place <- numbers_in(peak, "^Near x = (\\S+), y = (\\S+), at")
  expect_lt(max(abs(place - colMeans(coords(plain)[301:400, ]))), 4)
})

test_that("no place is named in noise", {
  fit <- quick_field(uniform_pattern(300, square(1)), NULL, snapped = FALSE)
  expect_match(name_peak(fit, "the mean"), "^No place")
})
