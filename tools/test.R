# Runs the R tests on the installed package, several files at once. Arguments: a file for the
# counts, and a filter.
arguments <- commandArgs(TRUE)
Sys.setenv(TESTTHAT_PARALLEL = "true", TESTTHAT_CPUS = min(parallel::detectCores(), 8))
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = if (length(arguments) > 1) arguments[2], package = "spatmmc",
  load_package = "installed", reporter = "summary", stop_on_failure = FALSE
))
# A stray warning fails a test, and in CI so does a skip.
failed <- results$failed > 0 | results$error | results$warning > 0 |
  (results$skipped & Sys.getenv("CI") == "true")
skipped <- results$skipped & !failed
cat(sum(!failed & !skipped), sum(failed), sum(skipped), "\n", file = arguments[1])
quit(status = as.integer(any(failed)))
