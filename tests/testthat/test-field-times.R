# The risk grows in the east and falls in the west, over six years of one clustered population.
rate_in <- function(year) function(x, y) 0.03 * exp(wave(x, y) + (year - 2013.5) * (x - 40) / 150)
years <- stats::setNames(nm = 2011:2016)
parts <- withr::with_seed(1, lapply(lapply(years, rate_in), rpoispp, win = square(100)))
X <- withr::with_seed(2, snap_points(unmark(do.call(superimpose, parts)), 10, 0.5))
X$marks <- data.frame(snapped = X$marks, year = rep(years, vapply(parts, npoints, 0L)))
fit <- quick_field(X, 10, "snapped", period = "year", eps = 2.5)
truth_in <- function(year) as.im(rate_in(year), square(100), dimyx = 40)

test_that("the periods add up to the whole, and each to its own events", {
  maps <- predict(fit, time = years)
  expect_close(Reduce(`+`, maps)$v, predict(fit)$v, 1e-5)
  expect_close(vapply(maps, integral, 0), vapply(parts, npoints, 0L), 0.02)
  for (time in list("2013", as.Date("2013-12-31"), "2013-06", as.POSIXct("2013-01-01 01:00"))) {
    expect_identical(predict(fit, time = time), maps[["2013"]])
  }
})

test_that("a change is near the truth, and within its limits", {
  change <- function(...) log(predict(fit, time = 2016, versus = 2011, ...))$v
  truth <- log(truth_in(2016)$v / truth_in(2011)$v)
  expect_lt(sqrt(mean((change() - truth)^2)), 0.4 * sd(truth))
  limits <- lapply(c(0.05, 0.95), function(prob) change(type = "quantile", prob = prob))
  expect_gt(mean(limits[[1]] < truth & truth < limits[[2]]), 0.8)
  rise <- exceedance(fit, 1, time = 2016, versus = 2011)$v
  expect_gt(mean(rise[truth > 1]), 0.95)
  expect_lt(mean(rise[truth < 0] > 0.95), 0.01)
  expect_match(printed(summary(fit)), "ratio of 2016 to 2011 is surely higher .* surely lower")
})

test_that("a district's course and change follow its counts", {
  skip_if_not_installed("sf")
  halves <- sf::st_sf(geometry = square_districts(2:1))
  counts <- c(vapply(parts, function(own) tabulate(1 + (own$x > 50), 2), 1:2))
  course <- predict(fit, halves, time = years)
  expect_identical(course$period, factor(rep(years, each = 2), years), ignore_attr = "names")
  expect_lt(max(abs(course$count - counts) / sqrt(counts)), 2)
  change <- predict(fit, halves, time = 2016, versus = 2011)$relative_risk
  expect_close(change, course$count[11:12] / course$count[1:2] * 365 / 366, 0.02)
})

test_that("a forecast starts from the last period, and grows less sure", {
  skip_if_not_installed("sf")
  error <- function(map) sd(log(map$v / truth_in(2017)$v))
  expect_lt(error(predict(fit, time = 2017)), 0.75 * error(predict(fit)))
  expect_identical(predict(fit, time = 2017:2019)[[1]], predict(fit, time = 2017))
  east <- sf::st_sf(geometry = square_districts(2:1)[2])
  found <- predict(fit, east, time = c(2016, 2017, 2020), interval = "prediction", level = 0.8)
  expect_false(is.unsorted(found$upper / found$lower))
  drawn <- withr::with_seed(1, simulate(fit, 1000, time = 2017))
  counts <- vapply(drawn, function(one) sum(one$x > 50), 0)
  expect_close(c(found$lower[2], found$upper[2]), unname(quantile(counts, c(0.1, 0.9))), 0.04)
})

test_that("periods are drawn on one scale", {
  expect_named(map_picture(fit, "mean", 2, NULL, NULL, NULL)$images, names(years))
  expect_named(map_picture(fit, "mean", 2, NULL, 2011, NULL)$images, "2016 against 2011")
  # A sure fall is blue, a sure rise red, and an even chance neither.
  scale <- map_picture(fit, "exceedance", 1, NULL, 2011, NULL)$scale
  shades <- col2rgb(scale$colours[findInterval(c(0.01, 0.5, 0.99), scale$breaks) + 1])
  expect_equal(trunc((shades["red", ] - shades["blue", ]) / 20) |> sign(), c(-1, 0, 1))
  skip_if_not_installed("ggplot2")
  panels <- levels(ggplot2::autoplot(fit, time = 2016:2017)$data$panel)
  expect_identical(panels, c("2016", "2017 (forecast)"))
})

test_that("periods that are not there are refused", {
  expect_refused(predict(fit, time = 2010), "time", "from 2011 to 2016")
  expect_refused(predict(fit, time = 2100), "time", "up to 2028")
  expect_refused(predict(fit, time = "soon"), "time", "dates")
  expect_refused(predict(fit, time = 2012, versus = "2012-05-01"), "versus", "other")
  expect_refused(predict(fit, time = c("2012-01", "2012-02")), "time", "twice")
  expect_refused(predict(fit, group = 2012), "group", "`time`")
  expect_refused(simulate(fit, field = "new"), "field")
  expect_refused(predict(quick_field(parts[[1]], eps = 20), time = 2011), "time", "`period`")
})
