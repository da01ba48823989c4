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

test_that("a slow read shows that it is working, on a line that its message does not share", {
  skip_on_cran()
  withr::local_options(spatmmc.progress = TRUE)
  path <- withr::local_tempfile(fileext = ".csv", lines = c("x,y", "1,1", "2,3"))
  slow_window <- function() {
    Sys.sleep(2.1)
    square(4)
  }
  read <- function() {
    withCallingHandlers(read_events(path, slow_window()), message = function(said) {
      cat(conditionMessage(said), file = stderr())
      invokeRestart("muffleMessage")
    })
  }
  expect_match(console_of(read()), "spatmmc: working, [0-9]+ s\r +\rRead 2 events")
})
