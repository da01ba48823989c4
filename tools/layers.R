# Fails if a file of the core names a layer above its own, or another folder of its own layer. The
# layers are the modules of lib.rs, from the lowest. It exports nothing, so no path can skip them.
core <- "src/rust/core/src"
root <- readLines(file.path(core, "lib.rs"))
layers <- sub("^pub mod (\\w+);$", "\\1", grep("^pub mod ", root, value = TRUE))

# The modules that the file at `path`, below `core`, may not name.
out_of_reach <- function(path) {
  parts <- strsplit(path, "/", fixed = TRUE)[[1]]
  folders <- list.dirs(file.path(core, parts[1]), full.names = FALSE, recursive = FALSE)
  c(layers[-seq_len(match(parts[1], layers))], setdiff(folders, parts[2]))
}

faults <- function(path, lines) {
  code <- paste(sub("//.*", "", lines), collapse = "\n")
  is_named <- function(name) grepl(sprintf("\\b%1$s\\s*::|\\buse\\s[^;]*\\b%1$s\\b", name), code)
  sprintf("%s uses `%s`.", path, Filter(is_named, out_of_reach(path)))
}

stopifnot(
  length(faults("geometry/point.rs", "use crate::{runtime::error, data::pattern};")) == 1,
  length(faults("geometry/point.rs", "fn f() { super::super::workflows::study::g() }")) == 1,
  length(faults("estimators/contrast/mod.rs", "use super::censored as other;")) == 1,
  length(faults("estimators/contrast/mod.rs", "use crate::data::pattern; // censored::")) == 0
)

files <- setdiff(list.files(core, "[.]rs$", recursive = TRUE), c("lib.rs", "testing.rs"))
is_placed <- sub("/.*", "", files) %in% layers
found <- c(
  if (any(grepl("^\\s*(pub\\S* )?use ", root))) "lib.rs imports or exports a name.",
  sprintf("%s is in no layer.", files[!is_placed]),
  unlist(lapply(files[is_placed], function(path) faults(path, readLines(file.path(core, path)))))
)
if (length(found) > 0) {
  message(paste(c(found, "Imports point down only: see docs/architecture.md."), collapse = "\n"))
  quit(status = 1)
}
