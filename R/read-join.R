#' Join the events of several files
#'
#' @param parts A list of results of `read_entry()`.
#' @return As `read_source()`, with the `files` that the rows came from.
#' @noRd
join_events <- function(parts) {
  if (length(parts) == 1) {
    return(utils::modifyList(parts[[1]], list(notes = c(parts[[1]]$unread, parts[[1]]$notes))))
  }
  names <- vapply(parts, `[[`, "", "name")
  warn_if_repeated(parts, names)
  parts <- in_one_system(parts)
  marks <- stack_tables(lapply(parts, function(part) part$as_marks(part$table[part$others])))
  xy <- do.call(rbind, lapply(parts, `[[`, "xy"))
  coordinates <- stats::setNames(as.data.frame(xy), c(coordinate_names(parts[[1]]), "x", "y")[1:2])
  notes <- Map(function(part, name) sprintf("%s: %s", name, part$notes), parts, names)
  list(
    table = list2DF(c(coordinates, marks)), others = 2 + seq_along(marks), as_marks = identity,
    rows = unlist(lapply(parts, `[[`, "rows")), xy = xy, crs = parts[[1]]$crs,
    files = rep(names, vapply(parts, function(part) nrow(part$xy), 0)),
    named_degrees = all(vapply(parts, `[[`, TRUE, "named_degrees")),
    notes = c(
      paste0("Joined ", count_of(length(parts), "file"), ": ", list_names(names), "."),
      unlist(lapply(parts, `[[`, "unread")), attr(marks, "note"), unlist(notes)
    )
  )
}

coordinate_names <- function(part) {
  names(part$table)[part$columns]
}

warn_if_repeated <- function(parts, names) {
  is_repeat <- duplicated(lapply(parts, `[`, c("xy", "table"))) &
    vapply(parts, function(part) nrow(part$xy) > 0, TRUE)
  if (any(is_repeat)) {
    warn(
      "repeated_file", quote_all(names[is_repeat][1]), " has the same rows as an earlier file, so ",
      "its events count twice. Leave one of them out of `file`, or choose with `members`."
    )
  }
}

in_one_system <- function(parts) {
  if (all(vapply(parts, function(part) is.null(part$crs), TRUE))) {
    return(parts)
  }
  systems <- lapply(parts, function(part) {
    if (is.null(part$crs) && !part$named_degrees) {
      abort(
        "crs", quote_all(part$name), " has no coordinate system, though other files have one. ",
        "Read the files apart, or give them all the same."
      )
    }
    if (is.null(part$crs)) sf::st_crs(4326) else part$crs
  })
  Map(function(part, crs) {
    is_known <- is.finite(rowSums(part$xy))
    part$xy[is_known, ] <- transform_xy(part$xy[is_known, , drop = FALSE], crs, systems[[1]])
    part$crs <- systems[[1]]
    part
  }, parts, systems)
}

#' Stack tables by the names of their columns, in any case
#'
#' @param tables A list of data frames.
#' @return A list of columns, with a `note` if some tables lack any.
#' @noRd
stack_tables <- function(tables) {
  keys <- lapply(tables, function(table) make.unique(tolower(names(table))))
  is_first <- !duplicated(unlist(keys))
  columns <- lapply(unlist(keys)[is_first], function(key) {
    stack_values(Map(function(table, own) {
      if (key %in% own) table[[match(key, own)]] else rep(NA, nrow(table))
    }, tables, keys))
  })
  names(columns) <- unlist(lapply(tables, names))[is_first]
  is_shared <- unlist(keys)[is_first] %in% Reduce(intersect, keys)
  structure(columns, note = if (!all(is_shared)) {
    paste0("Some files lack ", list_names(names(columns)[!is_shared]), ", which is NA for them.")
  })
}

# Pieces of different types become text, so that no value is lost.
stack_values <- function(pieces) {
  is_empty <- vapply(pieces, function(piece) all(is.na(piece)), TRUE)
  types <- vapply(pieces, function(piece) if (is.numeric(piece)) "numeric" else class(piece)[1], "")
  if (length(unique(types[!is_empty])) > 1) {
    return(unlist(lapply(pieces, as_text)))
  }
  model <- pieces[[which.min(is_empty)]]
  pieces[is_empty] <- lapply(lengths(pieces[is_empty]), function(n) model[rep(NA_integer_, n)])
  do.call(c, unname(pieces))
}

as_text <- function(values) {
  text <- if (is.numeric(values)) sprintf("%.15g", values) else as.character(values)
  replace(text, is.na(values), NA)
}
