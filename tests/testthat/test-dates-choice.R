true_days <- as.Date("2021-11-03") + c(0, 17, 45, 101, 160, 222, 301)
part <- function(code, days = true_days) as.integer(format(days, code))
beside_parts <- function(...) data.frame(..., YEAR = part("%Y"), MONTH = part("%m"))
expect_days <- function(table, days = true_days, ...) {
  found <- suppressMessages(event_dates(table, ...))
  testthat::expect_equal(found, data.frame(start = days, end = days))
}

test_that("whole dates are preferred to the parts that were derived from them", {
  for (name in c("OFFENCE_ON_DATE", "incident_date", "occurred", "fecha", "REPORT_DATE", "V3")) {
    table <- beside_parts(stats::setNames(data.frame(format(true_days)), name))
    expect_message(event_dates(table), name, class = "spatmmc_message_dates")
    expect_days(table)
    expect_identical(find_date_columns(table), 1L)
  }
  expect_days(beside_parts(report_date = true_days + 1, birth_date = true_days, onset = true_days))
  expect_days(data.frame(Month = format(true_days, "%Y-%m"), crime_date = true_days))
  expect_days(data.frame(year = part("%Y"), doy = part("%j")))
  expect_days(data.frame(year = part("%Y"), day = part("%j"), date = NA))
  expect_days(beside_parts(stamp = part("%Y%m%d"), id = part("%Y%m%d", true_days + 1)))
  expect_days(beside_parts(date = part("%d")))
  expect_days(data.frame(
    REPORT_YEAR = 2023, REPORT_MONTH = "May", OCC_YEAR = part("%Y"), OCC_MONTH = part("%m"),
    OCC_DAY = part("%d")
  ))
  expect_days(data.frame(incident_date = true_days, year = part("%Y"), month = "enero"))
})

test_that("parts go by their short names too, and a count from 1970 by agreeing with them", {
  expect_days(data.frame(yr = part("%Y"), mo = part("%m"), dy = part("%d")))
  expect_days(data.frame(year = part("%Y"), monthnum = part("%m"), dd = part("%d")))
  expect_days(beside_parts(day_name = weekdays(true_days), day = part("%d")))
  for (name in c("time", "occurred")) {
    expect_days(beside_parts(stats::setNames(data.frame(86400 * as.double(true_days)), name)))
  }
  weeks <- suppressMessages(event_dates(data.frame(year = 2021, WEEKNO = c(3, 9))))
  expect_identical(format(weeks$start), c("2021-01-18", "2021-03-01"))
})

test_that("a range gives way to the event's own day, but not to one that was made from it", {
  range <- data.frame(start_date = true_days - 10 * 1:7, end_date = true_days + 40)
  expect_days(data.frame(range, event_date = true_days))
  for (made in list(range$start_date, range$end_date - (40 + 10 * 1:7) / 2)) {
    expect_identical(event_dates(data.frame(range, date = made)), event_dates(range))
  }
  expect_days(data.frame(date = true_days, created_at = paste0(true_days, " 1", 1:7, ":00")))
})

test_that("a day of the week is no day of the month", {
  for (day in list(NA, weekdays(true_days), part("%u"))) {
    expect_days(beside_parts(incident_date = true_days, day = day))
  }
  expect_message(months <- event_dates(beside_parts(day = part("%u"))), "`day` is not used")
  expect_identical(format(months$start), format(true_days, "%Y-%m-01"))
  first_week <- as.Date("2022-03-01") + c(0:6, 0:6)
  expect_days(data.frame(year = 2022, month = 3, day = part("%d", first_week)), first_week)
})

test_that("precision is not lost in silence", {
  months <- as.Date(format(true_days, "%Y-%m-01"))
  expect_coarse <- function(table, why) {
    expect_warning(found <- event_dates(table), why, class = "spatmmc_warning_coarse_dates")
    expect_equal(found$start, months)
  }
  expect_coarse(beside_parts(report_date = true_days + 12), "disagree for 29%")
  expect_coarse(beside_parts(a_date = true_days, b_date = months + 1 + 0:6), "another column")
  expect_coarse(beside_parts(a_date = c("2021-11-33", format(true_days[-1]))), "cannot be read")
  expect_refused(event_dates(beside_parts(incident_date = true_days + 99)), "coarse_dates")
  blank <- beside_parts(date = replace(true_days, 2, NA))
  expect_message(filled <- event_dates(blank), "blank for 1 event")
  expect_equal(filled$end, replace(true_days, 2, as.Date("2021-11-30")))
})

