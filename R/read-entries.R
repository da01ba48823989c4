# The files that a path stands for: itself, or the contents of an archive or a folder.

file_formats <- list(
  text = c("csv", "tsv", "tab", "psv"), vague_text = c("txt", "dat", ""),
  workbook = c("xlsx", "xlsm", "xls"), r = c("rds", "rdata", "rda"),
  layer = c("shp", "gpkg", "geojson", "json", "kml", "gml", "fgb", "sqlite", "gdb", "mif"),
  archive = c("zip", "tar", "tgz")
)

#' @param path String: a file.
#' @param member String or `NULL`: the file within it, if it is a zip archive.
#' @param name String: what to call it.
#' @return A list of those, the `stem` of its name, and its `format` in `file_formats` or "other".
#' @noRd
new_entry <- function(path, member = NULL, name = c(member, basename(path))[1]) {
  # An archive's names can be in any encoding.
  name <- iconv(name, "UTF-8", "UTF-8", sub = "?")
  plain <- sub("[.](gz|bz2|xz)$", "", tolower(name))
  stem <- sub("[.][^./]*$", "", plain)
  is_format <- vapply(file_formats, `%in%`, TRUE, x = substring(plain, nchar(stem) + 2))
  format <- if (any(is_format)) names(which(is_format)) else "other"
  list(path = path, member = member, name = name, stem = stem, format = format)
}

is_zip <- function(path) {
  grepl("[.]zip$", path, ignore.case = TRUE) && !dir.exists(path)
}

is_tar <- function(path) {
  grepl("[.](tgz|tar([.](gz|bz2|xz))?)$", path, ignore.case = TRUE) && !dir.exists(path)
}

# Leaves out folders and the files of Finder and Excel. A geodatabase is a folder, but one source.
data_names <- function(names) {
  is_hidden <- grepl("(^|/)(__MACOSX|[.][^/]|~[$])|/$", names, useBytes = TRUE)
  unique(sub("([.]gdb)/.*", "\\1", names[!is_hidden], useBytes = TRUE))
}

zip_entries <- function(path, arg) {
  members <- data_names(reading(path, arg, utils::unzip(path, list = TRUE)$Name))
  in_order(lapply(members, function(member) new_entry(path, member)))
}

folder_entries <- function(path) {
  names <- data_names(list.files(path, recursive = TRUE))
  in_order(lapply(names, function(name) new_entry(file.path(path, name), name = name)))
}

in_order <- function(entries) {
  names <- vapply(entries, `[[`, "", "name")
  # MapInfo's .tab and .dat are not text, and have a .map beside them.
  stems <- vapply(entries, `[[`, "", "stem")
  is_mapinfo <- stems %in% stems[grepl("[.]map$", tolower(names))]
  entries[is_mapinfo] <- lapply(entries[is_mapinfo], function(entry) {
    replace(entry, "format", if (grepl("[.]tab$", tolower(entry$name))) "layer" else "other")
  })
  entries[order(names, method = "radix")]
}

#' @param path String: a tar archive.
#' @param folder String: where to unpack it. The caller deletes that.
#' @noRd
tar_entries <- function(path, folder) {
  unpack <- function(...) {
    withCallingHandlers(
      reading(path, "file", utils::untar(path, ...)),
      warning = function(cause) abort("file", "`file` is a damaged archive. Download it again.")
    )
  }
  if (any(grepl("^/|(^|/)[.][.](/|$)", unpack(list = TRUE), useBytes = TRUE))) {
    abort("file", "`file` would unpack outside its own folder. Unpack the files that you trust.")
  }
  unpack(exdir = folder)
  folder_entries(folder)
}

#' Call `read` with the path of an entry, unpacked if need be
#'
#' @param entry The result of `new_entry()`.
#' @param arg String: the argument's name.
#' @param read A function.
#' @noRd
with_unpacked <- function(entry, arg, read) {
  if (is.null(entry$member)) {
    return(read(entry$path))
  }
  folder <- tempfile()
  on.exit(unlink(folder, recursive = TRUE))
  read(withCallingHandlers(
    reading(entry$path, arg, {
      utils::unzip(entry$path, entry$member, exdir = folder, junkpaths = TRUE)
    }),
    warning = function(cause) abort(arg, "`", arg, "` is a damaged archive. Download it again.")
  ))
}

# The object in an .rds file, or the only table in an .RData file.
read_r_data <- function(entry, arg) {
  objects <- with_unpacked(entry, arg, function(path) {
    reading(entry$name, arg, suppressWarnings({
      held <- new.env()
      if (grepl("[.]rds", entry$name, ignore.case = TRUE)) list(readRDS(path)) else
        mget(load(path, held), held)
    }))
  })
  objects <- lapply(objects, as_sf_if_foreign, arg)
  tables <- Filter(function(object) inherits(object, c("data.frame", "sfc")), objects)
  if (length(tables) != 1) {
    abort(
      c(arg, if (length(tables) == 0) "no_events"), "`", arg, "` must hold one data frame or <sf> ",
      "layer, but it holds ", toString(utils::head(vapply(objects, describe_value, ""), 5)),
      ". Load it, and pass the object that you mean."
    )
  }
  tables[[1]]
}
