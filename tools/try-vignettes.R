# Runs the code that each installed vignette shows, as a reader would paste it: in a new process,
# and without the hidden chunks.
for (name in vignette(package = "spatmmc")$results[, "Item"]) {
  lines <- readLines(system.file("doc", paste0(name, ".Rmd"), package = "spatmmc"))
  starts <- grep("^```[{]r", lines)
  starts <- starts[!grepl("(include|echo|eval) = FALSE", lines[starts])]
  ends <- vapply(starts, function(start) start + match("```", lines[-seq_len(start)]), 0)
  script <- tempfile(fileext = ".R")
  writeLines(c("pdf(NULL)", lines[unlist(Map(seq, starts + 1, ends - 1))]), script)
  stopifnot(system2(file.path(R.home("bin"), "Rscript"), script, stdout = FALSE) == 0)
  message("The vignette \"", name, "\" runs as shown.")
}
