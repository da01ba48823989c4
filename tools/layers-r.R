# Fails if a file of R/ uses a function or a value of a layer above its own. The layers are read
# from the table in docs/architecture.md, which lists their files as globs, from the top. A file's
# full name outranks a glob, and else the first glob that it matches places it. Calling a generic
# does not count as using its methods.
read_layers <- function(lines) {
  lines <- lines[-seq_len(grep("^[|] layer of R [|]", lines) + 1)]
  cells <- strsplit(lines[seq_len(match(FALSE, startsWith(lines, "|")) - 1)], " *[|] *")
  globs <- lapply(cells, function(row) {
    gsub("`", "", unlist(regmatches(row[4], gregexpr("`[^`]+`", row[4]))))
  })
  data.frame(
    glob = unlist(globs), name = rep(vapply(cells, `[`, "", 2), lengths(globs)),
    depth = rep(seq_along(cells), lengths(globs))
  )
}

matches <- function(glob, files) grepl(utils::glob2rx(paste0(glob, ".R")), files)

# The names that some code defines, and those that it takes from elsewhere.
names_in <- function(code) {
  is_definition <- vapply(code, function(one) is.call(one) && identical(one[[1]], quote(`<-`)), NA)
  uses <- lapply(code[is_definition], function(one) {
    suppressWarnings(codetools::findGlobals(as.function(list(one[[3]]))))
  })
  defines <- vapply(code[is_definition], function(one) deparse(one[[2]]), "")
  list(defines = defines, uses = unique(unlist(uses)))
}

# `code` is a list of parsed files, named by file.
faults <- function(code, layers) {
  layers <- layers[order(grepl("*", layers$glob, fixed = TRUE)), ]
  files <- names(code)
  row <- vapply(files, function(file) match(TRUE, vapply(layers$glob, matches, NA, file)), 0L)
  found <- lapply(code, names_in)
  defined <- lapply(found, function(names) unique(names$defines))
  home <- stats::setNames(rep(files, lengths(defined)), unlist(defined))
  upward <- lapply(files, function(file) {
    used <- home[intersect(found[[file]]$uses, names(home))]
    used <- used[which(layers$depth[row[used]] < layers$depth[row[[file]]])]
    sprintf(
      "%s (%s) uses `%s` of %s (%s).", file, layers$name[row[[file]]], names(used), used,
      layers$name[row[used]]
    )
  })
  c(
    sprintf("%s is in no layer.", files[is.na(row)]), unlist(upward),
    sprintf("No file is placed by `%s`.", layers$glob[setdiff(seq_len(nrow(layers)), row)]),
    sprintf("`%s` is defined twice.", names(home)[duplicated(names(home))])
  )
}

count_faults <- function(lower) {
  toy <- data.frame(glob = c("top-*", "low-*"), name = c("top", "low"), depth = 1:2)
  code <- list("top-a.R" = "draw <- function() measure()", "low-b.R" = lower)
  length(faults(lapply(code, str2expression), toy))
}
stopifnot(
  count_faults("measure <- function() draw()") == 1,
  count_faults("measure <- function(x) lapply(x, draw)") == 1,
  count_faults("measure <- function(how = draw()) how") == 1,
  count_faults("measure <- list(draw)") == 1,
  count_faults("measure <- function(draw) c(draw, list(draw = 1)$draw)") == 0
)

paths <- list.files("R", "[.]R$", full.names = TRUE)
found <- faults(
  stats::setNames(lapply(paths, parse, encoding = "UTF-8"), basename(paths)),
  read_layers(readLines("docs/architecture.md"))
)
if (length(found) > 0) {
  message(paste(c(found, "Calls point down only: see docs/architecture.md."), collapse = "\n"))
  quit(status = 1)
}
