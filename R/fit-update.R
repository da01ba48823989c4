#' @rdname spatmmc_fit
#' @param formula A formula: the new `lambda`. A `.` in it stands for the terms of the present
#'   formula.
#' @param evaluate Logical: `TRUE` fits the model again, and `FALSE` only returns the updated call.
#' @export
update.spatmmc_fit <- function(object, formula, ..., evaluate = TRUE) {
  fit <- current_fit_or_field(object)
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
  values <- list(...)[is_change]
  call <- updated_call(fit, c(if (!is.null(formula)) list(lambda = trend), changes[is_change]))
  if ("lambda" %in% names(values) && !inherits(values$lambda, "formula")) {
    call$data <- NULL
  }
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  refit <- do.call(estimator_of(fit), updated_arguments(fit, trend, values))
  refit$call <- call
  refit
}

#' @export
update.spatmmc_field <- update.spatmmc_fit

updated_call <- function(fit, changes) {
  call <- as.list(fit$call)
  # A formula is stored as its text, without its environment.
  call[names(changes)] <- lapply(changes, function(change) {
    if (inherits(change, "formula")) str2lang(deparse1(change)) else change
  })
  as.call(Filter(Negate(is.null), call))
}

# `as.formula()` passes its `env`. A fit in space and time has no trend, like one with a constant.
formula_of_fit <- function(x, ..., env = parent.frame()) {
  check_dots_empty(...)
  fit <- current_any_fit(x)
  if (!has_trend(fit) && !is.null(fit$lambda)) {
    abort("lambda", "This fit's `lambda` is no formula. `predict()` gives its intensity.")
  }
  present_formula(fit, env)
}

terms_of_fit <- function(x, ...) {
  check_dots_empty(...)
  stats::terms(formula_of_fit(x, env = parent.frame()))
}
