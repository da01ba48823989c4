# Choosing among a fit's coefficients, in one way for every kind of fit.

#' @param fit Any fit.
#' @return A list of positions in `coef(fit, "all")`: the `clustering`, the `trend`, a field's
#'   `precision`, and `all`.
#' @noRd
term_groups <- function(fit) {
  terms <- term_names(fit)
  is_field <- inherits(fit, "spatmmc_field")
  # A field's covariance has more parameters than those of its clusters.
  parameters <- if (is_field) match(names(fit$settings$priors), terms) else
    seq_along(fit$coefficients)
  last <- utils::tail(seq_along(terms), length(fit$regression$snapped_terms))
  groups <- list(
    clustering = if (is_field) match(c("phi", "sigma2"), terms) else parameters,
    trend = seq_along(terms)[-c(parameters, last)], all = seq_along(terms)
  )
  # A covariate may have that name.
  c(groups, if (is_field && !"precision" %in% terms) list(precision = last))
}

term_names <- function(fit) {
  if (inherits(fit, "spatmmc_field")) {
    return(colnames(fit$draws))
  }
  names(c(fit$coefficients, if (has_trend(fit)) fit$lambda$coefficients))
}

#' Which of `coef(fit, "all")` are meant?
#'
#' @param fit Any fit.
#' @param parm What the user gave.
#' @noRd
choose_terms <- function(fit, parm) {
  groups <- term_groups(fit)
  parm <- if (is.null(parm)) "clustering" else parm
  if (!is.character(parm) || length(parm) != 1 || !parm %in% names(groups)) {
    return(match_terms(parm, term_names(fit)))
  }
  if (parm == "precision" && length(groups$precision) == 0) {
    abort_no_precision("which")
  }
  if (length(groups[[parm]]) == 0) {
    abort(
      "which", "This fit has no trend coefficients. ",
      if (inherits(fit, "spatmmc_spacetime")) "Any trend cancels in it." else
        "Give a formula as `lambda`."
    )
  }
  groups[[parm]]
}

abort_no_precision <- function(topic) {
  abort(
    topic, "This fit has no model of the precision. That needs covariates, and both snapped ",
    "events and others; see `precision` in `?fit_field`."
  )
}

# For `coef()`, whose `complete` is about aliased terms, of which a fit has none.
choose_group <- function(fit, which, complete) {
  check_flag(complete, "complete")
  choose_terms(fit, check_choice(which, "which", c("clustering", "trend", "all")))
}

# By name, by number, or by the negative numbers of those to leave out.
match_terms <- function(parm, terms) {
  numbers <- seq_along(terms)
  chosen <- if (is.numeric(parm)) {
    if (all(parm %in% -numbers)) numbers[parm] else match(parm, numbers)
  } else if (is.atomic(parm)) {
    match(parm, terms)
  }
  if (length(chosen) == 0 || anyNA(chosen)) {
    abort("parm", "`parm` must be among ", quote_all(terms), ", or \"trend\" or \"all\".")
  }
  chosen
}
