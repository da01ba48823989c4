# A formula's terms, in a form that means the same for any values of their covariates.

#' Replace all that an expression takes from its data as a whole, such as `mean(x)`, by its value
#'
#' @param code An expression.
#' @param columns A data frame of the covariates, on the pieces.
#' @param env Where the formula was written.
#' @return An expression. If the values of some rows still depend on the others, as ranks do, it
#'   raises an error when it is evaluated.
#' @noRd
frozen_code <- function(code, columns, env) {
  # Code that fails is left to raise its own error.
  value <- if (is.call(code)) value_in(code, columns, env)
  if (NROW(value) != nrow(columns)) {
    return(code)
  }
  frozen <- with_summaries(code, columns, env)
  rows <- unique(round(seq(1, nrow(columns), length.out = 9)))
  some <- value_in(frozen, columns[rows, , drop = FALSE], env)
  wanted <- as.matrix(value)[rows, ]
  if (!is.null(some) && isTRUE(all.equal(c(as.matrix(some)), c(wanted)))) {
    return(frozen)
  }
  call("stop", call. = FALSE, paste0(
    "`", deparse1(code), "` depends on all of the values at once, so it has no effect at new ",
    "ones. Work it out beforehand, as a covariate of its own."
  ))
}

# `NULL` for a part that means nothing on its own, such as the body of a function.
value_in <- function(code, columns, env) {
  on_failure(suppressWarnings(eval(code, columns, env)), function(cause) NULL)
}

with_summaries <- function(code, columns, env) {
  value <- if (any(all.vars(code) %in% names(columns))) value_in(code, columns, env)
  if (NROW(value) != nrow(columns)) {
    return(if (is.atomic(value) && length(value) > 0) value else code)
  }
  for (k in setdiff(which(vapply(code, is.call, TRUE)), 1)) {
    code[[k]] <- with_summaries(code[[k]], columns, env)
  }
  if (identical(code[[1]], quote(cut))) with_breaks(code, columns, env) else
    stats::makepredictcall(value, code)
}

# `cut()` spaces a number of intervals over the range, which it widens by a thousandth.
with_breaks <- function(code, columns, env) {
  code <- match.call(cut.default, code)
  count <- value_in(code$breaks, columns, env)
  if (length(count) == 1) {
    ends <- range(value_in(code$x, columns, env))
    code$breaks <- seq(ends[1], ends[2], length.out = count + 1) +
      c(-1, rep(0, count - 1), 1) * diff(ends) / 1000
  }
  code
}

# The names in an expression that are used only as the labels of groups, as in `factor(id)`.
labelling_names <- function(code) {
  others <- function(code) {
    if (!is.call(code)) {
      return(all.vars(code))
    }
    is_label <- deparse1(code[[1]]) %in% c("factor", "as.factor", "as.character") &&
      length(code) == 2 && is.name(code[[2]])
    if (!is_label) unlist(lapply(as.list(code)[-1], others))
  }
  setdiff(all.vars(code), others(code))
}
