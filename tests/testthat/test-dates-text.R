test_that("weeks are those that R's own formats count", {
  days <- as.Date("2014-12-20") + 5 * 0:500
  mondays <- days - as.integer(format(days, "%u")) + 1
  year <- as.integer(format(days, "%G"))
  week <- as.integer(format(days, "%V"))
  tables <- list(
    data.frame(year, week), data.frame(ISO_YEAR = year, ISO_WEEK = sprintf("W%02d", week)),
    data.frame(year_week = 100 * year + week), data.frame(week = format(days, "%G-%V")),
    format(days, "%G-W%V"), data.frame(week = mondays), data.frame(week_ending = mondays + 6)
  )
  for (table in tables) {
    found <- suppressMessages(event_dates(table))
    expect_equal(found, data.frame(start = mondays, end = mondays + 6))
  }
  expect_equal(suppressMessages(event_dates(tables[[1]], "week"))$start, mondays)
  # The CDC's published calendar.
  expect_message(mmwr <- event_dates(data.frame(year = 2020:2021, epi_week = c(53, 1))), "Sunday")
  expect_identical(format(mmwr$end), c("2021-01-02", "2021-01-09"))
  for (wrong in c(0, 53)) {
    expect_refused(suppressMessages(event_dates(data.frame(year = 2021, week = wrong))), "time")
  }
})

test_that("quarters are three months", {
  wanted <- data.frame(start = as.Date("2020-10-01"), end = as.Date("2020-12-31"))
  for (x in list("2020 Q4", "2020-Q4", "Q4 2020", data.frame(year = 2020, quarter = 4))) {
    expect_equal(event_dates(x), wanted)
  }
})

test_that("a short year may come first", {
  days <- as.Date("2021-01-01") + 11 * 0:99
  for (spelling in c("%y/%m/%d", "%y.%m.%d", "%y %m %d")) {
    expect_refused(event_dates(format(days, spelling)), "ambiguous_dates", "ymd")
    expect_equal(event_dates(format(days, spelling), order = "ymd")$start, days)
  }
  expect_equal(event_dates(c("98/03/25", "03/11/04"))$start, as.Date(c("1998-03-25", "2003-11-04")))
  text <- format(days, "%d/%m/%y")
  expect_message(found <- event_dates(text), "If the year comes first")
  expect_equal(found$start, days)
  expect_refused(event_dates(c(text, "32/03/21")), "time", "event 101")
})

test_that("no dates give no rows", {
  for (x in list(character(), factor(), Sys.Date()[0], Sys.time()[0], numeric(), logical())) {
    expect_identical(nrow(event_dates(x)), 0L)
    expect_identical(nrow(event_dates(data.frame(date = x, year = x, month = x))), 0L)
  }
})
