test_that("a missing or old toolchain stops the install with the remedy", {
  skip_on_os("windows")
  root <- test_path("..", "..")
  skip_if_not(file.exists(file.path(root, "configure")), "the sources are not at hand")
  tools <- withr::local_tempdir()
  file.symlink(Sys.which("sed"), tools)
  configure <- function() {
    withr::local_dir(root)
    settings <- paste0(c("PATH=", "HOME="), tools)
    suppressWarnings(system2(Sys.which("sh"), "configure", TRUE, TRUE, env = settings))
  }
  expect_match(configure(), "cargo was not found|rustup")
  writeLines(c("#!/bin/sh", "echo cargo 1.70.0"), file.path(tools, "cargo"))
  Sys.chmod(file.path(tools, "cargo"))
  expect_match(configure(), "found cargo 1.70.0|rustup update")
  expect_identical(attr(configure(), "status"), 1L)
})
