# Runs the README's last example with spatmmc and its hard dependencies alone.
# Arguments: a library that holds spatmmc, and the repository's root.
arguments <- normalizePath(commandArgs(TRUE))
installed <- installed.packages(c(arguments[1], .libPaths()))
needed <- c("spatmmc", tools::package_dependencies("spatmmc", installed, recursive = TRUE)[[1]])
bare <- tempfile()
dir.create(bare)
paths <- find.package(needed, c(arguments[1], .libPaths()))
stopifnot(all(file.symlink(paths[dirname(paths) != .Library], bare)))
.libPaths(bare, include.site = FALSE)
stopifnot(!requireNamespace("sf", quietly = TRUE))

readme <- readLines(file.path(arguments[2], "README.md"))
start <- max(which(readme == "```r"))
pdf(NULL)
eval(parse(text = readme[(start + 1):(start + match("```", readme[-seq_len(start)]) - 1)]))

csv <- tempfile(fileext = ".csv")
writeLines(c("x,y", "1,1"), csv)
stopifnot(read_events(csv, spatstat.geom::square(2))$n == 1)
districts <- tempfile(fileext = ".geojson")
writeLines("{}", districts)
optional <- list(sf = quote(delta_thirds(districts)), maps = quote(paper_scenarios("IH2")))
for (package in names(optional)) {
  refusal <- tryCatch(eval(optional[[package]]), spatmmc_error_package = conditionMessage)
  stopifnot(grepl(paste("needs the package", package), refusal))
}
stopifnot(nrow(run_study(paper_scenarios("H.1", cell = 54, prop = 0.6), 1)) == 12)
