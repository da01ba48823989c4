with_time_limit <- function(seconds, code) {
  setTimeLimit(elapsed = seconds, transient = TRUE)
  on.exit(setTimeLimit())
  code
}

# The lines that `code` prints. `setup` is a shell command that runs first.
in_new_process <- function(code, setup = "true") {
  script <- withr::local_tempfile(lines = c("library(spatmmc)", deparse(substitute(code))))
  rscript <- shQuote(file.path(R.home("bin"), "Rscript"))
  trimws(system(paste(setup, "&& exec", rscript, shQuote(script)), intern = TRUE))
}
