# Scripts that share their helpers by source() cannot be checked for undefined names.
sourced <- c(Sys.glob("bench/*.R"), Sys.glob("tools/results/*.R"))
exclusions <- lapply(setNames(nm = sourced), function(file) list(object_usage_linter = Inf))
lints <- lintr::lint_dir(pattern = "[.](R|Rmd)$", exclusions = exclusions)
print(lints)
quit(status = as.integer(length(lints) > 0))
