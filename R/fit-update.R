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
  trend <- updated_trend(fit, if (!missing(formula)) formula, parent.frame())
  call <- as.list(fit$call)
  if (!missing(formula)) {
    call$lambda <- str2lang(deparse1(trend))
  }
  call[names(changes)] <- changes
  call <- as.call(call)
  if (!check_flag(evaluate, "evaluate")) {
    return(call)
  }
  estimator <- if (inherits(fit, "spatmmc_mmc")) mmc else fit_snapped
  refit <- do.call(estimator, updated_arguments(fit, trend, list(...)))
  refit$call <- call
  refit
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
  arguments
}

# The formula to refit with, or NULL if there is none.
updated_trend <- function(fit, formula, env) {
  if (!has_trend(fit) && !is.null(fit$lambda) && "." %in% all.vars(formula)) {
    abort("lambda", "This fit's `lambda` is no formula, so `.` means nothing. Write it in full.")
  }
  present <- stats::as.formula(if (has_trend(fit)) fit$lambda$formula else "~1", env)
  if (!is.null(formula)) stats::update(present, formula) else if (has_trend(fit)) present
}
