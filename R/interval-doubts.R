# Why the clustering has no interval. Each gives the rest of a sentence that starts "phi cannot be
# identified", or NULL.

doubt_about_fit <- function(fit) {
  follow <- " The fit's warning says what to do."
  switch(fit$diagnosis,
    no_clustering = paste0(", because the fit finds no clustering beyond chance.", follow),
    unresolved = paste0(" at this cell size.", follow),
    collapsed = paste0(" by this fit, which collapsed.", follow),
    on_bound = paste0(" by this fit, which ended on a bound.", follow),
    if (is_beyond_reach(fit$coefficients, fit)) beyond_reach
  )
}

doubt_about_pilot <- function(parameters, diagnosis, fit) {
  by_pilot <- ": once the snapping is modelled, as by `fit_snapped()`, "
  if (diagnosis == "no_clustering") {
    paste0(by_pilot, "no clustering is left. This fit describes the duplicates.")
  } else if (diagnosis == "unresolved") {
    paste0(" at this cell size", by_pilot, "any range below a tenth of a cell fits.")
  } else if (is_beyond_reach(parameters, fit)) {
    beyond_reach
  }
}

is_beyond_reach <- function(parameters, fit) {
  parameters[[scale_name(fit$model)]] > 10 * fit$settings$rmax
}

beyond_reach <- paste(
  ": it is far beyond `rmax`, so the clustering cannot be told from a trend.",
  "`trend_profile()` shows whether a trend removes it."
)

doubt_about_refits <- function(outcomes, fit) {
  if (mean(outcomes == "unresolved") > 0.1) {
    paste0(
      " at this cell size: ", describe_outcomes(outcomes), ". Only finer cells or some exact ",
      "locations can tell."
    )
  } else if (mean(outcomes != "sound") > 0.5) {
    paste0(
      ", because fits like this one are unstable: ", describe_outcomes(outcomes), ". ",
      steadier_fit(fit)
    )
  }
}

describe_outcomes <- function(outcomes) {
  verbs <- c(
    collapsed = "collapsed", unresolved = "could not resolve the range", failed = "failed",
    no_clustering = "found no clustering", on_bound = "ended on a bound"
  )
  counts <- table(factor(outcomes, names(verbs)))
  paste0(
    "of ", count_of(length(outcomes), "refit"), " to simulated patterns, ",
    toString(paste(format_count(c(counts)), verbs)[counts > 0])
  )
}

#' Tell the user all that qualifies the intervals
#'
#' @param fit A fit.
#' @param refits The result of `bootstrap()`.
#' @param chosen Integer vector: which of `coef(fit, "all")` are wanted.
#' @param level Number or `NULL`.
#' @noRd
report_refits <- function(fit, refits, chosen, level = NULL) {
  is_open <- !is.null(refits$doubt) && any(is_clustering(fit, chosen))
  if (is_open) {
    warn("unidentified", scale_name(fit$model), " cannot be identified", refits$doubt)
  }
  has_clustering <- !is_open && any(is_clustering(fit, chosen))
  is_lost <- if (has_clustering) refits$outcomes != "sound" else refits$outcomes == "failed"
  if (any(is_lost)) {
    is_many <- mean(is_lost) > 0.25
    (if (is_many || !is.null(refits$failure)) warn else inform)(
      "resampling", sub("^of", "Of", describe_outcomes(replace(refits$outcomes, !is_lost, ""))),
      ". The intervals are from the rest",
      if (is_many) paste(", and may be too short.", steadier_fit(fit)) else ".",
      if (!is.null(refits$failure)) paste(" The first failure was:", refits$failure)
    )
  }
  needed <- if (has_clustering && !is.null(level)) least_replicates(level) else 0
  if (needed > length(is_lost)) {
    warn(
      "nsim", "With ", count_of(length(is_lost), "refit"), " the interval is too short for a ",
      "level of ", level, ". Raise `nsim` to at least ", format_count(needed), ", or lower `level`."
    )
  }
}