test_that("dates are checked against the year and the month, which settle their order", {
  early <- as.Date("2022-01-02") + c(0, 32, 63, 95)
  for (spelling in c("%d/%m/%Y", "%m/%d/%Y", "%y/%m/%d")) {
    table <- data.frame(date = format(early, spelling), year = 2022, month = part("%m", early))
    expect_days(table, early)
  }
  expect_refused(event_dates(data.frame(date = "01/02/2022", year = 2022)), "ambiguous_dates")
  # A spreadsheet has swapped one day and month.
  swapped <- beside_parts(date = replace(true_days, 1, as.Date("2021-03-11")))
  expect_warning(
    event_dates(swapped), "1 event. .* 2021-03-11 and 2021-11-01",
    class = "spatmmc_warning_dates_disagree"
  )
  expect_silent(event_dates(swapped, "date"))
  expect_refused(suppressMessages(event_dates(data.frame(x_date = true_days, year = 2010))), "time")
})

test_that("any spelling, beside any columns, in any zone, gives the true dates or an error", {
  withr::local_locale(c(LC_TIME = "C"))
  withr::local_seed(23)
  spellings <- c(
    lapply(c(
      "%F", "%Y/%m/%d", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y/%m/%d",
      "%y.%m.%d", "%y-%m-%d", "%d-%b-%y", "%y-%b-%d", "%B %d, %Y", "%a, %d %b %Y", "%d%b%Y",
      "%FT00:00:00Z", "%m/%d/%Y 12:00:00 AM", "%Y%m%d000000", "%G-W%V-%u", "%Y-%j"
    ), function(spelling) function(days) format(days, spelling)),
    identity, function(days) factor(format(days)), function(days) part("%Y%m%d", days),
    function(days) as.POSIXct(format(days)), function(days) as.POSIXct(format(days), "Asia/Kabul"),
    function(days) .POSIXct(as.double(as.POSIXct(format(days), "America/Chicago"))),
    function(days) .POSIXct(86400 * as.double(days)), function(days) as.double(days) + 25569,
    function(days) 86400 * as.double(days), function(days) 864e5 * as.double(days)
  )
  zones <- c("UTC", "America/Los_Angeles", "Europe/London", "Asia/Kolkata", "Australia/Sydney")
  is_read <- vapply(1:600, function(trial) {
    withr::local_timezone(sample(zones, 1))
    n <- sample(c(8, 30, 300), 1)
    days <- as.Date("1996-01-01") + sample(7000, 1) + sample(sample(c(25, 400, 3000), 1), n, TRUE)
    later <- function(most) days + sample(most, n, TRUE)
    others <- list(
      year = part("%Y", days), Month = sample(list(part("%m", days), months(days)), 1)[[1]],
      day = sample(list(part("%d", days), weekdays(days), part("%u", days)), 1)[[1]],
      week = part("%V", days), quarter = quarters(days), day_of_week = weekdays(days),
      birth_date = days - sample(7000:20000, n), last_update = format(later(300)),
      report_date = later(40), id = 2e7 + sample(1e6, n), time = runif(n, 0, 9000),
      case = paste0(format(days, "%Y-"), 10000 + 1:n), birth_year = sample(1930:1990, n, TRUE)
    )
    name <- sample(c("date", "Event_Date", "incident_date", "OccurredOnDate", "DATE OCC"), 1)
    own <- stats::setNames(list(sample(spellings, 1)[[1]](days)), name)
    table <- list2DF(sample(c(own, others[runif(length(others)) < 0.4])))
    found <- in_silence(event_dates(table))
    expect_true(is.null(found) || identical(found, data.frame(start = days, end = days)), trial)
    !is.null(found)
  }, TRUE)
  expect_gt(mean(is_read), 0.85)
})
