# The designs of a field's two regressions: that of the risk, and that of the precision.
#
# A design lists its `columns`, each with the `pieces` on which it is not 0 and its `values` there;
# its `penalties`; and the `weights` that take the intercept and the slopes to its coefficients.

#' Take the smooths out of a formula
#'
#' @param formula One-sided.
#' @param names Character vector: what a dot stands for.
#' @return A list: the `plain` formula; the `smooths`, as calls; and the whole as `text`.
#' @noRd
split_smooths <- function(formula, names) {
  blank <- list2DF(lapply(stats::setNames(nm = names), function(name) 0))
  terms <- evaluating_lambda(stats::terms(formula, data = if (length(names) > 0) blank))
  labels <- term_texts(terms)
  for (label in grep("^[^(]* [|] ", labels(terms), value = TRUE)) {
    abort(
      "lambda", "Write the random effect `(", label, ")` as `s(", sub(".*[|] ", "", label),
      ", bs = \"re\")`. For a logical covariate, put it in `I()`."
    )
  }
  variables <- as.list(attr(terms, "variables"))[-1]
  smooths <- Filter(function(code) is_smooth_call(code, environment(formula)), variables)
  is_smooth <- labels %in% vapply(smooths, deparse1, "")
  for (label in labels[!is_smooth & has_smooths(lapply(labels, str2lang), environment(formula))]) {
    abort(
      "lambda", "`", label, "` has a smooth inside it. Give each smooth as a term of its own. For ",
      "a curve in each group, write `s(x, by = group)`."
    )
  }
  rest <- c(labels[!is_smooth], vapply(variables[attr(terms, "offset")], deparse1, ""))
  plain <- if (!any(is_smooth)) formula else
    stats::reformulate(c(rest, "1"), intercept = attr(terms, "intercept") == 1)
  list(
    plain = `environment<-`(plain, environment(formula)),
    smooths = lapply(labels[is_smooth], str2lang), text = deparse1(stats::formula(terms))
  )
}

# For each variable and each term, whether the one is in the other.
term_uses <- function(terms) {
  matrix(attr(terms, "factors") > 0, length(attr(terms, "variables")) - 1, length(labels(terms)))
}

# The labels of `terms` as a formula would need them: `(x > 1):z`, where R writes `x > 1:z`. Only
# the variables that are `kept` count.
term_texts <- function(terms, kept = TRUE) {
  texts <- vapply(as.list(attr(terms, "variables"))[-1], function(code) {
    is_operation <- is.call(code) && grepl("^[-+*/^<>=!&|%]", deparse1(code[[1]]))
    deparse1(if (is_operation) call("(", code) else code, backtick = TRUE)
  }, "")
  uses <- term_uses(terms) & kept
  vapply(seq_len(ncol(uses)), function(k) paste(texts[uses[, k]], collapse = ":"), "")
}

#' One regression, on the pieces
#'
#' @param formula One-sided, and with an intercept.
#' @param frame The result of `covariate_frame()`.
#' @param weights Numeric vector: how much each piece matters to the fit.
#' @param prefix String: `""` for the risk, and else what starts the names of its parameters.
#' @param varying The result of `varying_terms()`, whose means it is to have too; or `NULL`.
#' @return A list: the `design`; the `offsets`; the formula as `text`; the `aliases` of
#'   `means_beside()`; and what `term_effects()` needs: the `plain` terms and the `smooths`.
#' @noRd
regression_on_pieces <- function(formula, frame, weights, prefix = "", varying = NULL) {
  parts <- split_smooths(formula, frame$names)
  terms <- terms_in_frame(parts$plain, frame)
  if (colnames(terms)[1] != "(Intercept)") {
    abort("lambda", "A field's formula must keep its intercept. Take out its `0` or `- 1`.")
  }
  plain <- terms[, -ncol(terms), drop = FALSE]
  check_finite_terms(plain, if (nzchar(prefix)) "precision" else "lambda")
  means <- means_beside(plain, varying)
  all <- cbind(plain, means$columns)
  if (nzchar(prefix)) {
    basis <- orthonormal_basis(all * sqrt(weights / mean(weights)))
    design <- list(columns = dense_columns(all %*% basis), weights = cbind(0, basis))
  } else {
    # The first of the standardised terms is constant, and the core's is 1.
    basis <- replace(orthonormal_basis(all), 1, 1)
    design <- list(columns = dense_columns(all %*% basis[, -1, drop = FALSE]), weights = basis)
  }
  design$weights <- design$weights[seq_len(ncol(plain)), , drop = FALSE]
  rownames(design$weights) <- paste0(prefix, colnames(plain))
  built <- do.call(c, lapply(parts$smooths, build_smooths, frame, environment(formula), weights))
  if (length(built) > 0) {
    orthonormal_basis(do.call(cbind, c(list(plain), lapply(built, `[[`, "free"))))
  }
  smooths <- list()
  for (one in built) {
    places <- length(design$columns) + seq_along(one$columns)
    penalised <- utils::tail(places, length(places) - ncol(one$free))
    design$columns <- c(design$columns, one$columns)
    if (length(penalised) > 0) {
      name <- paste0(prefix, "variance_", one$smooth$label)
      design$penalties[[name]] <- list(columns = penalised, is_random = is_group(one$smooth))
    }
    smooths <- c(smooths, list(c(one$smooth, list(places = places))))
  }
  list(
    design = design, offsets = terms[, ncol(terms)] + if (is.null(varying)) 0 else varying$offsets,
    text = parts$text, smooths = smooths,
    aliases = if (!is.null(varying)) `rownames<-`(means$aliases, rownames(design$weights)),
    plain = c(with_frozen_terms(attr(terms, "recipe"), frame, formula), list(matrix = plain))
  )
}

