#' @inheritParams fit_field
#' @param pattern The result of `prepare_pattern()`.
#' @param baseline The result of `resolve_baseline()`.
#' @return A list, with only the `priors` that were given.
#' @noRd
field_settings <- function(pattern, baseline, eps, long, nugget, priors, chains, ess, max_iter) {
  long <- check_flag(long, "long")
  nugget <- if (!is.null(nugget)) check_flag(nugget, "nugget")
  table <- field_parameters()
  has_change <- length(baseline$spans) > 0
  switches <- part_switches(list(
    long = long, nugget = nugget, types = length(baseline$labels) > 0 && !has_change,
    change = has_change
  ))
  allowed <- table$name[!table$part %in% names(switches)[!switches]]
  allowed <- c(
    allowed, names(c(baseline$trend$penalties, baseline$precision$penalties)),
    if (!is.null(baseline$precision)) "snapped_variance"
  )
  if (isTRUE(attr(priors, "are_inherited"))) {
    priors <- priors[names(priors) %in% allowed]
  }
  is_named <- length(intersect(names(priors), allowed)) == length(priors)
  if (!is_named || !is.null(priors) && !is.list(priors)) {
    abort("priors", "`priors` must be a list named from ", quote_all(allowed), ".")
  }
  list(
    eps = eps, long = long,
    nugget = if (is.null(priors$nugget)) nugget else TRUE,
    priors = Map(check_prior, priors, names(priors), MoreArgs = list(pattern)),
    chains = check_count(chains, "chains", 64), ess = check_count(ess, "ess", 4000),
    max_iter = check_count(max_iter, "max_iter", limits$replicates, least = 10)
  )
}

check_prior <- function(prior, name, pattern) {
  is_length <- field_parameters(name)$is_length
  medians <- if (is_length) c(1e-5, 10) * sqrt(pattern$area) else c(1e-4, 100)
  is_usable <- is.numeric(prior) && length(prior) == 2 &&
    isTRUE(all(prior[1] >= medians[1], prior[2] > 0, prior <= c(medians[2], 3)))
  if (!is_usable) {
    abort(
      "priors", "The prior of ", name, " must be a median, from ",
      format_number(medians[1], 2), " to ", format_length(medians[2], if (is_length) pattern$X, 2),
      ", and the standard deviation of its log, which is above 0 and at most 3."
    )
  }
  as.double(prior)
}
