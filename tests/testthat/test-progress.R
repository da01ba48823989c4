console_of <- function(code) {
  paste(capture.output(invisible(try(code, silent = TRUE)), type = "message"), collapse = "")
}

test_that("a long step of the core shows its progress", {
  skip_on_cran()
  withr::local_options(spatmmc.progress = TRUE)
  X <- uniform_pattern(1e6, square(1))
  expect_match(console_of(with_time_limit(4, k_function(X))), "spatmmc: +[0-9]+%, [0-9] s")
})

test_that("many short steps show theirs, but only if asked and once they have taken a while", {
  skip_on_cran()
  console <- function(shown, seconds) {
    withr::local_options(spatmmc.progress = shown)
    console_of(run_tasks(list(seconds, 0, 0, 0), Sys.sleep))
  }
  expect_match(console(TRUE, 2.1), "25%.*50%.*75%.*100%")
  expect_identical(console(FALSE, 2.1), "")
  expect_identical(console(TRUE, 0), "")
})