with_frozen_terms <- function(recipe, frame, formula) {
  codes <- attr(recipe$terms, "variables")
  env <- list2env(frame$constants, parent = environment(formula))
  for (k in setdiff(seq_along(codes)[-1], attr(recipe$terms, "offset") + 1)) {
    codes[[k]] <- frozen_code(codes[[k]], frame$columns, env)
  }
  attr(recipe$terms, "predvars") <- codes
  recipe
}

dense_columns <- function(matrix) {
  pieces <- seq_len(nrow(matrix))
  lapply(seq_len(ncol(matrix)), function(k) list(pieces = pieces, values = unname(matrix[, k])))
}

# Mostly by their events, which is where the data say most. The rest keeps every piece in sight.
piece_weights <- function(survey, pattern) {
  places <- new_pattern(survey$places, pattern$window)
  events <- new_pattern(coordinates_of(pattern$X), pattern$window)
  nearest <- spatstat.geom::nncross(events, places, what = "which")
  0.8 * tabulate(nearest, places$n) / pattern$n + 0.2 * survey$areas / sum(survey$areas)
}

#' The formula for the chance that an event is snapped
#'
#' @param precision What the user gave.
#' @param lambda The formula of the risk, with no dot.
#' @param snapping The result of `as_snapping()`.
#' @return A formula, or `NULL` if that chance is only taken to be constant in each cell.
#' @noRd
precision_formula <- function(precision, lambda, snapping) {
  least_events <- 10
  fewest <- min(tabulate(1 + is_snapped_class(snapping)[snapping$classes], 2))
  if (is.null(precision)) {
    smooths <- split_smooths(lambda, character())$smooths
    # Every cell has an effect of its own, which leaves little to those of groups.
    groups <- vapply(Filter(function(call) identical(call$bs, "re"), smooths), deparse1, "")
    labels <- setdiff(term_texts(stats::terms(lambda)), groups)
    return(if (length(labels) > 0 && fewest >= least_events) {
      stats::reformulate(labels, env = environment(lambda))
    })
  }
  if (length(all.vars(precision)) == 0) {
    return(NULL)
  }
  if (fewest == 0) {
    warn("unused", "`precision` has no effect here. It needs both snapped events and others.")
    return(NULL)
  }
  precision
}

check_precision <- function(precision) {
  if (is.null(precision)) {
    return(NULL)
  }
  if (!inherits(precision, "formula") || length(precision) != 2) {
    abort(
      "precision", "`precision` must be a formula with no left side, such as `~ distance`; or ",
      "`~ 1` to leave it out. It is ", describe_value(precision), "."
    )
  }
  if ("." %in% all.vars(precision) || length(variable_uses(precision)$offset) > 0) {
    abort(
      "precision", "`precision` takes no offset and no dot. Name each term, as in ",
      "`~ log(population)`."
    )
  }
  precision
}
