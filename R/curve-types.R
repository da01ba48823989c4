# The events of one or two types.

#' Keep the events that `from` and `to` name
#'
#' @param events The result of `located_events()`.
#' @param from,to,type What the user gave.
#' @return `events` for those types, with their `labels`; and if there are two, the `types` of the
#'   events, as 1 or 2, and which were `kept`.
#' @noRd
choose_types <- function(events, from, to, type) {
  if (is.null(from)) {
    if (!is.null(to) || !is.null(type)) {
      abort("from", "`to` and `type` go with `from`. Name the first type there.")
    }
    return(events)
  }
  wanted <- list(from = check_types(from, "from"), to = check_types(c(to, from[is.null(to)]), "to"))
  values <- event_types(events$pattern$X, type, wanted)
  if (setequal(wanted$from, wanted$to)) {
    wanted$to <- NULL
  } else if (any(wanted$from %in% wanted$to)) {
    abort("to", "`from` and `to` must be the same types, or have none in common.")
  }
  types <- rep(seq_along(wanted), lengths(wanted))[match(values, unlist(wanted))]
  labels <- vapply(wanted, paste, "", collapse = " and ")
  for (k in which(tabulate(types, length(wanted)) < 3)) {
    abort(names(wanted)[k], "There are under three events of type ", labels[k], ". Pool it.")
  }
  if (anyNA(values)) {
    warn("type_na", "The type is NA for ", count_of(sum(is.na(values)), "event"), ", left out.")
  }
  c(select_events(events, !is.na(types), types), list(labels = labels, kept = !is.na(types)))
}

check_types <- function(types, arg) {
  if (!is.atomic(types) || length(types) == 0 || anyNA(types)) {
    abort(arg, "`", arg, "` must be one or more types, not ", describe_value(types), ".")
  }
  unique(as.character(types))
}

# `types` has a number for every event, or is `NULL`.
select_events <- function(events, is_kept, types = NULL) {
  types <- if (isTRUE(any(types > 1))) types[is_kept]
  X <- events$pattern$X[is_kept]
  list(
    pattern = unchecked(prepare_pattern(X, least = 1, types = types)), given = events$given,
    snapping = subset_snapping(events$snapping, is_kept), types = types
  )
}

#' @param X A `ppp`.
#' @param type What the user gave.
#' @param wanted A list of character vectors, named by argument.
#' @return A character vector, with one for each event.
#' @noRd
event_types <- function(X, type, wanted) {
  values <- if (is.null(type)) find_types(X$marks, unlist(wanted)) else named_column(type, X)$values
  values <- if (is.null(values)) type else values
  if (!is.atomic(values) || length(values) != X$n) {
    abort(
      "type", "`type` must have a type for each of the ", count_of(X$n, "event"), ", or name a ",
      "column of the marks; not ", describe_value(type), "."
    )
  }
  values <- as.character(values)
  for (arg in names(Filter(function(types) !all(types %in% values), wanted))) {
    abort(
      arg, "No event has the type ", list_names(setdiff(wanted[[arg]], values)), ". The types are ",
      list_names(names(sort(table(values), decreasing = TRUE))), "."
    )
  }
  values
}

find_types <- function(marks, wanted) {
  if (!is.data.frame(marks)) {
    return(marks)
  }
  holds <- names(Filter(function(column) all(wanted %in% as.character(unique(column))), marks))
  named <- grep("type", if (length(holds) > 0) holds else names(marks), TRUE, value = TRUE)
  found <- if (length(holds) == 1) holds else named
  if (length(found) != 1) {
    abort(
      "type", "Name the column of the marks that has the types, as `type`. ",
      if (length(holds) == 0) "None has " else paste0(list_names(holds), " all have "),
      list_names(unique(wanted)), "."
    )
  }
  marks[[found]]
}
