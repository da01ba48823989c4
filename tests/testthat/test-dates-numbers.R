test_that("counts since 1970 and packed digits are times", {
  wanted <- as.POSIXct("2022-01-03 09:30", "UTC") + 86400 * c(0, 17, 200) + 60 * 1:3
  stored <- c(
    lapply(1000^(0:2), `*`, as.double(wanted)), list(sprintf("%.0f", 1000 * as.double(wanted))),
    lapply(c("%Y%m%d%H%M", "%Y%m%d%H%M%S"), function(code) as.numeric(format(wanted, code))),
    list(format(wanted, "%Y%m%dT%H%M%SZ"))
  )
  for (values in stored) {
    for (name in c("REPORT_DATE", "timestamp", "occurred_at", "event_time")) {
      table <- stats::setNames(data.frame(values, 1), c(name, "id"))
      expect_equal(suppressMessages(event_dates(table))$start, wanted, label = name)
    }
  }
  expect_message(plain <- event_dates(as.double(wanted)), "unit of your own")
  expect_identical(plain$start, as.double(wanted))
  expect_warning(event_dates(data.frame(date = c(19000, 19040))), "Excel.*1952-01-07")
})

test_that("numbers like 201912 are months, and like 201945 weeks", {
  firsts <- seq(as.Date("2019-11-01"), by = "month", length.out = 5)
  months <- as.numeric(format(firsts[-5], "%Y%m"))
  expect_message(found <- event_dates(months), "years and months")
  expect_equal(found, data.frame(start = firsts[-5], end = firsts[-1] - 1))
  expect_equal(suppressMessages(event_dates(data.frame(yearmonth = months, id = 1))), found)
  expect_refused(event_dates(data.frame(month = c(months, 201913))), "time", "event 5")
  expect_refused(event_dates(data.frame(date = c(200819, 200903, 200315))), "time")
  expect_message(found <- event_dates(c(201945, 202001)), "years and weeks")
  expect_identical(format(found$start), c("2019-11-04", "2019-12-30"))
})
