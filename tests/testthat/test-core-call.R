everything <- function() {
  X <- spatstat.data::chorley
  c(
    unlist(k_function(X, kernel_fixed(0.05), correction = c("iso", "border", "none"))),
    k_function(spatstat.data::bei, correction = c("iso", "trans"))[, -1, drop = TRUE],
    estimate_intensity(X, kernel_adaptive(edge = "uniform"), dimyx = 20)$v,
    recursive = TRUE
  )
}

test_that("the number of threads never changes a result", {
  run <- function(threads) {
    withr::local_options(spatmmc.threads = threads)
    c(everything(), coef(mmc(spatstat.data::bei, lambda = kernel_fixed(100))))
  }
  expect_identical(run(1), run(2))
  expect_refused(run(0), "spatmmc.threads")
})

test_that("scalar and vector instructions agree", {
  expect_close(withr::with_options(list(spatmmc.simd = FALSE), everything()), everything(), 1e-11)
})

test_that("a forked child works after the parent has used threads", {
  skip_on_os("windows")
  fit <- function(...) coef(mmc(spatstat.data::bei))
  expected <- fit()
  expect_identical(parallel::mclapply(1:2, fit, mc.cores = 2), list(expected, expected))
})

test_that("a panic becomes an R error", {
  pattern <- prepare_pattern(spatstat.data::cells)
  settings <- list(statistic = "K", correction = "none", renormalise = TRUE)
  too_few <- list(values = c(1, 2))
  expect_refused(empirical_curve(pattern, too_few, c(0, 0.1), settings), "internal", "bug")
})
