# The types of a field's events: from a column, from columns of counts, or as cases and controls.
#
# They are a list: the `values`, a factor with one for each event; the `name` by which a formula
# knows them; and whether the second type `are_controls`.

most_types <- 12

#' @param source A list: the `events`, from `located_events()`; any `types` that their counts have;
#'   and the arguments to be `kept`.
#' @param lambda,by What the user gave.
#' @inheritParams with_controls
#' @return The `source`, with its types, which its pattern then has in the core too.
#' @noRd
with_types <- function(source, lambda, by, given) {
  ways <- c(
    "`by`" = !is.null(by), "columns of counts" = !is.null(source$types),
    "controls as `lambda`" = inherits(lambda, "ppp")
  )
  if (sum(ways) > 1) {
    abort(
      "by", "The events get types from ", paste(names(which(ways)), collapse = " and from "),
      ". Give them in one way only."
    )
  }
  if (inherits(lambda, "ppp")) {
    # The fit's own pattern has the controls too.
    source$kept <- if (is.null(source$kept)) list(X = source$events$pattern$X) else source$kept
    source[c("events", "types")] <- with_controls(source$events, lambda, given)
  } else if (!is.null(by)) {
    source$types <- types_by(by, source$events$pattern$X)
  }
  if (any(ways)) {
    X <- source$events$pattern$X
    source$events$pattern <- unchecked(prepare_pattern(X, types = source$types$values))
  }
  source
}

types_by <- function(by, X) {
  is_vector <- is.atomic(by) && length(dim(by)) < 2
  if (!is_vector || !length(by) %in% c(1, X$n) || length(by) == 1 && !is.character(by)) {
    abort(
      "by", "`by` must name a column of the marks, or have a value for each of the ",
      count_of(X$n, "event"), " in the window. It is ", describe_value(by), "."
    )
  }
  found <- if (length(by) == 1) type_column(by, X) else list(column = "type", values = by)
  new_types(found$values, found$column)
}

type_column <- function(name, X) {
  is_vector <- !is.null(X$marks) && is.null(dim(X$marks))
  found <- if (!is_vector) named_column(name, X) else if (identical(name, "marks")) {
    list(column = name, values = X$marks)
  }
  if (is.null(found)) {
    abort(
      "by", "`X` has no column ", describe_value(name), ". ",
      if (is.null(X$marks)) "It has no marks, so give `by` a value for each event." else
        paste0("It has ", list_names(if (is_vector) "marks" else colnames(X$marks)), ".")
    )
  }
  found
}

new_types <- function(values, name, are_controls = FALSE) {
  is_missing <- is_blank(as_text(values))
  if (any(is_missing)) {
    abort(
      "by", "`", name, "` is missing for ", count_of(sum(is_missing), "event"), ". Drop them, or ",
      "give them a type of their own, such as \"unknown\"."
    )
  }
  if (!is.factor(values)) {
    # The order of the types must not depend on the computer's language.
    text <- as.character(values)
    values <- factor(text, unique(text[order(values, method = "radix")]))
  }
  counts <- table(values)
  if (any(counts == 0)) {
    abort(
      "by", "There are no events of type ", list_names(names(counts)[counts == 0]), " in the ",
      "window, so there is nothing to map. Leave that type out: drop its column of counts, or its ",
      "level with `droplevels()`."
    )
  }
  if (!length(counts) %in% 2:most_types) {
    abort(
      "by", "`", name, "` has ", count_of(length(counts), "type"), ", and a fit takes from 2 to ",
      most_types, ". ", if (length(counts) > 1) "Merge the rarer ones." else "Leave `by` out."
    )
  }
  list(values = factor(values, ordered = FALSE), name = name, are_controls = are_controls)
}

#' Cases and controls as one pattern, in the window of the cases
#'
#' @param cases The result of `located_events()`.
#' @param controls A `ppp`.
#' @param given A list of the `partition`, `snapped` and `radius`.
#' @return A list of the `events`, whose `pattern` is not yet prepared, and their `types`.
#' @noRd
with_controls <- function(cases, controls, given) {
  window <- cases$pattern$window
  controls <- controls_within(controls, window)
  # A value for each case says nothing of the controls.
  snapped <- if (length(given$snapped) == 1) given$snapped
  others <- located_events(controls, given$partition, snapped, given$radius, NULL)
  values <- factor(rep(c("cases", "controls"), c(cases$pattern$n, controls$n)))
  both <- new_pattern(Map(c, coordinates_of(cases$pattern$X), coordinates_of(controls)), window)
  cases$snapping <- joined_snapping(cases$snapping, others$snapping, "(controls)")
  cases$pattern <- list(X = set_table_marks(both, data.frame(type = values)))
  list(events = cases, types = new_types(values, "type", TRUE))
}

