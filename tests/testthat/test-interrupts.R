test_that("a time limit stops the core and leaves R usable", {
  X <- uniform_pattern(1e6, square(1))
  expect_error(with_time_limit(0.5, k_function(X)), "time limit")
  expect_error(with_time_limit(0.5, simulate_cluster(square(1), 5, 0.1, 5, 1e6)), "time limit")
  expect_close(k_function(X[1:50], r = 0:1 / 4)$iso, Kest(X[1:50], r = 0:1 / 4)$iso, 1e-10)
})

test_that("an interrupt stops the core and leaves R usable", {
  skip_on_os("windows")
  skip_on_cran()
  # sparr loads Tcl, whose event loop competes for the interrupt.
  skip_without_sparr()
  output <- in_new_process({
    suppressWarnings(loadNamespace("sparr"))
    X <- spatstat.random::runifpoint(1e6)
    setTimeLimit(elapsed = 30)
    system(paste("sleep 1 && kill -INT", Sys.getpid()), wait = FALSE)
    outcome <- tryCatch(k_function(X), interrupt = function(condition) "stopped")
    cat(outcome, class(k_function(X[1:50]))[1], "\n")
  })
  expect_identical(output, "stopped fv")
})
