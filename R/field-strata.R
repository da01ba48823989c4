# One type of a field, or one against others, in the form of a fit whose maps are of just that.

#' Which types are meant?
#'
#' @param fit A field fit.
#' @param group,versus What the user gave.
#' @param is_relative Logical: whether a relative risk is wanted. That of cases is against their
#'   controls.
#' @param several Logical: whether `group` may have several types.
#' @return A list of `group` and `versus`, as integer vectors, either of which may be empty or
#'   absent.
#' @noRd
choose_strata <- function(fit, group, versus, is_relative = TRUE, several = FALSE) {
  chosen <- list(group = match_types(fit, if (!is_pooled(group)) group, "group"))
  chosen$versus <- match_types(fit, versus, "versus")
  if (is.null(group) || is.null(versus) && identical(chosen$group, cases_of(fit))) {
    chosen <- default_strata(fit, chosen$versus, is_relative)
  }
  if (length(chosen$group) > 1 && !several) {
    abort("group", "`group` must be one type, from ", quote_all(type_names(fit)), ".")
  }
  if (!is.null(versus) && (length(chosen$group) == 0 || any(chosen$group %in% chosen$versus))) {
    abort("versus", "`versus` must be other types than `group`.")
  }
  chosen
}

default_strata <- function(fit, versus, is_relative) {
  if (length(versus) > 0) {
    list(group = setdiff(seq_along(type_names(fit)), versus), versus = versus)
  } else if (!is.null(cases_of(fit))) {
    list(group = cases_of(fit), versus = if (is_relative) 2L)
  }
}

# Whether the user's `group` asks for all types together.
is_pooled <- function(group) {
  identical(group, NA)
}

# The type that is measured against controls, or `NULL`.
cases_of <- function(fit) {
  if (isTRUE(fit$strata$are_controls)) 1L
}

stratum_noun <- function(fit) {
  if (has_periods(fit)) "period" else "type"
}

type_names <- function(fit) {
  levels(fit$strata$values)
}

match_types <- function(fit, given, arg) {
  if (is.null(given)) {
    return(integer())
  }
  if (is.null(fit$strata)) {
    abort(arg, "`", arg, "` picks a type, and this fit has none. Fit them with `by`.")
  }
  found <- if (is.atomic(given)) match(as.character(given), type_names(fit))
  if (length(found) == 0 || anyNA(found)) {
    abort(
      arg, "`", arg, "` must be among ", quote_all(type_names(fit)), ", not ",
      describe_value(if (anyNA(found)) given[is.na(found)][1] else given), "."
    )
  }
  unique(found)
}

#' @param fit A field fit.
#' @param group,versus Those of `choose_strata()`. A ratio has a baseline of 1.
#' @noRd
view_of <- function(fit, group, versus = NULL) {
  if (length(group) == 0) {
    return(fit)
  }
  view <- with_refiner(fit)
  view$maps <- maps_of_strata(fit, fit$maps, group, versus)
  view$quarters <- if (!is.null(fit$quarters)) maps_of_strata(fit, fit$quarters, group, versus)
  view
}

#' As `field_at()`, with the relative risk
#'
#' @inheritParams field_at
#' @param chosen The result of `choose_strata()`.
#' @return That of `field_at()`, with each feature's `risk`, and a column of draws of its `risks`.
#' @noRd
risks_at <- function(fit, newdata, chosen) {
  fit <- with_refiner(fit)
  found <- field_at(view_of(fit, chosen$group), newdata)
  if (length(chosen$versus) == 0) {
    risks <- found$draws / rep(found$baseline, each = nrow(found$draws))
    return(c(found, list(risk = found$mean / found$baseline, risks = risks)))
  }
  # Types are compared by their densities, and periods by their rates.
  size <- function(stratum) if (has_periods(fit)) stratum$span[1] else stratum$totals
  totals <- function(set) Reduce(`+`, lapply(fit$strata$each[set], size))
  others <- field_at(view_of(fit, chosen$versus), found$layer)$draws
  risks <- found$draws / others * totals(chosen$versus) / totals(chosen$group)
  c(found, list(risk = exp(colMeans(log(risks))), risks = risks))
}

# The results of `one` for each type. It takes the type's view, which events are of that type, and
# its number.
for_each_type <- function(fit, one, groups = seq_along(type_names(fit))) {
  fit <- with_refiner(fit)
  lapply(stats::setNames(groups, type_names(fit)[groups]), function(group) {
    one(view_of(fit, group), as.integer(fit$strata$values) == group, group)
  })
}

# Each type and the others; but of two types, only the first.
type_contrasts <- function(fit) {
  all <- seq_along(type_names(fit))
  groups <- if (length(all) == 2) 1L else all
  lapply(stats::setNames(groups, type_names(fit)[groups]), function(group) {
    list(group = group, versus = setdiff(all, group))
  })
}

name_strata <- function(fit, set) {
  names <- type_names(fit)
  # A code such as 1 would read as the ratio's value.
  is_code <- grepl("^[-0-9.]+$", names) & !isTRUE(fit$strata$calendar$is_dated)
  names <- ifelse(is_code, paste(fit$strata$name, names), names)
  if (length(set) > 1 && length(set) == length(names) - 1) "the rest" else toString(names[set])
}
