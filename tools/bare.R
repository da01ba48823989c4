# Runs each feature of bare-features.R in a library with only the packages that it names.
# Arguments: the repository's root, and optionally the features to run.
arguments <- commandArgs(TRUE)
root <- normalizePath(arguments[1])
features <- source(file.path(root, "tools", "bare-features.R"))$value

# A package that the code calls, and no feature names, would never be tried.
code <- grep("^#", unlist(lapply(Sys.glob(file.path(root, "R", "*.R")), readLines)), invert = TRUE,
             value = TRUE)
called <- unique(unlist(regmatches(code, gregexpr("[A-Za-z.0-9]+(?=::)", code, perl = TRUE))))
imports <- tools::package_dependencies("spatmmc", installed.packages(), "Imports")[[1]]
untried <- setdiff(called, c("base", imports, unlist(lapply(features, `[[`, "packages"))))
writeLines(sprintf("FAILED: R/ calls %s, which no feature names.", untried))

passes <- function(name) {
  folder <- tempfile()
  run <- function(...) system2("Rscript", ..., stdout = TRUE, stderr = TRUE)
  maker <- file.path(root, "tools", "bare-library.R")
  made <- run(shQuote(c(maker, folder, features[[name]]$packages)))
  script <- file.path(folder, "feature.R")
  start <- c("library(spatmmc)", "set.seed(1)", "pdf(NULL)")
  writeLines(c(start, unlist(lapply(features[[name]]$code, deparse))), script)
  profile <- paste0("R_PROFILE_USER=", shQuote(file.path(folder, "profile.R")))
  output <- suppressWarnings(run(shQuote(script), env = profile))
  is_ok <- is.null(attr(made, "status")) && is.null(attr(output, "status"))
  writeLines(if (is_ok) paste("ok:", name) else c(paste("FAILED:", name), made, tail(output, 20)))
  is_ok
}

chosen <- if (length(arguments) > 1) arguments[-1] else names(features)
quit(status = as.integer(!all(vapply(chosen, passes, TRUE)) || length(untried) > 0))
