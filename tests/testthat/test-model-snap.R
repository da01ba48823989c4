X <- uniform_pattern(500, square(90))

test_that("a grid, as a number or a tessellation, snaps to the centres", {
  expected <- coords(snap_to_grid(X, 30, 1))
  expect_equal(coords(snap_points(X, 30)), expected)
  expect_equal(coords(snap_points(X, quadrats(X, 3))), expected)
  expect_equal(coords(snap_points(X, as.tess(tiles(quadrats(X, 3))))), expected)
  corners <- ppp(c(0, 90), c(0, 90), window = X$window)
  expect_equal(snap_points(corners, 30)$x, c(15, 75))
})

test_that("Dirichlet cells snap to their centroids, and snap points to themselves", {
  sites <- uniform_pattern(20, square(90), seed = 2)
  nearest <- nncross(X, sites, what = "which")
  expect_equal(snap_points(X, sites)$x, sites$x[nearest])
  cells <- dirichlet(sites)
  centroids <- sapply(tiles(cells), function(tile) centroid.owin(tile)$y)
  expect_equal(snap_points(X, cells)$y, unname(centroids[nearest]))
})

test_that("the share is exact, or follows a surface, and the marks say who moved", {
  withr::local_seed(1)
  Y <- snap_points(X, 30, 0.6)
  expect_identical(sum(marks(Y)), 300L)
  expect_identical(marks(Y), Y$x != X$x)
  expect_identical(marks(snap_points(X, 30, function(x, y) as.numeric(x > 45))), X$x > 45)
  expect_identical(marks(snap_points(X, 30, X$y > 10)), X$y > 10)
  kept <- marks(snap_points(spatstat.data::chorley, 1, 0.5))
  expect_identical(kept$marks, marks(spatstat.data::chorley))
  expect_named(kept, c("marks", "snapped"))
})

test_that("a centroid outside its cell or the window loses no event", {
  Y <- uniform_pattern(300, archipelago())
  ring <- setminus.owin(square(c(-6, 6)), square(c(-3, 3)))
  for (partition in list(4, 100, tess(tiles = list(ring, square(c(-3, 3)))))) {
    snapped <- snap_points(Y, partition)
    expect_true(all(marks(snapped)) && all_inside(snapped))
  }
  expect_identical(inside.owin(snapped, w = ring), inside.owin(Y, w = ring))
  expect_identical(delete_duplicates(snapped)$n, 2L)
})

test_that("events in no cell stay, with a warning", {
  expect_warning(Y <- snap_points(X, quadrats(square(45), 2)), class = "spatmmc_warning_stranded")
  expect_identical(marks(Y), X$x < 45 & X$y < 45)
})

test_that("bad shares are refused", {
  for (prop in list(-0.1, 60, NA, c(0.1, 0.2), c(TRUE, FALSE), function(x, y) x)) {
    expect_refused(snap_points(X, 30, prop), "prop")
  }
  expect_refused(snap_points(X), "partition", "missing")
})
