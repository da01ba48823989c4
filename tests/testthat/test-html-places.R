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

test_that("a region is called by its name, its number or its place, and never by its row", {
  skip_if_not_installed("sf")
  squares <- sf::st_make_grid(sf::st_sfc(box_at(c(0, 40), c(0, 40))), 10)
  fit <- quick_field(uniform_pattern(50, square(40)), eps = 10)
  label <- function(...) region_labels(sf::st_sf(..., geometry = squares), 6, fit)
  measures <- data.frame(population = 101:116, share = 1:16 / 7, state = "Ohio")
  expect_identical(label(measures), "the region near x = 15, y = 15")
  expect_identical(label(measures, OBJECTID = 1:16, Precinct = 16:1 * 1e5), "Precinct 1100000")
  expect_identical(label(people = paste(11:26, "500"), beat = sprintf("%04d", 21:36)), "beat 0026")
  keys <- sprintf("%032x", 1e8 + 1:16)
  others <- data.frame(ID = 1:16, GlobalID = keys, mayor = paste0("Ms", LETTERS[1:16]))
  expect_identical(label(others, ward = 16:1), "ward 11")
  expect_match(label(X = 1:16, households = 3301:3316), "^the region near")
  towns <- paste("Al", LETTERS[1:16], "`Udayn")
  expect_identical(label(code = 1:16, seat = rev(towns), NAME_2 = factor(towns)), towns[6])
  expect_match(label(name = replace(towns, 1, towns[6])), "^Al F `Udayn near x = 15, y = 15$")
  expect_match(label(name = replace(towns, 6, NA)), "^the region near")
})
