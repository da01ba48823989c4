# Whether the chance of being snapped depends on a trend's covariates, which biases their slopes.

#' Warn if the cells' snapped shares follow covariates that also vary within the cells
#'
#' The trend takes a cell's snapped events to lie as its other events do. Where they do not, better
#' geocoding passes for a higher risk.
#'
#' @param lambda The result of `resolve_lambda()`.
#' @param pattern The result of `prepare_pattern()`.
#' @param snapping The result of `as_snapping()`.
#' @noRd
warn_if_precision_varies <- function(lambda, pattern, snapping) {
  is_snapped <- is_snapped_class(snapping)[snapping$classes]
  has_slopes <- inherits(lambda, "spatmmc_trend") && length(lambda$coefficients) > 1
  if (!has_slopes || isTRUE(advising$is_off) || min(tabulate(1 + is_snapped, 2)) < 10) {
    return(invisible())
  }
  partition <- main_partition(snapping)
  terms <- matrix(lambda$design$terms, length(lambda$design$inside))
  terms <- terms[, -ncol(terms), drop = FALSE]
  cells <- cells_at(partition, design_places(lambda$design))
  of_rows <- match(cells, unique(cells))
  means <- rowsum(terms, of_rows) / tabulate(of_rows)
  # The terms are orthonormal, so this is about the share of a term's variance that is within cells.
  if (sum(colMeans((terms - means[of_rows, , drop = FALSE])^2)) < 0.05) {
    return(invisible())
  }
  of_events <- match(cells_at(partition, coordinates_of(pattern$X)), unique(cells))
  counts <- cbind(tabulate(of_events[is_snapped], nrow(means)), tabulate(of_events, nrow(means)))
  has_events <- counts[, 2] > 0
  if (isTRUE(test_shares(counts[has_events, ], means[has_events, , drop = FALSE]) < 0.001)) {
    warn(
      "precision", "The share of events that are snapped depends on the covariates of `lambda`, ",
      "so better geocoding passes for a higher risk, and the trend's slopes are biased. For the ",
      "slopes, use `fit_field()`, which allows for that."
    )
  }
}

# The p-value of a quasi-binomial regression. `counts` has each cell's snapped events, and all.
test_shares <- function(counts, terms) {
  if (NROW(terms) < ncol(terms) + 5) {
    return(NA)
  }
  fit <- suppressWarnings(stats::glm.fit(
    cbind(1, terms), counts[, 1] / counts[, 2], counts[, 2], family = stats::quasibinomial()
  ))
  dispersion <- max(1, sum(fit$weights * fit$residuals^2) / fit$df.residual)
  ratio <- (fit$null.deviance - fit$deviance) / max(fit$rank - 1, 1) / dispersion
  stats::pf(ratio, max(fit$rank - 1, 1), fit$df.residual, lower.tail = FALSE)
}

# Something that is equal for places in the same cell.
cells_at <- function(partition, places) {
  if (partition_kind(partition) != "lattice") {
    return(core(rs_zones_at(partition_for_core(partition), points_for_core(places))))
  }
  steps <- function(axis) (places[[axis]] - partition$origin[axis]) %/% partition$side
  steps(1) + 1i * steps(2)
}

# A place for each row of a trend's design.
design_places <- function(design) {
  if (!is.null(design$pieces)) {
    return(design$pieces[c("x", "y")])
  }
  along <- function(range, index, count) range[1] + diff(range) * (index + 0.5) / count
  index <- design$inside - 1
  list(
    x = along(design$xrange, index %/% design$rows, length(design$nearest) / design$rows),
    y = along(design$yrange, index %% design$rows, design$rows)
  )
}
