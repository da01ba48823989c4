# The report's file. An old one is replaced only by a whole new one.

#' Try the path before the analysis, which could take minutes
#'
#' @param file What the user gave.
#' @return String: the path to replace, with links followed.
#' @noRd
writable_path <- function(file) {
  file <- check_string(file, "file")
  is_html <- function(path) grepl("[.]html?$", path, ignore.case = TRUE)
  refuse <- function() {
    abort("file", "`file` cannot be written: ", file, ". Give a path in a folder that you own.")
  }
  is_new <- is_html(file) && !file.exists(file)
  if (is_new && !file.create(file, showWarnings = FALSE)) {
    refuse()
  }
  path <- normalizePath(file, mustWork = FALSE)
  if (is_new) {
    file.remove(path)
  }
  if (!is_html(file) || !is_html(path)) {
    abort("file", "`file` must end in .html, so that no other file is replaced. Rename it.")
  }
  draft <- draft_beside(path)
  on.exit(unlink(draft, expand = FALSE))
  is_locked <- !is_new && (dir.exists(path) || file.access(path, 2) != 0)
  if (is_locked || !file.create(draft, showWarnings = FALSE)) {
    refuse()
  }
  path
}

# A file can be renamed in one step only within its disk.
draft_beside <- function(path) {
  tempfile(".report", dirname(path), ".html")
}

#' @param page The result of `report_page()`.
#' @param path The result of `writable_path()`.
#' @noRd
save_page <- function(page, path) {
  draft <- draft_beside(path)
  on.exit(unlink(draft, expand = FALSE))
  # R may report a full disk only as a warning, or not at all.
  is_saved <- on_failure(suppressWarnings({
    htmltools::save_html(page, draft)
    if (file.exists(path)) Sys.chmod(draft, file.mode(path), use_umask = FALSE)
    identical(utils::tail(readLines(draft), 1), "</html>") && file.rename(draft, path)
  }), function(cause) FALSE)
  if (!is_saved) {
    abort(
      "file", "The report could not be written in full to ", path, ", and nothing there was ",
      "changed. Check that the disk has room, and that no program holds the file open."
    )
  }
}
