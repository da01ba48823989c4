# Fails if a file of the core names a layer above its own, or another folder of its own layer. The
# layers are the modules of lib.rs, from the lowest. It exports nothing, so no path can skip them.
#
# Also fails if files of the core or of the binding import each other in a circle.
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

# Circles ----
# A module is named by its path, such as "crate::geometry::point".

module_of <- function(path) {
  gsub("/", "::", sub("(/mod|/lib)?[.]rs$", "", paste0("crate/", path)), fixed = TRUE)
}

# The code without its comments, its strings, its tests, and extendr's list of modules.
bare_code <- function(lines) {
  code <- gsub('(?s)//[^\n]*|\'\\\\?"\'|"(\\\\.|[^"\\\\])*"', "", paste(lines, collapse = "\n"),
               perl = TRUE)
  braces <- "(\\{([^{}]++|(?2))*\\})"
  gsub(paste0("(#\\[cfg\\(test\\)\\][^;{]*|extendr_module!\\s*)(?:;|", braces, ")"), "", code,
       perl = TRUE)
}

matches <- function(pattern, code) regmatches(code, gregexpr(pattern, code, perl = TRUE))[[1]]

# The paths of `use` statements, with their braces multiplied out, by the name that each brings in.
used_paths <- function(statements) {
  trees <- gsub("\\s+", "", gsub("\\s+as\\s+", "=", sub("^.*?use\\s", "", statements)))
  expand <- function(group) {
    items <- strsplit(sub(".*\\{(.*)\\}", "\\1", group), ",")[[1]]
    paste0(sub("\\{.*", "", group), items, collapse = ",")
  }
  while (any(grepl("{", trees, fixed = TRUE))) {
    innermost <- regexpr("[\\w:]*\\{[^{}]*\\}", trees, perl = TRUE)
    regmatches(trees, innermost) <- vapply(regmatches(trees, innermost), expand, "")
  }
  paths <- sub("::self\\b", "", unlist(strsplit(trees, ",+")))
  stats::setNames(sub("=.*", "", paths), sub(".*[:=]", "", paths))
}

# For each module, the others that define what it names. A re-export is followed to its source, and
# is not itself an import.
imports <- function(sources) {
  code <- stats::setNames(lapply(sources, bare_code), module_of(names(sources)))
  uses <- lapply(code, function(text) matches("(pub(\\([^)]*\\))?\\s+)?\\buse\\s[^;]*", text))
  exported <- lapply(uses, function(found) used_paths(found[startsWith(found, "pub")]))
  private <- lapply(uses, function(found) used_paths(found[!startsWith(found, "pub")]))
  owner <- function(path, module, is_used = FALSE) {
    steps <- strsplit(path, "::", fixed = TRUE)[[1]]
    for (index in seq_along(steps)) {
      step <- steps[index]
      child <- paste(module, step, sep = "::")
      aliases <- c(exported[[module]], if (index > 1 || !is_used) private[[module]])
      if (step %in% c("crate", "super", "self")) {
        module <- switch(step, crate = step, super = sub("::\\w+$", "", module), self = module)
      } else if (child %in% names(code)) {
        module <- child
      } else if (step %in% names(aliases) && aliases[[step]] != step) {
        whole <- paste(c(aliases[[step]], steps[-seq_len(index)]), collapse = "::")
        return(owner(whole, module, is_used = TRUE))
      } else {
        break
      }
    }
    module
  }
  lapply(stats::setNames(nm = names(code)), function(module) {
    body <- gsub("\\buse\\s[^;]*", "", code[[module]])
    # A name that the file re-exports and also uses is an import.
    own <- names(exported[[module]])
    is_named <- vapply(sprintf("\\b%s\\b", own), grepl, NA, body)
    paths <- unique(c(private[[module]], own[is_named], matches("\\b\\w+(::\\w+)+", body)))
    setdiff(vapply(paths, owner, "", module), module)
  })
}

# `sources` has the lines of each file of a crate, by its path.
circles <- function(sources) {
  sources <- sources[!grepl("(^|/)(tests|testing)([.]rs$|/)", names(sources))]
  modules <- module_of(names(sources))
  reaches <- vapply(imports(sources), function(used) modules %in% used, logical(length(modules)))
  for (via in seq_along(sources)) {
    reaches <- reaches | outer(reaches[, via], reaches[via, ], `&`)
  }
  groups <- lapply(which(diag(reaches)), function(k) names(sources)[reaches[k, ] & reaches[, k]])
  sprintf("These files import each other: %s.", vapply(unique(groups), toString, ""))
}

circles_with <- function(a, b, folder = "") {
  length(circles(list("lib.rs" = "", "f/mod.rs" = folder, "f/a.rs" = a, "f/b.rs" = b)))
}

stopifnot(
  circles_with("use super::b::B;", "use crate::f::{a::{self, A}, c};") == 1,
  circles_with("use super::b as other;", "fn f() { super::a::g() }") == 1,
  circles_with("use super::b::B;", "use super::A;", "pub use a::{A};") == 1,
  circles_with("use super::b::B;", "use super::Shared;", "struct Shared(a::A);") == 1,
  circles_with("", "use super::Shared;", "pub use b::B; struct Shared(B);") == 1,
  circles_with("use super::B;", "use super::Shared;", "pub use b::B; struct Shared;") == 0,
  circles_with("use super::b::B;", "// use super::a::A;") == 0,
  circles_with("use super::b::B;", "#[cfg(test)] mod tests { fn f() { crate::f::a::g() } }") == 0
)

read_crate <- function(folder) {
  paths <- list.files(folder, "[.]rs$", recursive = TRUE)
  stats::setNames(lapply(file.path(folder, paths), readLines), paths)
}

# The check ----

files <- setdiff(list.files(core, "[.]rs$", recursive = TRUE), c("lib.rs", "testing.rs"))
is_placed <- sub("/.*", "", files) %in% layers
found <- c(
  if (any(grepl("^\\s*(pub\\S* )?use ", root))) "lib.rs imports or exports a name.",
  sprintf("%s is in no layer.", files[!is_placed]),
  unlist(lapply(files[is_placed], function(path) faults(path, readLines(file.path(core, path))))),
  circles(read_crate(core)), circles(read_crate("src/rust/binding/src"))
)
if (length(found) > 0) {
  message(paste(c(found, "Imports point down only: see docs/architecture.md."), collapse = "\n"))
  quit(status = 1)
}
