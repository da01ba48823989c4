calendar_of <- function(dates, period = NULL) {
  times <- on_time_line(suppressMessages(event_dates(dates)))
  new_calendar(times, if (is.null(period)) period_of_dates(times) else period)
}
days <- seq(as.Date("2019-01-01"), as.Date("2020-12-31"), "day")

test_that("dates fall in the periods that cut() gives them", {
  for (step in c("week", "month", "quarter", "year")) {
    calendar <- calendar_of(days, step)
    cuts <- cut(days, step)
    expect_identical(utils::head(calendar$breaks, -1), as.double(as.Date(levels(cuts))))
    spans <- in_periods(on_time_line(event_dates(days)), calendar)
    expect_equal(floor(spans$start) + 1, as.integer(cuts))
    expect_equal(ceiling(spans$end), as.integer(cuts))
  }
  expect_identical(period_labels(calendar_of(days, "quarter"), 1)[8:9], c("2020 Q4", "2021 Q1"))
  expect_identical(calendar_of(days, as.difftime(2, units = "weeks")), calendar_of(days, 14))
})

test_that("a date-time falls in the period of its own clock", {
  instants <- as.POSIXct(c("2020-01-31 23:30", "2020-02-01 00:30"), tz = "Asia/Kabul")
  spans <- in_periods(on_time_line(event_dates(instants)), calendar_of(instants, "month"))
  expect_identical(floor(spans$start), c(0, 1))
})

test_that("a period is partly observed only if its gap is more than chance", {
  busy <- rep(days[days > "2019-01-10" & days <= "2020-12-15"], 3)
  expect_equal(calendar_of(busy, "month")$observed, c(21 / 31, rep(1, 22), 15 / 31))
  expect_equal(calendar_of(busy[seq(1, 700, 9)], "month")$observed[1], 1)
  breaks <- c("2019-01-01", "2020-01-01", "2021-01-01")
  expect_identical(calendar_of(busy, breaks)$observed, c(1, 1))
  expect_identical(period_labels(calendar_of(busy, breaks), 2)[4], "2022-01-01")
  expect_identical(calendar_of(busy, 2019:2021), calendar_of(busy, as.Date(breaks)))
})

test_that("whole periods and whole numbers need no period", {
  expect_identical(calendar_of(c("2019-03", "2019-05"))$step, "month")
  expect_identical(calendar_of(c(3, 5, 4))$breaks, c(3, 4, 5, 6))
  expect_identical(calendar_of(c(0.7, 5.2), 2)$breaks, c(0, 2, 4, 6))
})

test_that("periods that cannot be fitted are refused", {
  refused <- function(dates, period, ...) expect_refused(calendar_of(dates, period), "period", ...)
  refused(days, NULL, "how long")
  refused(days, "fortnight", "\"month\"")
  refused(days, 1, "731 periods of 1 day")
  refused(days, 1e-9, "longer")
  refused(days[1:9], "year", "1 period")
  refused(days, c(2020, 2021, 2022), "leave out 365 dates")
  refused(days, c(2021, 2019), "increase")
  refused(days, c(0, 400, 800), "years")
  refused(c(3, 5), "month", "plain numbers")
})
