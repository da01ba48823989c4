test_that("the paper's design has its 240,000 fits and its settings", {
  skip_on_cran()
  skip_if_not_installed("maps")
  skip_if_not_installed("sf")
  scenarios <- paper_scenarios()
  main <- subset(scenarios, delta == 17)
  expect_identical(1000 * sum(ifelse(main$prop == 0, 1, 5)), 240000)
  expect_equal(unique(scenarios$delta[order(scenarios$cell)]), c(11, 17, 20))
  expect_equal(unique(main$radius), 25)
  expect_identical(unique(main$partition), c("grid", "tessellation", "stand-in cells"))
  expect_length(main$design[[nrow(main)]]$partitions[[1]]$cells, 328)
  expect_false(any(grepl("design", capture.output(print(main)))))

  study <- run_study(subset(main, prop == 0 & phi == 15), 100, methods = "MC", seed = 1)
  for (counts in split(study$n, study$scenario)) {
    expect_mean(unique(counts), 1000)
  }
})

test_that("the design does not depend on R's seed, nor disturb it", {
  draw <- function(seed) withr::with_seed(seed, list(paper_scenarios("H.1", cell = 54), runif(1)))
  expect_identical(draw(1)[[1]], draw(2)[[1]])
  expect_identical(draw(1)[[2]], withr::with_seed(1, runif(1)))
})

test_that("real districts replace the stand-in", {
  skip_if_not_installed("maps")
  parts <- paper_geography(shared_file("afg_districts398.geojson"))
  expect_close(mean(tile.areas(parts$districts)), 1618, 1e-3)
  expect_close(area(parts$window), 398 * 1618, 1e-3)
})
