#' @rdname spatmmc_fit
#' @param formula A formula for `lambda`, in which `.` stands for the present one.
#' @param evaluate Logical: whether to refit, or only to return the call.
#' @export
update.spatmmc_fit <- function(object, formula, ..., evaluate = TRUE) {
  fit <- current_fit(object)
  changes <- match.call(expand.dots = FALSE)$...
  if (length(names(changes)[nzchar(names(changes))]) < length(changes) ||
        !(missing(formula) || inherits(formula, "formula"))) {
    abort("argument", "Name the arguments to change, as in `update(fit, delta = 20)`.")
  }
  # `formula.` is the argument's name in other methods.
  formula <- if (!missing(formula)) formula else if ("formula." %in% names(changes)) {
    ...elt(match("formula.", names(changes)))
  }
  is_change <- names(changes) != "formula."
  trend <- updated_trend(fit, formula, parent.frame())
  call <- as.list(fit$call)
  if (!is.null(formula)) {
    call$lambda <- str2lang(deparse1(trend))
  }
  call[names(changes)[is_change]] <- changes[is_change]
  call <- as.call(Filter(Negate(is.null), call))
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  refit <- do.call(estimator_of(fit), updated_arguments(fit, trend, list(...)[is_change]))
  refit$call <- call
  refit
}

#' @export
formula.spatmmc_fit <- function(x, ...) {
  fit <- current_fit(x)
  if (!has_trend(fit) && !is.null(fit$lambda)) {
    abort("lambda", "This fit's `lambda` is no formula. `predict()` gives its intensity.")
  }
  present_formula(fit, parent.frame())
}

estimator_of <- function(fit) {
  if (inherits(fit, "spatmmc_mmc")) mmc else fit_snapped
}

updated_arguments <- function(fit, trend, changes) {
  arguments <- c(list(X = fit$X), fit$arguments)
  if (!is.null(trend)) {
    arguments$lambda <- trend
  }
  arguments[names(changes)] <- changes
  if (inherits(arguments$lambda, "formula") && !"data" %in% names(changes)) {
    arguments$data <- if (has_trend(fit) && length(fit$lambda$covariates) > 0) fit$lambda$covariates
  }
  # NULL asks for the default; but `fit_snapped()` has none for `partition`.
  arguments[!vapply(arguments, is.null, TRUE) | names(arguments) == "partition"]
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
  if (!has_trend(fit) && !is.null(fit$lambda) && "." %in% all.vars(right_side)) {
    abort("lambda", "This fit's `lambda` is no formula, so `.` means nothing. Write it in full.")
  }
  written_in <- environment(formula)
  stats::update(present_formula(fit, if (is.null(written_in)) env else written_in), right_side)
}

without_response <- function(formula) {
  has_response <- length(formula) == 3
  if (!inherits(formula, "formula") || (has_response && !identical(formula[[2]], quote(.)))) {
    abort("lambda", "A trend has no response. Write the change as `~ . + x` or `. ~ . + x`.")
  }
  if (has_response) formula[-2] else formula
}

# Its names mean what they did when it was fitted. Any others are looked for in `env`.
present_formula <- function(fit, env) {
  if (!has_trend(fit)) {
    return(stats::as.formula("~1", env))
  }
  functions <- list2env(fit$lambda$functions, parent = env)
  stats::as.formula(fit$lambda$formula, list2env(fit$lambda$covariates, parent = functions))
}
