# Several files as one table of events.

#' The events in one path: a file, an archive or a folder
#'
#' @param path String, checked.
#' @param options A list of `coords`, `encoding`, `sheet`, `quote` and `members`.
#' @return A list with the result of `read_entry()` for each file that holds events.
#' @noRd
read_path <- function(path, options) {
  folder <- tempfile()
  on.exit(unlink(folder, recursive = TRUE))
  entries <- if (is_zip(path)) {
    zip_entries(path, "file")
  } else if (is_tar(path)) {
    tar_entries(path, folder)
  } else if (dir.exists(path)) {
    # Some of GDAL's formats are folders.
    Filter(function(entry) !grepl("[.]gdb/?$", dirname(entry$path)), folder_entries(path))
  }
  if (is.null(entries) || (length(entries) == 0 && dir.exists(path))) {
    return(list(read_entry(new_entry(path), options)))
  }
  read_collection(entries, options)
}

read_collection <- function(entries, options) {
  parts <- list()
  refusal <- NULL
  wanted <- wanted_entries(entries, options$members)
  # Next to real tables, a .txt file is a read-me.
  for (formats in list(c("text", "workbook", "r", "layer"), "vague_text")) {
    for (entry in Filter(function(entry) entry$format %in% formats, wanted)) {
      part <- read_member(entry, options)
      if (inherits(part, "condition")) {
        refusal <- c(refusal, list(part))
      } else if (!any(vapply(parts, is_other_format_of, TRUE, part))) {
        parts <- c(parts, list(part))
      }
    }
    if (length(parts) > 0) break
  }
  if (length(parts) == 0) {
    abort_no_table(entries, refusal)
  }
  check_one_kind(parts)
  parts[[1]]$unread <- note_on_unread(entries, parts)
  parts
}

wanted_entries <- function(entries, members) {
  names <- vapply(entries, `[[`, "", "name")
  if (is.null(members)) {
    # police.uk lists the outcomes of the same crimes, and police searches, beside the crimes.
    is_aside <- grepl("-(outcomes|stop-and-search)[.]csv$", names)
    return(entries[!(is_aside & any(endsWith(names, "-street.csv")))])
  }
  is_wanted <- on_failure(suppressWarnings(grepl(members, names)), function(cause) FALSE)
  if (!any(is_wanted)) {
    abort(
      "members", "`members` must be a regular expression that matches some of ",
      list_names(names), "."
    )
  }
  entries[is_wanted]
}

# The events, or the condition that says why the file holds none.
read_member <- function(entry, options) {
  tryCatch(
    naming_file(entry$name, read_entry(entry, options)),
    spatmmc_error_no_events = identity,
    spatmmc_error_unreadable = function(cause) {
      if (grepl("[.]json$", entry$name, ignore.case = TRUE)) cause else stop(cause)
    }
  )
}

naming_file <- function(name, expr) {
  tryCatch(expr, spatmmc_error = function(cause) {
    cause$message <- paste0("In ", name, ": ", cause$message)
    stop(cause)
  })
}

is_other_format_of <- function(a, b) {
  basename(a$stem) == basename(b$stem) && basename(a$name) != basename(b$name) &&
    isTRUE(all.equal(a$xy, b$xy))
}

abort_no_table <- function(entries, refusals) {
  if (length(refusals) == 1) {
    stop(refusals[[1]])
  }
  abort(
    "file", "`file` holds no table of events",
    if (length(entries) > 0) paste(" among", list_names(vapply(entries, `[[`, "", "name"))), ". ",
    if (length(refusals) > 0) conditionMessage(refusals[[1]]) else "Check the download."
  )
}

# A list of places has coordinates too, but other columns.
check_one_kind <- function(parts) {
  columns <- lapply(parts, function(part) tolower(names(part$table)[part$others]))
  is_alike <- vapply(columns, function(own) {
    length(intersect(own, columns[[1]])) + 2 >= 0.75 * (length(union(own, columns[[1]])) + 2)
  }, TRUE)
  if (!all(is_alike)) {
    abort(
      "file", "`file` holds different kinds of table with coordinates, such as ",
      quote_all(c(parts[[1]]$name, parts[[which.min(is_alike)]]$name)), ". Choose among them with ",
      "`members`, a regular expression for their names."
    )
  }
}

note_on_unread <- function(entries, parts) {
  read <- vapply(parts, `[[`, "", "name")
  stems <- vapply(parts, `[[`, "", "stem")
  is_unread <- function(entry) {
    !entry$name %in% read && !(entry$format == "other" && entry$stem %in% stems)
  }
  unread <- vapply(Filter(is_unread, entries), `[[`, "", "name")
  if (length(unread) > 0) {
    paste0("Did not read ", count_of(length(unread), "other file"), ": ", list_names(unread), ".")
  }
}

list_names <- function(names) {
  paste0(quote_all(utils::head(names, 5)), if (length(names) > 5) " and more")
}
