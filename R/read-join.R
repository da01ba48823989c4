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
  parts <- in_one_system(parts)
  marks <- stack_tables(lapply(parts, function(part) part$as_marks(part$table[part$others])))
  xy <- do.call(rbind, lapply(parts, `[[`, "xy"))
  part_of_row <- rep(seq_along(parts), vapply(parts, function(part) nrow(part$xy), 0))
  warn_if_repeated(xy, marks[attr(marks, "is_shared")], part_of_row, names)
  coordinates <- stats::setNames(as.data.frame(xy), c(coordinate_names(parts[[1]]), "x", "y")[1:2])
  notes <- Map(function(part, name) sprintf("%s: %s", name, part$notes), parts, names)
  list(
    table = list2DF(c(coordinates, marks)), others = 2 + seq_along(marks), as_marks = identity,
    rows = unlist(lapply(parts, `[[`, "rows")), xy = xy, crs = parts[[1]]$crs,
    files = names[part_of_row],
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

#' Warn of files that overlap, whose copies would pass for snapped events
#'
#' @param xy Matrix of coordinates.
#' @param columns List: the columns that all files have.
#' @param part_of_row Integer vector.
#' @param names Character vector: the files.
#' @noRd
warn_if_repeated <- function(xy, columns, part_of_row, names) {
  is_located <- is.finite(rowSums(xy))
  # Another format may round the coordinates.
  places <- round(xy, if (all(could_be_degrees(xy[is_located, , drop = FALSE]))) 3 else 0)
  first_alike <- Reduce(function(first, column) {
    key <- first * (length(first) + 1) + match(column, column)
    match(key, key)
  }, c(list(places[, 1], places[, 2]), columns), rep(1, nrow(xy)))
  is_copy <- is_located & first_alike != seq_along(first_alike)
  is_across <- is_copy & part_of_row[first_alike] != part_of_row
  shares <- tapply(is_across[is_located], part_of_row[is_located], mean)
  # Snapped events with few columns are alike by chance, but then also within each file.
  if (sum(is_across) > 3 * sum(is_copy & !is_across) || any(shares > 0.95)) {
    row <- which(is_across)[1]
    warn(
      "repeated_file", "Files overlap, so events may count twice: an earlier file already has ",
      count_of(sum(is_across), "row"), ", such as one that ", quote_all(names[part_of_row[row]]),
      " shares with ", quote_all(names[part_of_row[first_alike[row]]]), ". Leave one of them out ",
      "of `file`, or choose with `members`."
    )
  }
}

in_one_system <- function(parts) {
  in_degrees <- function(part) mean(could_be_degrees(part$xy), na.rm = TRUE) > 0.5
  is_degrees <- vapply(parts, in_degrees, TRUE)
  is_mixed <- any(vapply(parts, `[[`, TRUE, "named_degrees")) && !all(is_degrees, na.rm = TRUE) &&
    any(is_degrees, na.rm = TRUE)
  if (!is_mixed && all(vapply(parts, function(part) is.null(part$crs), TRUE))) {
    return(parts)
  }
  systems <- lapply(parts, function(part) {
    if (is.null(part$crs) && !part$named_degrees) {
      abort(
        "crs", quote_all(part$name), " has no coordinate system, though other files have one. ",
        "Give it as `crs`."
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

#' Stack tables by the names of their columns, in any case and however a shapefile shortened them
#'
#' @param tables A list of data frames.
#' @return A list of columns, with attributes `is_shared` and, if some are not, a `note`.
#' @noRd
stack_tables <- function(tables) {
  known <- character()
  positions <- lapply(tables, function(table) {
    own <- make.unique(names(table))
    at <- match_names(own, known)
    at[is.na(at)] <- length(known) + seq_len(sum(is.na(at)))
    is_fuller <- is.na(known[at]) | nchar(own) > nchar(known[at])
    known[at[is_fuller]] <<- own[is_fuller]
    at
  })
  columns <- lapply(stats::setNames(seq_along(known), known), function(k) {
    stack_values(known[k], Map(function(table, at) {
      if (k %in% at) table[[match(k, at)]] else rep(NA, nrow(table))
    }, tables, positions))
  })
  is_shared <- seq_along(known) %in% Reduce(intersect, positions)
  structure(columns, is_shared = is_shared, note = if (!all(is_shared)) {
    paste0("Some files lack ", list_names(known[!is_shared]), ", which is NA for them.")
  })
}

# For each of `own`, its place in `known` or NA. No place is given twice.
match_names <- function(own, known) {
  at <- match(own, known)
  for (k in which(is.na(at))) {
    free <- setdiff(seq_along(known), at)
    is_same <- vapply(known[free], function(name) {
      length(c(matching_columns(name, own[k]), matching_columns(own[k], name))) > 0
    }, TRUE)
    at[k] <- free[is_same][1]
  }
  at
}

# Pieces of different types become text, so that no value is lost.
stack_values <- function(name, pieces) {
  if (any(lengths(lapply(pieces, dim)) > 0)) {
    abort("file", "Column `", name, "` is itself a table, so the files cannot be joined. Drop it.")
  }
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

# Much quicker than rbind() on hundreds of data frames.
bind_rows <- function(tables) {
  tables <- Filter(Negate(is.null), unname(tables))
  if (length(tables) > 0) list2DF(do.call(Map, c(list(f = c), tables)))
}
