test_that("the table has each class's events, kind and width", {
  X <- withr::with_seed(2, snap_points(lgcp_pattern(1), 45, 0.5))
  table <- snapping(set_snapping(X, 45, marks(X), radius = 2))
  expect_identical(table[1:4], data.frame(
    class = c("exact", "snapped"), events = tabulate(marks(X) + 1), kind = c("near", "cell"),
    width = c(4, 45)
  ))
  expect_match(table$reason[1], "radius is as given")
  expect_match(snapping(set_snapping(X, 45))$reason, "a guess")
  expect_identical(snapping(lgcp_pattern(1))$kind, "exact")
})

test_that("printing says what each code was taken for, and why", {
  X <- uniform_pattern(400, square(100))
  X[101:400] <- snap_points(X[101:400], 10) |> unmark()
  X <- X[c(1, 1, 1, 1:400)]
  marks(X) <- data.frame(
    where_prec = rep(c(1, 3, 4), c(103, 280, 20)), date = as.Date("2020-01-01") + 0:402
  )
  unitname(X) <- "km"
  expect_snapshot(set_snapping(X, 10))
})

test_that("the radius that it prints for piles is the one that fit_snapped() takes", {
  X <- set_snapping(with_piles(lgcp_pattern(1)))
  said <- numbers_in(printed(X), "spreads each such pile over ([0-9.]+)")
  expect_identical(said, signif(snapping(quietly(fit_snapped(X)))$width / 2, 2))
  expect_identical(snapping(quick_field(X, eps = 60))$kind, "exact")
})

test_that("dates that cannot be read do not stop a map, but do stop the methods in time", {
  X <- uniform_pattern(60, square(100))
  marks(X) <- data.frame(id = 1:60, date = sprintf("%02d/%02d/2020", 1:12, rep(1:5, each = 12)))
  located <- set_snapping(X)
  expect_match(printed(located), "dates could not be read.*order = ")
  expect_refused(near_repeat(located), "ambiguous_dates")
  expect_refused(set_snapping(X, time = "date"), "ambiguous_dates")
  dates <- event_dates(X, order = "dmy")
  expect_identical(event_dates(set_snapping(located, time = dates)), dates)
})

test_that("the plot has a map for each class, with its own piles and cells", {
  X <- withr::with_seed(2, snap_points(lgcp_pattern(1), quadrats(square(810), 9), 0.5))
  calls <- record_drawing(plot(set_snapping(X, quadrats(square(810), 9), marks(X))))
  expect_identical(sum(names(calls) == "C_plot_new"), 2L)
  edges <- calls[names(calls) == "C_segments"]
  expect_identical(unname(lengths(lapply(edges, `[[`, 1))), c(324L, 324L))
  shown <- lapply(calls[names(calls) == "C_plotXY"], function(call) call[[1]]$x)
  expect_true(list(X$x[!marks(X)]) %in% shown)
  # With any argument of spatstat's, it is spatstat's plot.
  plain <- record_drawing(plot(set_snapping(X, 90), pch = 3))
  expect_false("C_abline" %in% names(plain))
})

test_that("bad input is refused", {
  X <- lgcp_pattern(1)
  expect_refused(set_snapping(), "pattern")
  expect_refused(set_snapping(data.frame(x = 1, y = 2)), "pattern")
  expect_refused(set_snapping(X, 45, radius = c(far = 1)), "radius")
  expect_refused(set_snapping(X, 45, time = 1:3), "time")
  expect_refused(set_snapping(X, 45, raduis = 1), "argument", "radius")
  expect_refused(snapping(1), "pattern")
  expect_refused(set_snapping(example_districts()), "pattern", "fit_field")
})
