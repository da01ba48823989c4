# The methods of a fit by `fit_snapped()`, for the generics in fit-generics.R.
# nolint start: object_name_linter, object_length_linter. It knows only this file's generics.

#' @export
describe_method.spatmmc_snapped <- function(fit) "modelling the snapping"

#' @export
describe_setup.spatmmc_snapped <- function(fit) {
  c(Classes = fit$snapping$source, describe_snapping(fit$snapping, unit_label(fit$X)))
}

#' @export
describe_objective.spatmmc_snapped <- function(fit) {
  c(Weights = paste("down to a quarter at", with_unit(signif(fit$range, 3), unit_label(fit$X))))
}

# Under a kernel, `fit_snapped()` fits only the shape of the pair correlation. A misfit of that
# shape can be traded for a low level and huge clusters.
#' @export
describe_misfit.spatmmc_snapped <- function(fit, pattern) {
  if (!is_kernel(fit$lambda) || fit$diagnosis != "sound") {
    return(NULL)
  }
  rmax <- fit$settings$rmax
  settings <- list(statistic = "K", correction = "isotropic", renormalise = TRUE)
  observed <- empirical_curve(pattern, event_intensity(fit$lambda, pattern), c(0, rmax), settings)
  factor <- fitted_k(fit)(rmax) / observed$empirical[2]
  if (isTRUE(factor > 2)) {
    paste0(
      "The fitted model has ", format_number(factor, 2), " times as many pairs within ",
      with_unit(signif(rmax, 3), unit_label(fit$X)), " as the data. It matches only the fall of ",
      "the clustering at short distances, so the estimates are likely too large. `mmc()` matches ",
      "the total: compare it, or add covariates such as population."
    )
  }
}

#' @export
fit_picture.spatmmc_snapped <- function(fit, scale, recorded = TRUE) {
  events <- list(pattern = unchecked(prepare_pattern(fit$X)), snapping = fit$snapping)
  events$rules <- if (!is.null(fit$lambda)) list(rule_for_pairs(fit$lambda, events$pattern))
  curve <- free_curve("pcf", events, NULL, fit$settings$rmax, 0.95)
  picture <- free_curve_picture(curve, recorded, fit)
  picture$axes$main <- fit_title(fit)
  picture
}

#' @export
curve_of.spatmmc_snapped <- function(fit, r, statistic) fitted_level(fit) * NextMethod()

# The factor on the whole pair correlation, which only this estimator fits, and only under a kernel.
fitted_level <- function(fit) {
  if (!anyNA(fit[["level"]])) {
    return(c(fit[["level"]], 1)[1])
  }
  refit_with_kernel(fit, unchecked(prepare_pattern(fit$X)), fit$lambda)$level
}

# Observed and fitted pairs, relative to no clustering, by how many of the two were snapped.
draw_pairs <- function(fit, ...) {
  is_cell <- vapply(fit$snapping$precisions, has_cells, TRUE)
  pairs <- fit$pairs
  kind <- is_cell[pairs$first] + is_cell[pairs$second] + 1
  last <- min(fit$settings$rmax, 5 * fit$range)
  # The shortest bands hold too few pairs to show one by one.
  band <- ifelse(pairs$distance == 0, 0, ceiling(20 * pairs$distance / last))
  sums <- cbind(pairs[c("observed", "fitted", "poisson")], moment = pairs$distance * pairs$poisson)
  pooled <- stats::aggregate(sums, list(kind = kind, band = band), sum)
  pooled <- pooled[pooled$band <= 20 | pooled$band == min(pooled$band[pooled$band > 0], Inf), ]
  ratios <- pooled[c("observed", "fitted")] / pooled$poisson
  distance <- pooled$moment / pooled$poisson
  open_plot(list(
    x = range(0, distance), y = range(1, unlist(ratios)[unlist(ratios) > 0]), log = "y", las = 1,
    main = fit_title(fit), xlab = axis_label("Recorded distance", unit_label(fit$X)),
    ylab = "Pairs, relative to no clustering"
  ), ...)
  graphics::abline(h = 1, lty = 3, col = "grey45")
  colours <- safe_colours[c("black", "blue", "vermillion")]
  symbols <- c(16, 17, 15)
  kinds <- sort(unique(pooled$kind))
  for (k in kinds) {
    graphics::lines(distance[pooled$kind == k], ratios$fitted[pooled$kind == k], col = colours[k])
  }
  graphics::points(
    distance, ratios$observed, col = colours[pooled$kind], pch = symbols[pooled$kind]
  )
  graphics::legend(
    "topright", c("Neither in a cell", "One in a cell", "Both in cells")[kinds],
    col = colours[kinds], pch = symbols[kinds], lty = 1, bty = "n", cex = 0.9,
    title = "Points observed, lines fitted", inset = 0.02
  )
}

#' @export
estimator_of.spatmmc_snapped <- function(fit) fit_snapped

#' @export
has_free_level.spatmmc_snapped <- function(fit) TRUE

#' @export
refit_with_kernel.spatmmc_snapped <- function(fit, pattern, kernel) {
  fit_censored(pattern, fit$snapping, kernel, fit$settings, fit$model)
}

# It barely depends on the bandwidth of `kernel_auto()`, and keeping that halves the time.
#' @export
estimator_to_repeat.spatmmc_snapped <- function(fit, pattern) {
  censored_for_core(fit$settings, fit$model, intensity_rule(fit$lambda, pattern))
}

#' @export
spike_cause.spatmmc_snapped <- function(fit, pattern) {
  list(
    text = describe_heavy_piles(fit, pattern), remedies = "auto_kernel",
    otherwise = needs_finer_cells
  )
}
# nolint end
