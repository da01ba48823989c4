# The arguments that make a fit again, with some changed: for `update()`, and for trying advice.

updated_arguments <- function(fit, trend, changes) {
  if (!is.null(carried(changes$X))) {
    fit$arguments[c("partition", "snapped", "radius")] <- NULL
  }
  # A fit to polygons keeps them among its arguments.
  arguments <- c(
    fit$arguments, list(X = fit$X, window = window_to_keep(fit, changes)),
    snapping_to_keep(fit, changes$X)
  )
  arguments <- arguments[!duplicated(names(arguments))]
  if (!is.null(trend)) {
    arguments$lambda <- trend
  }
  if (!is.null(arguments$precision)) {
    environment(arguments$precision) <- environment(trend)
  }
  if (inherits(changes$lambda, "formula") && length(changes$lambda) == 3) {
    arguments$counts <- NULL
  }
  arguments[names(changes)] <- changes
  if (!"priors" %in% names(changes)) {
    arguments$priors <- inherited_priors(arguments$priors)
  }
  if (has_trend(fit) && inherits(changes$lambda, "formula")) {
    environment(arguments$lambda) <- with_stored_names(fit, environment(changes$lambda), TRUE)
  }
  if (has_trend(fit) && !"data" %in% names(changes)) {
    arguments$data <- if (inherits(arguments$lambda, "formula")) stored_data(fit)
  }
  # NULL asks for the default; but `fit_snapped()` has none for `partition`.
  arguments[!vapply(arguments, is.null, TRUE) | names(arguments) == "partition"]
}

# A new formula may lack a smooth whose variance had a prior.
inherited_priors <- function(priors) {
  if (!is.null(priors)) structure(priors, are_inherited = TRUE)
}

stored_data <- function(fit) {
  named <- fit$lambda$in_data
  if (length(named) > 0) fit$lambda$covariates[named] else fit$arguments$data
}

# New events without a snapping of their own are located as the old ones were.
snapping_to_keep <- function(fit, X) {
  if (!is.null(X) && is.null(carried(X)) && !is_polygon_layer(X)) {
    given <- carried(fit$X)$given
    given[names(given) %in% names(formals(estimator_of(fit)))]
  }
}

# A fit holds only the events inside its window.
window_to_keep <- function(fit, changes) {
  if (!is.null(changes$window) && is.null(changes$X)) {
    abort("window", "A new `window` needs the events again. Give them as `X` too.")
  }
  if (inherits(changes$X, c("sf", "sfc")) && !is_polygon_layer(changes$X)) fit$X$window
}

#' The formula to refit with, or `NULL` if there is none
#'
#' @param fit A fit.
#' @param formula What the user gave, or `NULL`.
#' @param env The environment of the caller.
#' @noRd
updated_trend <- function(fit, formula, env) {
  if (is.null(formula)) {
    return(if (has_trend(fit)) present_formula(fit, env))
  }
  right_side <- without_response(formula)
  if (!has_trend(fit)) {
    check_replaceable(fit, "." %in% all.vars(right_side))
  }
  written_in <- if (is.null(environment(formula))) env else environment(formula)
  # As for `lm()`, a formula from the workspace sees what is there now. The terms that a dot stands
  # for keep their meaning.
  is_live <- has_trend(fit) && fit$lambda$is_global && !"." %in% all.vars(right_side)
  stats::update(present_formula(fit, written_in, is_live), right_side)
}

check_replaceable <- function(fit, has_dot) {
  if (isTRUE(fit$strata$are_controls)) {
    abort(
      "lambda", "This fit's `lambda` is its controls. For covariates, put the cases and the ",
      "controls in one pattern, and give their column as `by`."
    )
  }
  if (!is.null(fit$lambda) && has_dot) {
    abort("lambda", "This fit's `lambda` is no formula, so `.` means nothing. Write it in full.")
  }
}

without_response <- function(formula) {
  has_response <- length(formula) == 3
  if (!inherits(formula, "formula") || (has_response && !identical(formula[[2]], quote(.)))) {
    abort("lambda", "A trend has no response. Write the change as `~ . + x` or `. ~ . + x`.")
  }
  if (has_response) formula[-2] else formula
}

present_formula <- function(fit, env, is_live = FALSE) {
  if (!has_trend(fit)) {
    return(stats::as.formula("~1", env))
  }
  stats::as.formula(fit$lambda$formula, with_stored_names(fit, env, is_live))
}

#' An environment in which a fit's covariates and functions can be found
#'
#' @param fit A fit with a trend.
#' @param env Where any other name is looked for.
#' @param is_live Logical: whether what `env` holds comes first.
#' @noRd
with_stored_names <- function(fit, env, is_live) {
  add <- function(stored, parent) {
    # A covariate called `dist` is not superseded by the function of that name.
    is_superseded <- vapply(names(stored), function(name) {
      exists(name, env) && is.function(get(name, env)) == is.function(stored[[name]])
    }, TRUE)
    list2env(as.list(stored[!(is_live & is_superseded)]), parent = parent)
  }
  add(fit$lambda$covariates, add(fit$lambda$functions, env))
}
