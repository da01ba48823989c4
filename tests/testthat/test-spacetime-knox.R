# The pairs in each band, and those expected from the margins.
knox_by_hand <- function(X, time, distances, lags) {
  band <- function(x, breaks) cut(x, c(-1, breaks[-1], Inf))
  counts <- table(band(dist(time), lags), band(dist(cbind(X$x, X$y)), distances))
  inner <- function(table) c(table[-length(lags), -length(distances)])
  by_chance <- outer(rowSums(counts), colSums(counts)) / sum(counts)
  list(observed = inner(counts), expected = inner(by_chance))
}

exact <- transient_pattern(1)
X <- withr::with_seed(1, snap_points(exact, 1, 0.6))
bands <- function(X, ..., nsim = 0) {
  suppressMessages(
    near_repeat(X, ..., distances = c(0, 0.3, 0.6, 1.2), lags = c(0, 10, 30), nsim = nsim)
  )
}

test_that("exact events give the counts of a double loop, with any kind of time", {
  Y <- exact[1:600]
  Y$x <- round(Y$x, 1)
  Y$y <- round(Y$y, 1)
  days <- as.numeric(Y$marks$time)
  hours <- days * 24 + rep_len(c(3, 15), Y$n)
  times <- list(Y$marks$time, days + 0.25, .POSIXct(3600 * hours, "UTC"))
  for (k in 1:3) {
    found <- quietly(near_repeat(Y, NULL, times[[k]], c(0, 0, 0.3, 0.5), c(0, 0, 7, 14), nsim = 0))
    wanted <- knox_by_hand(Y, if (k == 3) hours else 24 * days, c(0, 0, 0.3, 0.5), 168 * c(0, 0:2))
    expect_identical(found$observed, as.double(wanted$observed))
    expect_equal(found$expected, wanted$expected, tolerance = 1e-10)
  }
  expect_identical(found$distance, rep(c(0, 0.3, 0.5), each = 3))
  expect_identical(found$lag, rep(c(0, 7, 14), 3))
})

test_that("the count, its expectation and its p-value are those of surveillance", {
  skip_if_not_installed("surveillance")
  Y <- withr::with_seed(2, setmarks(exact, sample(exact$marks$time)))[1:250]
  withr::local_seed(1)
  peer <- surveillance::knox(dist(Y$marks), dist(cbind(Y$x, Y$y)), 20, 1, B = 399)
  found <- near_repeat(Y, distances = 0:1, lags = c(0, 20), nsim = 9999)
  expect_equal(c(found$observed, found$expected), unname(c(peer$statistic, peer$null.value)))
  # Four standard errors of the peer's own shuffles.
  expect_lt(abs(found$p_value - peer$p.value), 0.1)
})

test_that("snapped places and vague dates give the exact table on average", {
  skip_on_cran()
  wanted <- bands(exact)$ratio
  over_snappings <- function(table_of) {
    ratios <- withr::with_seed(1, replicate(12, table_of(snap_points(exact, 1, 0.6))$ratio))
    rowMeans(ratios) / wanted
  }
  expect_lt(max(abs(over_snappings(function(Y) bands(Y, 1)) - 1)), 0.1)
  expect_gt(max(abs(over_snappings(bands) - 1)), 0.25)
  half_vague <- function(Y) {
    is_vague <- Y$marks$snapped
    bands(exact, time = format(exact$marks$time, ifelse(is_vague, "%Y-%m", "%Y-%m-%d")))
  }
  expect_lt(max(abs(over_snappings(half_vague) - 1)), 0.1)
})

# 100 towns, of which the first has a sixth of the events, mostly in three of eight years.
town_events <- function() {
  town <- c(rep(1, 130), sample(2:100, 670, TRUE))
  year <- c(sample(2011:2013, 100, TRUE), sample(2014:2016, 30, TRUE), sample(2009:2016, 670, TRUE))
  days <- as.Date(paste0(year, "-01-01")) + sample(0:364, 800, TRUE)
  towns <- spatstat.random::runifpoint(100, spatstat.geom::square(300))
  spatstat.geom::setmarks(towns[town], days)
}

test_that("vague dates at a busy place give the direct counts, and never more pairs than exist", {
  withr::local_seed(3)
  for (trial in 1:5) {
    Y <- town_events()
    pairs <- sum(dist(coords(Y)) == 0)
    same_place <- function(spelling, lags) {
      table <- quietly(near_repeat(Y, NULL, format(Y$marks, spelling), c(0, 0, 10), lags, nsim = 0))
      table[table$distance == 0, ]
    }
    direct <- function(lags) {
      with(knox_by_hand(Y, as.numeric(Y$marks), c(0, 0), lags), observed / expected)
    }
    expect_close(same_place("%Y", 365 * 0:3)$ratio, direct(365 * 0:3), 0.2)
    expect_close(same_place("%Y-%m", 90 * 0:3)$ratio, direct(90 * 0:3), 0.1)
    weekly <- same_place(rep(c("%Y", "%F"), c(130, 670)), 7 * 0:4)
    expect_close(weekly$ratio, direct(7 * 0:4), 0.75)
    mostly_years <- ifelse(runif(800) < rep(c(0.9, 0.2), c(130, 670)), "%Y", "%F")
    for (spelling in list("%Y", "%Y-%m", mostly_years)) {
      expect_equal(sum(same_place(spelling, 365 * c(0, 1, 2, 4, 10))$observed), pairs)
    }
  }
})

