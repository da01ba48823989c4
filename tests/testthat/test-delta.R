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
