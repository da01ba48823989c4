test_that("the example files are as their help page says", {
  X <- example_events()
  expect_identical(dropped_events(X)$reason, rep("no coordinates", 6))
  expect_setequal(X$marks$type, c("protest", "riot"))
  is_snapped <- X$marks$where_prec == 3
  expect_close(mean(is_snapped), 0.55, 0.03)
  centres <- snap_points(X, example_districts())
  expect_lt(max(sqrt((centres$x - X$x)^2 + (centres$y - X$y)^2)[is_snapped]), 0.02)
  expect_identical(nrow(example_districts()), 80L)
  expect_refused(spatmmc_example("provinces"), "file")
})
