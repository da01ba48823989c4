test_that("a pattern needs two distinct locations", {
  X <- spatstat.data::cells
  expect_refused(mmc(X[0]), "pattern", "0 events at 0 locations")
  expect_refused(k_function(X[1]), "pattern", "1 event at 1 location")
  expect_refused(mmc(X[rep(1, 9)], 0.01), "pattern", "9 events at 1 location")
})

test_that("coordinates must be finite and inside the window", {
  X <- spatstat.data::cells
  for (bad in c(NA, NaN, Inf, -Inf)) {
    X$y[5] <- bad
    expect_refused(mmc(X), "pattern", "1 event .the first is number 5")
  }
  X$y[5] <- 2
  expect_refused(mmc(X), "pattern", "Outside: 1")
})

test_that("what is not a pattern is refused", {
  expect_refused(mmc(data.frame(x = 1:3, y = 1:3)), "pattern", "<data.frame>")
  expect_refused(mmc(), "pattern", "missing")
})

test_that("integer coordinates work", {
  X <- ppp(c(1L, 2L, 5L), c(1L, 1L, 5L), c(0L, 8L), c(0L, 8L))
  expect_equal(k_function(X, r = 0:1, correction = "none")$un, c(0, 2 * 64 / 6))
})

test_that("rejected points are reported", {
  X <- suppressWarnings(ppp(c(0.1, 0.2, 3), c(0.1, 0.2, 3)))
  expect_warning(k_function(X), "1 rejected point", class = "spatmmc_warning_rejects")
  expect_silent(k_function(as.ppp(X)))
})

test_that("events that share a location keep their own types and times", {
  X <- spatstat.data::cells[c(1, 2, 1, 1)]
  times <- list(start = c(4, 3, 2, 1), end = c(4, 9, 2.5, 1))
  pattern <- prepare_pattern(X, types = factor(c("b", "a", "a", "b")), times = times)
  expect_identical(pattern$counts, c(3, 1))
  events <- core(rs_events(pattern$handle))
  expect_identical(events$locations, c(1L, 2L, 1L, 1L))
  expect_identical(events$types, c(2L, 1L, 1L, 2L))
  expect_identical(events$times[c("start", "end")], times)
  expect_refused(prepare_pattern(X, types = factor("a")), "marks")
  expect_refused(prepare_pattern(X, times = list(start = 1:4, end = 4:1)), "time", "event 3")
})
