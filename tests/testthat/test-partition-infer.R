test_that("chorley's rounding is found, and bei has none that matters", {
  found <- infer_partition(spatstat.data::chorley)
  expect_equal(found[c("kind", "side", "confidence")],
               list(kind = "lattice", side = c(0.1, 0.1), confidence = "high"))
  expect_output(print(found), "lattice of 0.1 km")
  nothing <- infer_partition(spatstat.data::bei)
  expect_identical(nothing[c("kind", "delta")], list(kind = "none", delta = 0))
  expect_identical(mmc(spatstat.data::bei, partition = nothing)$settings$delta, 0)
})

test_that("the cell of a simulated grid is found at any share and origin", {
  for (share in c(0.2, 0.6, 1)) {
    for (side in c(30, 45, 54)) {
      X <- shift(snap_to_grid(lgcp_pattern(1), side, share), c(5e5 + 0.3, 6e6))
      expect_equal(infer_partition(X)$side, c(side, side))
    }
  }
})

test_that("oblong cells and rounding in degrees are found, with their areas", {
  X <- lgcp_pattern(2)
  oblong <- infer_partition(snap_points(X, quadrats(X, 27, 15)))
  expect_equal(c(oblong$side, oblong$delta), c(30, 54, delta_thirds(sqrt(30 * 54))))
  skip_if_not_installed("sf")
  minutes <- function(degrees) round(round(60 * degrees) / 60, 4)
  events <- read_quietly(data.frame(lon = minutes(68.5 + X$x / 810), lat = minutes(34 + X$y / 810)))
  found <- infer_partition(events)
  expect_identical(found$kind, "degrees")
  expect_close(found$side, c(1, 1) / 60, 1e-3)
  expect_close(found$delta, delta_thirds(1.853 * sqrt(cospi(34.5 / 180))), 0.01)
  moved <- withr::with_seed(1, redistribute_duplicates(events, found))
  expect_lt(max(abs(moved$y - events$y)), 1)
})

test_that("irregular snapping gives the Dirichlet cells of the piles, as a guess", {
  sites <- uniform_pattern(30, square(810))
  sites$x <- round(sites$x, 2)
  sites$y <- round(sites$y, 2)
  found <- infer_partition(snap_points(uniform_pattern(3000, square(810), 2), sites))
  expect_identical(c(found$kind, found$confidence), c("dirichlet", "low"))
  expect_equal(found$delta, quietly(delta_thirds(sites)))
})
