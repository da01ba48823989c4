X <- snap_to_grid(lgcp_pattern(1), 45, 0.6)
recipe <- kernel_fixed()
paper_methods <- c("MC", "MC-I", "MC-II", "MC-III", "MMC")
comparison <- withr::with_seed(
  1, compare_methods(X, 45, lambda = recipe, rmax = 100, methods = paper_methods)
)

test_that("each row is the fit that its method describes, with its own intensity", {
  withr::local_seed(1)
  fit <- function(X, delta = 0) coef(quietly(mmc(X, delta, lambda = recipe, rmax = 100)))
  expected <- rbind(
    fit(X), fit(delete_duplicates(X)), fit(jitter_duplicates(X, 25)),
    fit(redistribute_duplicates(X, 45)), fit(X, delta_thirds(45))
  )
  expect_identical(comparison$method, paper_methods)
  expect_equal(cbind(phi = comparison$phi, sigma2 = comparison$sigma2), expected)
  expect_identical(comparison$diagnosis[1], "collapsed")
})

test_that("the plots show each version of the data once", {
  curves <- record_drawing(plot(comparison))
  labels <- unlist(lapply(curves[names(curves) == "C_text"], `[[`, 2))
  expect_length(grep("As recorded|MC-I", labels), 4)
  for (what in c("intensity", "patterns")) {
    expect_identical(sum(names(record_drawing(plot(comparison, what))) == "C_plot_new"), 4L)
  }
})

test_that("a value per event cannot follow the remedies", {
  expect_refused(compare_methods(X, 45, lambda = rep(1, X$n)), "lambda", "move events")
  expect_refused(compare_methods(X, 45, methods = "MC-IV"), "methods")
  expect_refused(compare_methods(X, 45, rmx = 1), "argument", "`rmax`")
})
