# Scripts that share their helpers by source() cannot be checked for undefined names.
sourced <- c(Sys.glob("bench/*.R"), Sys.glob("tools/results/*.R"))
exclusions <- lapply(setNames(nm = sourced), function(file) list(object_usage_linter = Inf))
lints <- lintr::lint_dir(pattern = "[.](R|Rmd)$", exclusions = exclusions)
print(lints)

# A test file is named for the file that it tests, unless it is of the package as a whole.
tested <- sub("^test-", "", list.files("tests/testthat", "^test-"))
strays <- tested[!tested %in% list.files("R") & !startsWith(tested, "package-")]
writeLines(sprintf("tests/testthat/test-%s mirrors no file in R/.", strays))
quit(status = as.integer(length(lints) + length(strays) > 0))
