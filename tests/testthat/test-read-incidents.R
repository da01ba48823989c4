# 300 of 1,000 incidents have a second row, and 50 of those a third.
victims <- withr::with_seed(1, {
  incident <- c(1:1000, 1:300, 1:50)
  near <- function() runif(1000, 1, 9)[incident] + runif(1350, -0.005, 0.005)
  data.frame(
    x = near(), y = near(), Incident_No = incident,
    date = as.Date("2021-01-01") + sample(365, 1000, TRUE)[incident]
  )
})

test_that("a repeated incident number is pointed out on reading, and a district's is not", {
  expect_message(X <- read_events(victims, square(10)), "`Incident_No` repeats .* 350 rows")
  expect_message(table <- near_repeat(X, nsim = 0), "`Incident_No`.*one incident")
  expect_identical(attr(table, "repeats"), 1001:1350)
  districts <- transform(victims, Incident_No = NULL, id = floor(4 * x) + 40 * floor(y / 5))
  expect_no_match(capture_messages(read_events(districts, square(10))), "repeats")
})

test_that("without a number, copies are found by being too close on one day", {
  X <- suppressMessages(read_events(victims[-3], square(10)))
  expect_message(table <- near_repeat(X, nsim = 0), "of another of the same day.*one incident")
  expect_identical(attr(table, "repeats"), 1001:1350)
})

test_that("contagion and uneven days are not taken for copies", {
  for (tau in c(2, 12)) {
    expect_silent(near_repeat(transient_pattern(2, tau), nsim = 0))
  }
  days <- .Date(c(rep(7 * 1:3, 300), 30:129))
  expect_silent(near_repeat(uniform_pattern(1000, square(10)), time = days, nsim = 0))
})
