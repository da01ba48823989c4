test_that("the rule of thirds gives the paper's values", {
  expect_identical(round(vapply(c(30, 45, 54), delta_thirds, 0)), c(11, 17, 20))
})

test_that("every form of partition with the same mean area gives the same delta", {
  sites <- uniform_pattern(324, square(810))
  expected <- 2 * sqrt(45^2 / pi) / 3
  expect_equal(delta_thirds(quadrats(square(810), 18)), expected)
  expect_equal(delta_thirds(sites[c(1:324, 1:50)]), expected)
  expect_equal(delta_thirds(dirichlet(sites)), expected, tolerance = 1e-6)
  skip_if_not_installed("sf")
  box <- sf::st_bbox(c(xmin = 0, ymin = 0, xmax = 810, ymax = 810), crs = 32642)
  cells <- sf::st_make_grid(box, n = 18)
  path <- withr::local_tempfile(fileext = ".gpkg")
  sf::write_sf(cells, path)
  expect_equal(delta_thirds(cells), expected)
  expect_equal(delta_thirds(path), expected)
})

test_that("a partition that cannot be one is refused", {
  for (bad in list(0, -45, NA_real_, c(30, 45), list(), square(1))) {
    expect_refused(delta_thirds(bad), "partition")
  }
  elsewhere <- quadrats(square(1), 3)
  expect_refused(mmc(spatstat.data::chorley, partition = elsewhere), "partition", "overlap")
})

test_that("skewed areas are reported, and cells can be weighted by their events", {
  strips <- tess(xgrid = c(0, 1, 2, 10), ygrid = c(0, 1))
  expect_message(delta_thirds(strips), "median 0.376", class = "spatmmc_message_skewed")
  expect_silent(delta_thirds(quadrats(square(1), 3)))
  X <- ppp(c(0.5, 0.5, 1.5, 5), rep(0.5, 4), c(0, 10), c(0, 1), check = FALSE)
  expect_equal(delta_thirds(strips, X, weighted = TRUE), delta_thirds(sqrt(11 / 4)))
  expect_close(delta_thirds(X, X, weighted = TRUE), delta_thirds(sqrt((2 + 2.25 + 6.75) / 4)), 1e-9)
  expect_refused(delta_thirds(strips, weighted = TRUE), "pattern")
})
