test_that("a list for the core has exactly the fields of its tag, each of its type", {
  lattice <- core_list("partition/lattice", side = 2, origin = c(0, 0))
  expect_identical(unclass(lattice), list(tag = "partition/lattice", side = 2, origin = c(0, 0)))
  expect_refused(core_list("partition/hexagons", side = 2), "internal")
  expect_refused(core_list("partition/lattice", side = 2), "internal")
  expect_refused(core_list("partition/lattice", side = "2", origin = c(0, 0)), "internal")
  expect_refused(core_list("precision/cell", partition = as_partition(2)), "internal")
  expect_refused(core_list("intensity/known", surface = lattice), "internal")
})

test_that("the core goes by the tag, and not by the fields that are there", {
  handle <- prepare_pattern(spatstat.data::cells)$handle
  lattice <- partition_for_core(as_partition(0.1, square(1)))
  origin_of <- function(...) core(rs_lattice_origin(handle, utils::modifyList(lattice, list(...))))
  expect_identical(origin_of(sites = 1), origin_of())
  expect_refused(origin_of(origin = 0), "internal", "origin")
  cells <- core_list(
    "partition/cells", cells = list(lattice), x = double(), y = double(), owners = integer()
  )
  expect_refused(core(rs_cell_contents(handle, cells)), "internal", "shape")
  for (tag in list(NULL, "partition/sites", "partition/hexagons", "raster")) {
    expect_refused(origin_of(tag = tag), "internal")
  }
  K <- statistic_for_core(list(statistic = "K"))
  expect_refused(
    core(rs_model_curve(model_for_core(as_model("lgcp")), c(1, 1, 1), K, 1)), "internal",
    "parameters"
  )
})

test_that("nothing that a user can save holds one of the core's lists", {
  has_tag <- function(x) is.list(x) && ("tag" %in% names(x) || any(vapply(unclass(x), has_tag, NA)))
  X <- snap_to_grid(spatstat.data::bei, 50, 0.6)
  design <- study_scenarios("a", archipelago(), c(phi = 1, sigma2 = 1), 3, 1)
  saved <- list(
    mmc(X, partition = quadrats(X, 20, 10), lambda = ~x), infer_partition(X), design,
    fit_snapped(X, 50, lambda = kernel_auto()), run_study(design, 1)
  )
  expect_false(has_tag(saved))
  expect_true(has_tag(c(saved, list(list(pattern_for_core(X))))))
})
