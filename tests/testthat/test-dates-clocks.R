test_that("a time of day is read from a second column, however it is stored", {
  days <- as.Date("2022-01-03") + c(0, 17, 200)
  seconds <- 60 * c(5, 570, 1425)
  wanted <- .POSIXct(86400 * as.double(days) + seconds, "UTC")
  clocks <- list(
    c("00:05", "9:30", "23:45:00"), c("12:05 AM", "9:30 am", "11:45 p.m."), c(5, 930, 2345),
    c("0005", "0930", "2345"), c("0h05", "9h30", "23h45"), seconds / 86400,
    as.difftime(seconds, units = "secs"), as.POSIXct("1899-12-31", "UTC") + seconds
  )
  for (clock in clocks) {
    table <- data.frame(when = format(days), clock = clock)
    expect_equal(event_dates(table, c("when", "clock")), data.frame(start = wanted, end = wanted))
    expect_equal(event_dates(table, c("clock", "when"))$start, wanted)
    table <- data.frame(report_time = "01:00", DATE_OCC = days, TIME_OCC = clock)
    expect_message(found <- event_dates(table), "times of day from `TIME_OCC`")
    expect_equal(found$start, wanted)
    expect_identical(event_dates(table, "DATE_OCC")$start, days)
  }
  table <- data.frame(date = days, hour = c(0, 9, 23), minute = c(5, 30, 45))
  expect_equal(suppressMessages(event_dates(table))$start, wanted)
  halves <- data.frame(date = days, time = c("12:05", "9:30", "11:45"), AM_PM = c("AM", "AM", "PM"))
  expect_equal(suppressMessages(event_dates(halves))$start, wanted)
  local <- event_dates(table, names(table), tz = "Europe/Paris")$start
  expect_identical(as.double(wanted) - as.double(local), 3600 * c(1, 1, 2))
  expect_identical(event_dates(data.frame(date = days, response_time = "00:07"))$start, days)
})

test_that("a missing time leaves the whole day, and a wrong one is refused", {
  read <- function(time) event_dates(data.frame(date = "2022-01-03", time), c("date", "time"))
  found <- read(c("09:30", NA, "10:00"))
  expect_identical(as.numeric(found$end - found$start, units = "days"), c(0, 1, 0))
  for (wrong in c("25:30", "noonish", "9:75")) {
    expect_refused(read(c("09:30", wrong, "10:00")), "time", "event 2")
  }
  table <- data.frame(date = "2022-01-03", hour = 6:7, minute = c(5, 99))
  expect_warning(found <- suppressMessages(event_dates(table)), "whole days.*minute.*7:99")
  expect_identical(found$end, as.Date(table$date))
})

test_that("the computer's time zone changes no date", {
  days <- as.Date("2022-01-01") + 17 * 0:19
  midnights <- function(zone) .POSIXct(as.double(as.POSIXct(format(days), zone)))
  noons <- midnights("UTC") + 3600 * 1:20
  for (zone in c("UTC", "America/New_York", "Asia/Tokyo", "Pacific/Auckland")) {
    withr::local_timezone(zone)
    for (origin in c("UTC", "Europe/London", "America/Chicago", "Asia/Baghdad", zone)) {
      expect_identical(suppressMessages(event_dates(midnights(origin)))$start, days)
    }
    expect_identical(format(quietly(event_dates(noons))$start, "%H"), sprintf("%02d", 1:20))
    expect_length(capture_messages(event_dates(noons)), as.integer(zone != "UTC"))
    served <- format(midnights("Africa/Nairobi"), "%FT%TZ", "UTC")
    expect_identical(suppressMessages(event_dates(served))$start, days)
    wall <- strptime(c("2022-07-01 09:30", "2022-07-02 10:00"), "%F %R")
    expect_identical(format(event_dates(wall)$start, "%R"), c("09:30", "10:00"))
  }
})

test_that("a layer's times are as they were written, in any zone", {
  skip_if_not_installed("sf")
  path <- withr::local_tempfile(fileext = ".geojson")
  times <- c("2022-07-01T00:30:00", "2022-07-02T23:10:00Z")
  writeLines(c('{"type":"FeatureCollection","features":[', paste(collapse = ",", sprintf(
    '{"type":"Feature","properties":{"date":"%s","day":"16/04/23"},"geometry":%s}', times,
    sprintf('{"type":"Point","coordinates":[66.%d,33.5]}', 3:4)
  )), "]}"), path)
  region <- sf::st_as_sfc(sf::st_bbox(c(xmin = 66, ymin = 33, xmax = 67, ymax = 34), crs = 4326))
  for (zone in c("America/New_York", "Asia/Tokyo")) {
    withr::local_timezone(zone)
    X <- suppressMessages(read_events(path, region))
    expect_identical(X$marks$day, rep("16/04/23", 2))
    found <- quietly(event_dates(X))$start
    expect_identical(format(found, "%FT%T"), sub("Z", "", times))
    expect_identical(Sys.getenv("TZ"), zone)
  }
})
