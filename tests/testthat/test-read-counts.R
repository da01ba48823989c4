places <- data.frame(x = 1:4, y = c(2, 2, 2, 20), kind = letters[1:4])
read_counted <- function(..., counts = NULL) {
  read_events(data.frame(places, ...), spatstat.geom::square(10), counts = counts)
}

test_that("ACLED's aggregated rows become their events", {
  expect_message(
    X <- read_counted(WEEK = "2024-01-06", EVENTS = c(3, 0, 2, 9)), "Read 5 events.*`EVENTS`"
  )
  expect_identical(X$x, c(1, 1, 1, 3, 3))
  expect_identical(X$marks$kind, c("a", "a", "a", "c", "c"))
  expect_identical(sum(X$marks$EVENTS), 5L)
  expect_identical(dropped_events(X)$reason, c("a count of 0", "outside the window"))
  expect_identical(format(suppressMessages(event_dates(X))$end[1]), "2024-01-12")
  expect_identical(suppressMessages(read_counted(WEEK = 1, EVENTS = 7, counts = FALSE))$n, 3L)
})

test_that("another column of counts is pointed out until it is settled", {
  suppressMessages({
    expect_warning(read_counted(Count = c(3, 1, 2, 1)), "`Count`.*up to 7")
    expect_identical(read_counted(total = c("1,200", "1", "2", "1"), counts = "total")$n, 1203L)
    for (name in c("num_cases", "Total Incidents", "offence_count", "Number of crimes", "N")) {
      column <- stats::setNames(data.frame(c(3, -99, 2, 1)), name)
      expect_warning(read_counted(column), class = "spatmmc_warning_counted_rows")
    }
    expect_no_warning(read_counted(week = 1, events = "Robbery", case_no = 7, incident_num = 8))
    expect_no_warning(read_counted(Count = 3, counts = FALSE))
    expect_no_warning(read_counted(n = 1:4, count = 1, fatalities = 5))
  })
})

test_that("counts that are no whole numbers are refused by their value", {
  for (wrong in list(-1, 0.5, "<5")) {
    n <- c(1, wrong, 1, 1)
    expect_refused(read_counted(n = n, counts = "n"), "counts", paste0("row 2.*", wrong))
  }
  expect_refused(read_counted(n = c(1, NA, 1, 1), counts = "n"), "counts", "row 2")
  expect_refused(read_counted(n = 0, counts = "n"), "counts")
  expect_refused(read_counted(n = 1e9, counts = "n"), "counts")
  expect_refused(read_counted(counts = "n"), "counts")
  expect_refused(read_counted(counts = TRUE), "counts")
})
