# Every form of a covariate that varies in time gives the same values.
X <- uniform_pattern(120, square(100))
dates <- rep(c("2020-01-15", "2020-02-10", "2020-03-20"), 40)
months <- seq(as.Date("2019-12-01"), by = "month", length.out = 5)
rain <- function(x, y, t) (1 + (x > 50) + 2 * (y > 50)) * match(t, months)^2

# For each period, a column of the values that the core gets, on the pieces at the four corners.
read <- function(lambda, data = NULL, events = X) {
  problem <- spatmmc:::field_problem(
    events, lambda = lambda, data = data, time = dates, period = "month"
  )
  baseline <- problem$baseline
  corners <- spatstat.geom::ppp(c(10, 90, 10, 90), c(10, 10, 90, 90), window = X$window)
  places <- spatstat.geom::as.ppp(baseline$places, X$window)
  pieces <- spatstat.geom::nncross(corners, places, what = "which")
  risk <- baseline$varying$risk
  sapply(risk$values, function(x) x[baseline$profiles$of_pieces[pieces], 1] / risk$weights[, 2])
}
deviations <- function(steps) outer(1:4, steps^2 - mean(steps[1:3]^2))

test_that("a function, images, grids and a panel agree, with and without a lag", {
  images <- lapply(months, function(t) as.im(rain, square(100), t = t, dimyx = 10))
  names(images) <- format(months, "%Y-%m")
  forms <- list(list(rain = rain), list(rain = images[5:1]))
  if (requireNamespace("terra", quietly = TRUE)) {
    grid <- to_terra(images)
    terra::time(grid) <- months
    forms <- c(forms, list(list(rain = `names<-`(grid, letters[1:5]))))
  }
  if (requireNamespace("stars", quietly = TRUE)) {
    grid <- stars::st_set_dimensions(merge(to_stars(images)), 3, months, names = "time")
    forms <- c(forms, list(list(rain = grid)))
  }
  if (requireNamespace("sf", quietly = TRUE)) {
    rows <- merge(sf::st_sf(id = 1:4, square_districts(2)), data.frame(date = names(images)))
    rows$rain <- rows$id * match(rows$date, names(images))^2
    forms <- c(forms, list(rows))
  }
  for (data in forms) {
    expect_equal(read(~rain, data)[, 1:4], deviations(2:5))
    expect_equal(read(~ lag(rain), data)[, 1:5], deviations(1:5))
  }
})

test_that("shorter steps are averaged over a period, and longer ones hold throughout", {
  east <- as.im(function(x, y) as.numeric(x > 50), square(100), dimyx = 10)
  days <- seq(as.Date("2020-01-01"), as.Date("2020-03-31"), "day")
  daily <- stats::setNames(lapply(seq_along(days), `*`, east), days)
  means <- c(tapply(seq_along(days), format(days, "%m"), mean))
  expect_equal(read(~daily)[2, 1:3], unname(means - mean(means)))
  steps <- list("2019-06-01" = 0 * east, "2020-03-01" = east)
  expect_equal(read(~steps)[2, 1:3], c(0, 0, 1) - 1 / 3)
})

test_that("leads, dots and whole grids read the same values", {
  expect_equal(read(~ lead(rain))[, 1:3], deviations(3:5))
  expect_equal(read(~., list(rain = rain))[, 1:4], deviations(2:5))
  skip_if_not_installed("terra")
  grid <- to_terra(lapply(months, function(t) as.im(rain, square(100), t = t, dimyx = 10)))
  names(grid) <- paste0("pm25_", format(months, "%Y.%m"))
  expect_equal(read(~grid)[, 1:4], deviations(2:5))
  terra::time(grid) <- months
  expect_equal(read(~rain, `names<-`(grid, rep("rain", 5)))[, 1:4], deviations(2:5))
})

test_that("`t` can be compared with a year or any date, whatever else is called `t`", {
  t <- methods::getGeneric("show")
  for (start in list("2020-03", "2020-02-15", as.Date("2020-03-01"))) {
    expect_equal(read(~ I((x > 50) * (t >= start)))[2, 1:3], c(0, 0, 1) - 1 / 3)
  }
  found <- read(~ I((x > 50) * (t > 2020 | t < "2020-02")))
  expect_equal(found[2, c(1, 2, 12, 13)], c(2, -1, -1, 2) / 3)
  expect_refused(read(~ x * absent(t)), "lambda", "absent")
})

test_that("a lag that is not known is told, and what is no lag is refused", {
  expect_warning(
    found <- read(~ lag(rain, 2)), "not known everywhere in \"2020-01\"",
    class = "spatmmc_warning_covariate_na"
  )
  expect_equal(found[, 1:3], deviations(c(1, 1, 2)))
  for (lambda in c(~ lag(rain, 0), ~ lag(log(rain)), ~ lag(rain, default = 2), ~ lag(x))) {
    expect_refused(read(lambda), "lambda", "lag")
  }
  plain <- as.im(1, square(100))
  expect_refused(read(~z, list(z = list(a = plain, b = plain))), "data", "time of its own")
  expect_refused(read(~z, list(z = list("1990" = plain, "1991" = plain))), "data", "none of the")
  expect_refused(read(~z, list(z = list("1" = plain, "2" = plain))), "data", "plain numbers")
  expect_refused(read(~z, list(z = function(x, y, t) 1:2)), "data", "for each x and y")
  X$marks <- data.frame(id = seq_len(X$n), year = 2020)
  expect_refused(read(~ x * year, events = X), "lambda", "time is `t`")
})
