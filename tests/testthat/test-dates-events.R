days <- function(...) as.Date(c(...))
starts <- function(...) event_dates(...)$start

test_that("every usual spelling gives the same days", {
  wanted <- days("2019-03-25", "2019-11-04")
  spellings <- c(
    "%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d/%m/%y", "%m/%d/%y",
    "%d %B %Y", "%d-%b-%y", "%d%b%Y", "%B %d, %Y", "%A, %d %B %Y", "%b %dth %Y", " %Y-%m-%d ",
    "%Y-%m-%d 00:00:00.000", "%m/%d/%Y 12:00:00 AM", "%Y-%m-%dT00:00:00Z", "%Y %b %d"
  )
  for (spelling in spellings) {
    text <- withr::with_locale(c(LC_TIME = "C"), format(wanted, spelling))
    expect_equal(event_dates(text), data.frame(start = wanted, end = wanted), label = spelling)
  }
  expect_equal(starts(factor(c("4/11/2019", "25/3/2019"))), rev(wanted))
  expect_equal(starts(c(20190325, 20191104)), wanted)
  expect_equal(starts(c("43549", "43773")), wanted)
  expect_equal(starts(data.frame(Date = c(43549, 43773))), wanted)
  expect_equal(starts(as.POSIXct(format(wanted), "Asia/Kabul")), wanted)
  expect_equal(starts(c("25/03/2019", "", NA, "NA")), wanted[c(1, NA, NA, NA)])
  expect_equal(starts("25/03/71"), days("1971-03-25"))
  expect_identical(starts(c(2008, 3.5)), c(2008, 3.5))
})

test_that("times of day keep their zones", {
  noon <- as.numeric(as.POSIXct("2019-07-01 12:30:00", "UTC"))
  spellings <- c(
    "2019-07-01T12:30:00Z", "2019-07-01 14:30+02:00", "2019-07-01T08:00:00-0430",
    "2019-07-01 14:30 CEST", "2019-07-01 7:30 am America/Chicago", "1 July 2019, 12:30 PM",
    "2019-07-01 15:30 GMT+3", "43647.5208333"
  )
  expect_identical(as.numeric(starts(spellings)), rep(noon, 8))
  expect_identical(as.numeric(starts("2019-07-01 13:30", tz = "Europe/London")), noon)
  mixed <- event_dates(c("2019-07-01 12:30", "2019-07-02"))
  expect_identical(as.numeric(mixed$end - mixed$start, units = "days"), c(0, 1))
})

test_that("an ambiguous spelling is refused, with the way to settle it", {
  text <- c("03/04/2019", "05/05/2019")
  expect_refused(event_dates(text), "ambiguous_dates", "2019-04-03.*2019-03-04.*order = ")
  expect_equal(starts(text, order = "mdy"), days("2019-03-04", "2019-05-05"))
  expect_equal(starts(text, order = "dmy"), days("2019-04-03", "2019-05-05"))
  expect_equal(starts(text[2]), days("2019-05-05"))
  expect_refused(event_dates("19-03-25"), "ambiguous_dates")
  expect_equal(starts("19-03-25", order = "ymd"), days("2019-03-25"))
  expect_refused(event_dates(c("25/03/2019", "26/03/2019", "03/27/2019")), "time", "another order")
})

test_that("a vague date is its whole period", {
  expect_period <- function(x, start, end, ...) {
    expect_equal(event_dates(x, ...), data.frame(start = days(start), end = days(end)))
  }
  for (month in list("2020-02", "Feb 2020", "2/2020", "Feb-20", "2020-02-00", "202002")) {
    expect_period(month, "2020-02-01", "2020-02-29")
  }
  expect_period(data.frame(Month = "2019-08", id = 1), "2019-08-01", "2019-08-31")
  expect_period(data.frame(year = 2008, id = 1), "2008-01-01", "2008-12-31")
  expect_period(data.frame(year = 2008, month = "May"), "2008-05-01", "2008-05-31")
  expect_period(
    data.frame(approxdate = "", iyear = 1994, imonth = c(12, 12, 0), iday = c(18, 0, 0)),
    c("1994-12-18", "1994-12-01", "1994-01-01"), c("1994-12-18", "1994-12-31", "1994-12-31")
  )
  ged <- data.frame(year = 2009, date_start = "2009-03-02", date_end = c("2009-03-08", NA))
  expect_period(ged, rep("2009-03-02", 2), c("2009-03-08", "2009-03-02"))
  expect_identical(event_dates(ged, "date_start"), event_dates(ged))
  expect_period(
    data.frame(event_date = "15 April 2021", year = 2021, time_precision = 1:3),
    c("2021-04-15", "2021-04-12", "2021-04-01"), c("2021-04-15", "2021-04-18", "2021-04-30")
  )
  firsts <- seq(days("2019-01-01"), by = "month", length.out = 5)
  expect_message(months <- event_dates(firsts[1:4]), class = "spatmmc_message_dates")
  expect_equal(months$end, firsts[-1] - 1)
})