test_that("bands that the dates cannot resolve are merged, with a message", {
  Y <- withr::with_seed(1, town_events())
  table_of <- function(spelling, lags) {
    near_repeat(Y, NULL, format(Y$marks, spelling), 0:1, lags, snapped = FALSE, nsim = 0)
  }
  expect_message(
    merged <- table_of("%Y-%m", c(0, 0, 7 * 1:9)), "only to 30 days.* 0, 28, 63[.]",
    class = "spatmmc_message_merged_lags"
  )
  expect_identical(merged, expect_silent(table_of("%Y-%m", c(0, 28, 63))))
  expect_identical(suppressMessages(table_of("%Y", 7 * 0:4))$lag, 365)
})

test_that("better geocoding over the years is no interaction", {
  skip_on_cran()
  p_values <- withr::with_seed(1, replicate(20, {
    Y <- setmarks(runifpoint(1500, square(20)), .Date(sample(365, 1500, TRUE)))
    Y <- snap_points(Y, 1, as.numeric(Y$marks) < 180)
    c(attr(bands(Y, 1, nsim = 39), "p_value"), attr(bands(Y, nsim = 39), "p_value"))
  }))
  expect_mean(p_values[1, ], 0.5)
  expect_lt(max(p_values[2, ]), 0.05)
})

test_that("the intervals match the spread of the ratios", {
  skip_on_cran()
  year <- as.Date(c("2021-01-01", "2021-12-31"))
  tables <- withr::with_seed(1, lapply(
    simulate_spacetime(square(12), 0.5, 1, 10, function(x, y) 4 + x, year, 100, eps = 0.25), bands
  ))
  each <- function(column) vapply(tables, `[[`, numeric(6), column)
  stated <- rowMeans(each("upper") - each("lower")) / (2 * qnorm(0.975))
  widths <- stated / apply(each("ratio"), 1, sd)
  # The intervals are never narrower than for independent pairs, which makes them 1.1 to 1.3 times
  # as wide as the spread needs. A spread of 100 is known to 7%, and each limit is four times that
  # from those widths, and from them doubled or halved.
  expect_gt(min(widths), 0.83)
  expect_lt(max(widths), 1.7)
})

test_that("a seed decides the table, whatever the threads", {
  table_of <- function() withr::with_seed(1, bands(X, 1, nsim = 99))
  table <- table_of()
  expect_identical(c(table$p_value[1], attr(table, "p_value")), c(0.01, 0.01))
  expect_true(all(table$lower < table$ratio & table$ratio < table$upper))
  withr::local_options(spatmmc.threads = 1)
  expect_identical(table_of(), table)
})

test_that("rows that repeat a place and a day are pointed out, and undated ones too", {
  Y <- exact[c(1:300, 5, 9)]
  time <- replace(Y$marks$time, 2, NA)
  expect_warning(
    expect_message(table <- near_repeat(Y, time = time, nsim = 0), "2 events .* same place"),
    class = "spatmmc_warning_time_na"
  )
  expect_identical(attr(table, "repeats"), 301:302)
})

test_that("a date that stands for unknown is pointed out, and does not move the bands", {
  time <- replace(exact$marks$time, 1, as.Date("1900-01-01"))
  expect_warning(table <- near_repeat(exact, time = time, nsim = 0), "1900-01-01")
  expect_identical(table[1:2], near_repeat(exact, nsim = 0)[1:2])
})

test_that("the table prints and plots, and a part of it is a data frame", {
  table <- withr::with_seed(1, bands(X, 1, nsim = 19))
  expect_output(print(table), sprintf("0-0.3 +%.2f[*]", table$ratio[1]))
  expect_identical(record_drawing(plot(table))$C_text[[2]][2], sprintf("%.2f*", table$ratio[3]))
  expect_identical(table[2:3, 1:3], as.data.frame(table)[2:3, 1:3])
  expect_identical(table["ratio"]$ratio, table$ratio)
})

test_that("bands and times that cannot work are refused", {
  for (breaks in list(1:3, 0, c(0, 2, 1), c(0, NA), c(0, 0), "0", 0:40)) {
    expect_refused(near_repeat(exact, distances = breaks), "distances")
  }
  expect_refused(near_repeat(exact, distances = c(0, 200)), "distances", "window's unit")
  expect_refused(near_repeat(exact, lags = c(0, 86400)), "lags", "365 days|364 days")
  expect_refused(near_repeat(exact, time = 1:5), "time", "each of")
  expect_refused(near_repeat(exact, time = rep("2019-08", exact$n)), "time", "same month")
  expect_refused(near_repeat(exact, "time"), "partition", "time =")
  hours <- as.difftime(0:2, units = "hours")
  expect_refused(near_repeat(exact, time = seq_len(exact$n), lags = hours), "lags", "same unit")
  expect_refused(near_repeat(exact[1:5]), "time", "at least 10")
  expect_refused(near_repeat(unmark(exact)), "time")
})

test_that("the defaults work on a file with codes, piles and vague dates", {
  skip_if_not_installed("sf")
  events <- read.csv(shared_file("ged_mexico_1989_2023.csv"))
  Y <- quietly(read_events(events[events$date_start < "2012", ]))
  cells <- quietly(infer_partition(Y))
  table <- quietly(near_repeat(Y, cells, nsim = 19))
  expect_true(all(is.finite(as.matrix(table))))
  expect_gt(table$lower[1], 1)
  expect_true(all(is.finite(coef(quietly(fit_spacetime(Y, cells, nsim = 0))))))
})
