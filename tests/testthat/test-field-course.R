skip_on_cran()
skip_if_not_installed("sf")

X <- dated_pattern()
fit <- quick_field(X, period = "year", eps = 10)
places <- sf::st_sf(
  name = c("Odd", "Tiny", "Across the edge"),
  geometry = c(box_of(3, 7, 48, 61), box_of(81, 42, 86, 47), box_of(64, 55, 130, 130))
)
course <- function(fit, newdata = NULL, time = NULL, level = 0.95, interval = "confidence") {
  course_picture(fit, newdata, time, level, interval)$table
}

test_that("a course has the counts and the limits of predict()", {
  for (interval in c("confidence", "prediction")) {
    found <- course(fit, places, 2016, 0.8, interval)
    wanted <- predict(fit, places, time = 2011:2016, level = 0.8, interval = interval)
    expect_identical(as.character(found$panel), wanted$name)
    expect_close(found$estimate, wanted$count, 0.02)
    expect_close(1 + c(found$lower, found$upper), 1 + c(wanted$lower, wanted$upper), 0.03)
  }
  whole <- predict(fit, box_of(0, 0, 100, 100), time = 2011:2015)
  found <- course(fit, time = 2015)
  expect_close(unlist(found[c("estimate", "upper")]), c(whole$count, whole$upper), 1e-3)
})

test_that("a course runs to the last time, and always has the past before a forecast", {
  years <- function(time) format(.Date(course(fit, time = time)$start), "%Y")
  expect_identical(years(NULL), as.character(2011:2014))
  expect_identical(years(2012), c("2011", "2012"))
  expect_identical(years(c(2015, 2013)), as.character(2013:2015))
  expect_identical(years(2015:2016), as.character(2011:2016))
  expect_identical(course(fit, time = 2015)$kind == "Forecast", 2011:2015 > 2014)
})

test_that("recorded counts are shown only where the data give them", {
  year <- format(X$marks$date, "%Y")
  is_odd <- X$x > 3 & X$x < 48 & X$y > 7 & X$y < 61
  expect_equal(course(fit, places[1, ], 2015)$recorded, c(as.vector(table(year[is_odd])), NA))

  vague <- data.frame(start = X$marks$date, end = X$marks$date)
  vague[1, ] <- as.list(as.Date(c("2011-12-20", "2012-01-10")))
  is_kept <- X$marks$date < "2014-07-01"
  snapped <- snap_to_grid(unmark(X), 20, 0.5)[is_kept]
  rough <- quick_field(snapped, 20, time = vague[is_kept, ], period = "year", eps = 10)
  expect_equal(course(rough)$recorded, c(NA, NA, sum(year == 2013), NA))
  expect_match(as.character(course(rough)$kind[4]), "part of a period")
  expect_true(all(is.na(course(rough, places)$recorded)))
})

test_that("the rows of a panel give one course for each polygon, with its counts", {
  panel <- sf::st_sf(
    name = c("A a", "B b", "C c", "D d"), year = rep(2011:2013, each = 4), cases = 3 * (12:1),
    geometry = rep(square_districts(2), 3)
  )
  counted <- quick_field(panel, counts = "cases", time = "year", eps = 12.5)
  expect_equal(course(counted, panel)$recorded, panel$cases)
  expect_equal(course(counted)$recorded, c(126, 78, 30))
  expect_true(all(is.na(course(counted, places)$recorded)))
})

test_that("what has no course is refused or left out, with the reason", {
  expect_refused(course(quick_field(unmark(X), eps = 20)), "type", "with `period`")
  expect_refused(course(fit, square_districts(6)), "newdata", "36 polygons.*Pick some")
  expect_refused(course(fit, sf::st_centroid(square_districts(2))), "newdata", "polygons")
  expect_refused(course(fit, time = 2005), "time")
  expect_refused(course(fit, level = 95), "level")
  beyond <- c(box_of(100, 0, 120, 20), box_of(0, 0, 50, 50), box_of(300, 0, 320, 20))
  expect_warning(found <- course(fit, beyond), "2 polygons", class = "spatmmc_warning_outside")
  expect_close(found$estimate, predict(fit, beyond[2], time = 2011:2014)$count, 0.02)
  expect_refused(course(fit, beyond[1]), "newdata", "No polygon")
  expect_refused(course(fit, beyond[3]), "newdata")
})
