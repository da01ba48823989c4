# Several files as one table of events.

#' The events in one path: a file, an archive or a folder
#'
#' @param path String, checked.
#' @param options The result of `reading_options()`.
#' @return A list with the result of `read_entry()` for each file that holds events.
#' @noRd
read_path <- function(path, options) {
  folder <- tempfile()
  on.exit(unlink(folder, recursive = TRUE))
  entries <- if (is_zip(path)) {
    zip_entries(path, "file")
  } else if (is_tar(path)) {
    tar_entries(path, folder)
  } else if (dir.exists(path) && new_entry(path)$format != "layer") {
    folder_entries(path)
  }
  if (is.null(entries)) {
    return(list(read_entry(new_entry(path), options)))
  }
  read_collection(entries, options)
}

read_collection <- function(entries, options) {
  wanted <- wanted_entries(entries, options$members)
  results <- lapply(Filter(function(entry) entry$format != "other", wanted), read_member, options)
  is_refusal <- vapply(results, inherits, TRUE, "condition")
  parts <- list()
  for (part in unlist(results[!is_refusal], recursive = FALSE)) {
    if (!any(vapply(parts, is_other_format_of, TRUE, part))) parts <- c(parts, list(part))
  }
  if (length(parts) == 0) {
    abort_no_table(entries, results[is_refusal])
  }
  check_one_kind(parts)
  parts[[1]]$unread <- c(note_on_unread(entries, parts), parts[[1]]$unread)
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

# A list of parts, or the condition that says why the file holds no events.
read_member <- function(entry, options) {
  tryCatch(naming_file(entry$name, member_parts(entry, options)), spatmmc_error = function(cause) {
    is_metadata <- inherits(cause, "spatmmc_error_no_events") ||
      (inherits(cause, "spatmmc_error_unreadable") && grepl("[.]json$", tolower(entry$name)))
    if (!is_metadata) {
      cause$message <- paste(cause$message, "If it holds no events, choose others with `members`.")
      stop(cause)
    }
    cause
  })
}

member_parts <- function(entry, options) {
  if (entry$format == "archive") {
    if (isTRUE(options$depth >= 2)) {
      abort("file", "Archives are nested too deeply. Unpack them.")
    }
    options[c("members", "depth")] <- list(NULL, sum(options$depth, 1))
    parts <- with_unpacked(entry, "file", function(path) read_path(path, options))
    return(lapply(parts, function(part) {
      replace(part, "name", file.path(entry$name, part$name))
    }))
  }
  part <- read_entry(entry, options)
  # A read-me can mention the coordinates too.
  if (entry$format == "vague_text" && all(is.na(part$xy))) {
    abort(c("file", "no_events"), "No row has coordinates.")
  }
  list(part)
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
    c("file", "no_events"), "`file` holds no table of events",
    if (length(entries) > 0) paste(" among", list_names(vapply(entries, `[[`, "", "name"))), ". ",
    if (length(refusals) > 0) conditionMessage(refusals[[1]]) else "Check the download."
  )
}

# A list of places has coordinates too, but other columns.
check_one_kind <- function(parts) {
  columns <- lapply(parts, function(part) names(part$table)[part$others])
  is_alike <- vapply(columns, function(own) {
    shared <- sum(!is.na(match_names(own, columns[[1]])))
    shared + 2 >= 0.8 * (length(own) + length(columns[[1]]) - shared + 2)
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
    !any(startsWith(paste0(read, "/"), paste0(entry$name, "/"))) &&
      !(entry$format == "other" && entry$stem %in% stems)
  }
  unread <- vapply(Filter(is_unread, entries), `[[`, "", "name")
  if (length(unread) > 0) {
    paste0("Did not read ", count_of(length(unread), "other file"), ": ", list_names(unread), ".")
  }
}
