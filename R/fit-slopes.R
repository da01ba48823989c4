# What a fit's slopes mean, in words. `table` is as in R/fit-meaning.R.

# A coefficient of a spline or a polynomial means nothing on its own.
is_curve_term <- function(names) {
  bases <- sub("^I[(](.*)\\^[0-9]+[)]$", "\\1", names)
  # The polynomial contrasts of an ordered factor start with one that ends in ".L".
  is_contrast <- grepl("[.][LQC]$", names) & sub(".$", "L", names) %in% names
  grepl("(^|:)(ns|bs|poly|polym|rcs)[(]|\\^[0-9]+$", names) | is_contrast |
    bases %in% bases[duplicated(bases)]
}

plain_slopes <- function(table) {
  table[rownames(table) != "(Intercept)" & !is_curve_term(rownames(table)), , drop = FALSE]
}

# Such as "elev 1.2 (1.1 to 1.4); grad 0.8 (0.5 to 1.3)", or `NULL` if there are no slopes.
list_factors <- function(table) {
  slopes <- exp(plain_slopes(table))
  if (nrow(slopes) > 0) {
    # A slope per metre can be very near 0, so its factor needs more digits.
    digits <- pmin(2 + pmax(0, ceiling(-log10(abs(slopes[, 1] - 1)))), 8)
    shown <- function(column) mapply(format_number, slopes[, column], digits)
    paste0(
      rownames(slopes), " ", shown(1),
      if (ncol(slopes) > 1) paste0(" (", shown(3), " to ", shown(4), ")"), collapse = "; "
    )
  }
}

explain_slopes <- function(table, opening = "These are the rate ratios") {
  factors <- list_factors(table)
  sentences <- c(
    if (!is.null(factors)) {
      paste0(
        opening, ": ", factors, ". Each multiplies the expected events for one more unit of a ",
        "number, or for a category in place of the first."
      )
    },
    if (any(is_curve_term(rownames(table)))) {
      paste(
        "The coefficients of a spline, a polynomial or an ordered factor are not rate ratios, and",
        "say little one by one."
      )
    }
  )
  if (length(sentences) > 0) paste(sentences, collapse = " ")
}

#' @param fit A field fit.
#' @param table,marginal The matrices of its summary. The second may be `NULL`.
#' @return A character vector of paragraphs.
#' @noRd
explain_regression <- function(fit, table, marginal) {
  trend <- table[setdiff(term_groups(fit)$trend, varying_slopes(fit)), , drop = FALSE]
  has_curves <- length(fit$regression$smooths) > 0 || any(is_curve_term(rownames(table)))
  has_offset <- if (has_trend(fit)) grepl("offset(", fit$lambda$formula, fixed = TRUE) else
    !is.null(fit$lambda)
  c(
    if (has_polygon_counts(fit) && !has_offset) {
      paste(
        "There is no offset, so rates are per unit of area: a polygon twice as large is expected",
        "to have twice the count. For rates per head, add `offset(log(population))`."
      )
    },
    explain_slopes(trend, "The local rate ratios compare nearby places"),
    if (length(fit$strata$columns) > 0) {
      paste0(
        "A term that ends in a ", stratum_noun(fit), " is its factor over that of ",
        name_strata(fit, 1), ". The others are those of all events together."
      )
    },
    explain_changes(table[varying_slopes(fit), , drop = FALSE]),
    if (!is.null(marginal)) {
      explain_marginal(plain_slopes(trend[seq_len(nrow(marginal)), ]), plain_slopes(marginal))
    },
    if (has_curves) "To read a smooth, a spline or groups, use `plot(fit, \"effects\")`.",
    explain_precision(utils::tail(table, length(fit$regression$snapped_terms)))
  )
}

explain_changes <- function(table) {
  factors <- list_factors(table)
  if (!is.null(factors)) {
    paste0(
      "Where a term rose by one unit over time, the expected events changed by this factor, ",
      "beyond their change elsewhere: ", factors, ". That is the term's effect only if those ",
      "places would otherwise have changed like the rest; see `?spatmmc_periods`."
    )
  }
}

explain_marginal <- function(given, marginal) {
  if (nrow(marginal) == 0) {
    return(NULL)
  }
  is_outside <- function(a, b) a[, 1] < b[, 3] | a[, 1] > b[, 4]
  # Chance alone often puts one estimate outside the other's interval, if that is much narrower.
  differs <- is_outside(given, marginal) & is_outside(marginal, given)
  paste0(
    "The marginal rate ratios compare places across the whole window: ", list_factors(marginal),
    ". `glm()` would find these at the true places, with area or your offset as the exposure.",
    if (any(differs)) {
      paste0(
        " The two disagree for ", toString(rownames(given)[differs]), ": its broad pattern is not ",
        "matched by differences between nearby places. Report the marginal slope to say where ",
        "events are more common, and do not read either as a cause; see `?spatmmc_regression`."
      )
    }
  )
}

explain_precision <- function(table) {
  rownames(table) <- sub("^snapped_", "", rownames(table))
  factors <- list_factors(table)
  if (!is.null(factors)) {
    paste0(
      "One unit more multiplies the odds that an event is snapped by: ", factors, ". The slopes ",
      "above allow for that."
    )
  }
}
