test_that("a time limit stops the core and leaves R usable", {
  X <- uniform_pattern(1e6, square(1))
  expect_error(with_time_limit(0.5, k_function(X)), "time limit")
  expect_error(with_time_limit(0.5, simulate_cluster(square(1), 5, 0.1, 5, 1e6)), "time limit")
  expect_close(k_function(X[1:50], r = 0:1 / 4)$iso, Kest(X[1:50], r = 0:1 / 4)$iso, 1e-10)
})

test_that("R's limits on time and memory are neither swallowed nor blamed on the input", {
  X <- uniform_pattern(50, square(1))
  # Only the check of its scale asks for more than the events.
  endless_on_pixels <- function(x, y) {
    while (length(x) > 50) Sys.sleep(0.01)
    rep(50, 50)
  }
  expect_passed_on <- function(code, message) {
    expect_false(inherits(expect_error(code, message), "spatmmc_error"))
  }
  expect_passed_on(with_time_limit(0.3, k_function(X, endless_on_pixels)), "time limit")
  expect_passed_on(with_time_limit(0.3, snap_points(X, 0.1, endless_on_pixels)), "time limit")
  expect_passed_on(k_function(X, function(x, y) numeric(1e15)), "cannot allocate|vector memory")
  withr::local_envvar(LC_ALL = NA)
  for (language in c("de", "tr")) {
    withr::with_language(language, expect_passed_on(k_function(X, \(x, y) numeric(1e15)), NULL))
  }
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