test_that("a period that is stored as one of its days is recognised", {
  days_in <- function(dates) {
    expect_message(periods <- event_dates(dates), class = "spatmmc_message_dates")
    as.numeric(periods$end - periods$start + 1)[1:4]
  }
  expect_identical(days_in(paste0("2019-", 1:12, "-15")), c(31, 28, 31, 30))
  expect_identical(days_in(paste0("2019-", 1:12, "-01 12:00")), c(31, 28, 31, 30))
  expect_identical(days_in(as.Date(paste0("2019-", 2:12, "-01")) - 1), c(31, 28, 31, 30))
  expect_identical(days_in(paste0(2019:2022, "-07-01")), c(365, 366, 365, 365))
  expect_identical(days_in(days("2019-01-07") + 7 * rep(0:9, 3)), rep(7, 4))
})

test_that("the right columns are found, and named ones are read by their names", {
  day <- "2019-03-25"
  expect_equal(starts(data.frame(date = day, start = 22, end = 23)), days(day))
  expect_equal(starts(data.frame(Month = "2019-03", outcome_date = day)), days("2019-03-01"))
  expect_message(starts(data.frame(OffenseDate = day, last_update = 1)), "OffenseDate")
  expect_refused(starts(data.frame(occurred = day, last_update = day)), "time", "not clear")
  parts <- data.frame(day = 25, month = 3, year = 19, start_year = 2018, end_year = 2020)
  expect_equal(starts(parts, c("day", "month", "year")), days(day))
  expect_equal(starts(parts, c("start_year", "end_year")), days("2018-01-01"))
  expect_equal(starts(data.frame(year = 2019, month = 3), "month"), days("2019-03-01"))
  expect_equal(starts(data.frame(start = "03/04/2019", end = "03/25/2019")), days("2019-03-04"))
  late <- event_dates(data.frame(start = "2019-03-10 22:30", end = "2019-03-10"), tz = "Etc/GMT+6")
  expect_identical(as.numeric(late$end - late$start, units = "hours"), 1.5)
})

test_that("what is no date is refused", {
  impossible <- c("2019-02-30", "2019-13-01", "2019-03-25 10:75")
  for (text in c(impossible, "soon", "1/2/3/4", "March 25", "2019.5", "\xff")) {
    expect_refused(event_dates(c("2019-01-02", text)), "time", "event 2")
  }
  for (numbers in list(c(20190325, 0, 20190401), c(43549, 0, 43550), c(20190325, 20191301))) {
    expect_refused(event_dates(data.frame(date = numbers)), "time", "event 2")
  }
  expect_refused(event_dates("2019-03-25 10:00 Mars"), "time", "zone")
  expect_refused(event_dates(data.frame(start = "2019-03", end = "2018")), "time", "before")
  expect_refused(event_dates(data.frame(a_date = 1, b_date = 2)), "time", "not clear")
  expect_refused(event_dates(data.frame(date = 1), "when"), "time", "when")
  expect_refused(event_dates(list(1, 2)), "time")
  expect_refused(event_dates(uniform_pattern(3, square(1))), "time")
  expect_refused(event_dates("2019-03-25", tz = "Paris"), "tz")
})

test_that("reading names the dates, and leaves them as they were written", {
  skip_if_not_installed("sf")
  path <- shared_file("memphis_robberies.csv")
  expect_message(X <- read_events(path, shared_file("memphis_tracts.geojson")), "in `date`")
  expect_identical(X$marks$date, read.csv(path)$date)
  expect_equal(starts(X), as.Date(X$marks$date))
})
