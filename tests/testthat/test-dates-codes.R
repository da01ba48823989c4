test_that("GED's date_prec stands in for a missing date_end", {
  starts <- c("2019-05-17", "2019-05-17", "2019-05-13", "2019-02-01", "2019-05-17", "2019-01-01")
  table <- data.frame(date_start = starts, date_prec = c(1, 2, 3, 4, 4, 5))
  expect_message(found <- event_dates(table, "date_start"), "`date_prec` marks 5 dates")
  expect_identical(format(found$start), starts)
  expect_identical(as.numeric(found$end - found$start), c(0, 5, 6, 27, 30, 364))
  table$date_end <- c(rep(NA, 5), "2019-03-10")
  expect_equal(suppressMessages(event_dates(table))$end, c(found$end[-6], as.Date("2019-03-10")))
})

test_that("those periods hold GED's own", {
  for (file in c("ged_iraq_1989_2018.csv", "ged_mexico_1989_2023.csv")) {
    table <- read.csv(shared_file(file))
    expect_silent(own <- event_dates(table))
    guessed <- suppressMessages(event_dates(table[names(table) != "date_end"]))
    expect_identical(guessed$end > guessed$start, own$end > own$start)
    expect_gt(mean((guessed$end >= own$end)[table$date_prec > 1]), 0.99)
  }
})

test_that("the GTD's approxdate gives its range", {
  ranges <- rbind(
    c("June 9-15, 2014", "2014-06-09", "2014-06-15"),
    c("May 28 - June 19, 2014", "2014-05-28", "2014-06-19"),
    c("December 28 \u2013 June 30, 2014", "2013-12-28", "2014-06-30"),
    c("December 28, 2013 to July 3, 2014", "2013-12-28", "2014-07-03"),
    c("06/09/2014-06/15/2014", "2014-06-09", "2014-06-15"),
    c("9-15 June 2014", "2014-06-09", "2014-06-15"),
    c("Mid-June 2014", "2014-06-01", "2014-06-30"), c("", "2014-06-12", "2014-06-12")
  )
  table <- data.frame(iyear = 2014, imonth = 6, iday = 12, approxdate = ranges[, 1])
  expect_silent(found <- event_dates(table))
  expect_identical(cbind(format(found$start), format(found$end)), ranges[, 2:3])
  table$approxdate[1:3] <- c("about then", "July 1-5, 2014", "2014-06-12 00:00:00")
  expect_message(found <- event_dates(table), "`approxdate` marks 3 dates.*about then")
  expect_identical(format(found$end[1:3]), rep("2014-06-12", 3))
})

test_that("ACLED's time_precision widens times of day too", {
  times <- paste("2021-04-15", c("09:00", "10:00", "11:00"))
  found <- event_dates(data.frame(event_date = times, time_precision = 1:3))
  expect_identical(as.numeric(found$end - found$start, units = "days"), c(0, 7, 30))
})