controls_within <- function(controls, window) {
  if (isTRUE(controls$n == 0)) {
    abort("lambda", "The pattern of controls has no events. Give some, or leave `lambda` out.")
  }
  check_pattern(controls)
  if (identical(controls$window, window)) {
    return(controls)
  }
  is_covered <- identical(projection_of(controls$window), projection_of(window)) &&
    spatstat.geom::overlap.owin(window, controls$window) > 0.99 * spatstat.geom::area(window)
  if (!is_covered) {
    abort(
      "lambda", "The window of the controls must cover that of the cases, in the same ",
      "coordinates. Read both with one `window`, or clip the cases, as with `X[Window(controls)]`."
    )
  }
  kept <- controls[window]
  if (kept$n < controls$n) {
    inform(
      "window", "The fit leaves out ", count_of(controls$n - kept$n, "control"),
      " beyond the window of the cases."
    )
  }
  kept
}

# Each class of the `second` joins one of the `first` that is just like it, or gets the `suffix`.
joined_snapping <- function(first, second, suffix) {
  classes <- integer()
  for (name in names(second$precisions)) {
    precision <- second$precisions[[name]]
    class <- Position(function(other) identical(other, precision), first$precisions)
    if (is.na(class)) {
      first$precisions[[paste(name, suffix)]] <- precision
      class <- length(first$precisions)
    }
    classes <- c(classes, class)
  }
  first$classes <- c(first$classes, classes[second$classes])
  first
}

#' Take the types out of a formula
#'
#' @param formula One-sided.
#' @param name String: what it calls the types; or `NULL`.
#' @return A list: the formula that the types have `shared`; the labels of the terms on which each
#'   has its `own` slope; and the `text` that says so.
#' @noRd
split_by_type <- function(formula, name) {
  if (!any(name %in% all.vars(formula))) {
    return(list(shared = formula))
  }
  terms <- evaluating_lambda(stats::terms(formula))
  codes <- as.list(attr(terms, "variables"))[-1]
  is_type <- vapply(codes, identical, TRUE, as.name(name))
  uses <- term_uses(terms)
  is_own <- colSums(uses & is_type) > 0
  is_inside <- !is_type & vapply(codes, function(code) name %in% all.vars(code), TRUE)
  if (any(is_inside) || any(uses[has_smooths(codes, environment(formula)), is_own])) {
    abort(
      "lambda", "`", name, "` is the type of an event. It can only be in an interaction with ",
      "plain terms, as in `~ elev * ", name, "`, which gives each type its own slope."
    )
  }
  texts <- vapply(codes, deparse1, "", backtick = TRUE)
  others <- term_texts(terms, !is_type)
  own <- setdiff(others[is_own], "")
  shared <- c(setdiff(others, ""), texts[attr(terms, "offset")])
  list(
    shared = stats::reformulate(
      c(shared, if (length(shared) == 0) "1"), intercept = attr(terms, "intercept") == 1,
      env = environment(formula)
    ),
    own = own, text = paste0(" + ", own, ":", texts[is_type], collapse = "", recycle0 = TRUE)
  )
}

# The regression on the terms with these `labels`, whose coefficients get each type's label after a
# colon.
own_regression <- function(labels, formula, frame, weights) {
  if (length(labels) > 0) {
    formula <- stats::reformulate(labels, env = environment(formula))
    for (name in intersect(all.vars(formula), names(frame$sources))) {
      abort(
        "lambda", "`", name, "` varies in time, so it has one slope for all periods. For a slope ",
        "that changes, write `", name, " * (t >= 2016)` or `", name, " * factor(t)`."
      )
    }
    own <- regression_on_pieces(formula, frame, weights)
    own$design$weights <- own$design$weights[-1, , drop = FALSE]
    rownames(own$design$weights) <- paste0(rownames(own$design$weights), ":")
    own
  }
}

# `known` are the names of the covariates that were given.
check_type_name <- function(types, formula, precision, known) {
  if (any(types$name %in% intersect(known, c(all.vars(formula), all.vars(precision))))) {
    abort(
      "lambda", "In a formula, `", types$name, "` is the type of an event, but a covariate has ",
      "that name too. Rename the covariate."
    )
  }
  if (any(types$name %in% all.vars(precision))) {
    abort(
      "precision", "Each type has its own rate of snapping already. Take `", types$name,
      "` out of `precision`."
    )
  }
}

type_labels <- function(types) {
  paste0(types$name, levels(types$values), recycle0 = TRUE)
}
