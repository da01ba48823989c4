# Each event's own class and date are also among its marks, to compare with.
labelled <- local({
  X <- withr::with_seed(2, snap_points(lgcp_pattern(1), 45, 0.5))
  days <- as.Date("2020-01-01") + seq_len(X$n) %% 300
  marks(X) <- data.frame(flag = marks(X), day = days, type = factor(seq_len(X$n) %% 3))
  set_snapping(X, 45, X$marks$flag, time = days)
})

expect_follows <- function(part, truth = part$marks) {
  testthat::expect_s3_class(part, "ppp")
  testthat::expect_identical(spatmmc:::carried(part)$snapping$classes == 2, truth$flag)
  testthat::expect_identical(spatmmc::event_dates(part)$start, truth$day)
  # The flags follow too, for when the cells change.
  again <- spatmmc::set_snapping(part, 90)
  testthat::expect_identical(spatmmc:::carried(again)$snapping$classes == 2, truth$flag)
}

test_that("classes and dates follow their events through every kind of subset", {
  X <- labelled
  half <- square(400)
  limit <- 300
  parts <- list(
    X[c(9, 3, 3, 500)], X[-(1:100)], X[X$x < 300], X[half], X[, half], X[1:700, half], X[],
    X[as.im(half) > 0], X[square(c(500, 900)), clip = TRUE], X[1:5, drop = TRUE],
    subset(X, x < limit & type == 1), subset(X, ifelse(flag, NA, TRUE)), subset(X, half),
    unique(X), withr::with_seed(1, rthin(X, 0.3)), delete_duplicates(X), `Window<-`(X, value = half)
  )
  for (part in c(parts, split(X, "type"), split(X, quadrats(X, 2)))) {
    expect_follows(part)
  }
  expect_identical(coords(subset(X, x < limit)), coords(subset(as.ppp(X), x < limit)))
  expect_identical(nrow(snapping(X[integer()])), 0L)
})

test_that("they do not depend on the marks", {
  X <- labelled
  kept <- c("type", "flag")
  expect_follows(subset(X, type == 1, select = kept), X$marks[X$marks$type == 1, ])
  expect_follows(unmark(X), X$marks)
  expect_follows(cut(X, "x", breaks = 2), X$marks)
  typed <- X
  marks(typed) <- X$marks$type
  expect_follows(split(typed)[["2"]], X$marks[X$marks$type == 2, ])
})

test_that("a saved pattern opens whole, and one from a later release is refused", {
  stored <- readRDS(test_path("fixtures", "snapping-v1.rds"))
  expect_identical(snapping(stored$X)[1:4], stored$classes)
  expect_identical(snapping(stored$named)[1:4], stored$named_classes)
  expect_identical(event_dates(stored$X), stored$dates)
  expect_close(coef(quietly(fit_snapped(stored$X))), stored$coefficients, 0.01)
  fields <- function(x) if (is.list(x)) lapply(unclass(x), fields)
  fresh <- quietly(set_snapping(as.ppp(stored$X), carried(stored$X)$given$partition))
  expect_identical(fields(carried(fresh)), fields(carried(stored$X)))

  attr(stored$X, "spatmmc_snapping")$format_version <- 99L
  expect_refused(fit_snapped(stored$X), "format")
})

test_that("events that have moved lose their classes, or are refused", {
  X <- labelled
  for (moved in list(jitter_duplicates(X, 5), snap_points(X, 90), shift(X, c(1, 1)))) {
    expect_false(inherits(moved, "spatmmc_geocoded"))
  }
  shaken <- X
  shaken$x <- rev(X$x)
  expect_refused(pcf_snapped(shaken), "snapping_outdated")
  expect_refused(pcf_snapped(shaken[1:100]), "snapping_outdated")
  expect_output(print(shaken), "have changed")
  expect_identical(k_function(shaken), k_function(as.ppp(shaken)))
  expect_identical(snapping(set_snapping(shaken, snapped = FALSE))$kind, "exact")
})

test_that("a change to the column of the classes or the dates is refused, until it is set again", {
  plain <- as.ppp(labelled)
  for (time in list(NULL, "day")) {
    X <- quietly(set_snapping(plain, 45, "flag", time = time))
    marks(X)$other <- 1
    expect_follows(X)
    for (change in list(list(day = rev(X$marks$day)), list(flag = X$marks$flag & X$x < 400))) {
      edited <- X
      edited$marks[names(change)] <- change
      expect_refused(near_repeat(edited[1:500]), "snapping_outdated")
      expect_follows(quietly(set_snapping(edited)))
    }
  }
  expect_refused(fit_snapped(unmark(X), 90), "snapped", "no longer has")
})
