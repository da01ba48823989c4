# goodness_of_fit() for a fit in space and time.

#' @param fit A fit from `fit_spacetime()`.
#' @param nsim,level Numbers, checked.
#' @return The fields of a `spatmmc_envelope`.
#' @noRd
interaction_envelope <- function(fit, nsim, level) {
  model <- dated_fit_for_core(fit)
  lags <- lags_to_compare(fit, model$clock)
  distances <- distances_to_compare(fit, lags[1] / model$clock$bulk)
  found <- core(rs_compare_dated_fit(
    model$handle, model$snapping, model$parameters,
    knox_for_core(distances, lags, model$clock, nsim)
  ))
  warn_if_truncated(found$truncation, fit)
  # Pairs up to each lag show a misfit far more often than those of each band of lag alone.
  pairs <- lapply(found[c("observed", "expected")], function(counts) {
    matrix(lower.tri(diag(length(lags)), TRUE) %*% matrix(counts, length(lags)), ncol = nsim + 1)
  })
  is_judged <- rowMeans(pairs$expected) >= 1
  if (!any(is_judged)) {
    abort(
      "fit", "Too few pairs with different dates are within the fit's `rmax` and `lag_max` for a ",
      "test. Raise them with `update()`."
    )
  }
  # The root steadies the variance of a count, and half a pair that of an almost empty band.
  roots <- sqrt((pairs$observed + 0.5) / (pairs$expected + 0.5))[is_judged, , drop = FALSE]
  envelope <- global_envelope(roots, level)
  residuals <- roots - envelope$limits$central
  spread <- pmax(sqrt(rowMeans(residuals^2)), .Machine$double.xmin)
  bands <- data.frame(r = rep(distances, each = length(lags)), lag = lags)[is_judged, ]
  list(
    p_value = envelope$p_value, nsim = as.integer(nsim), level = level,
    curves = data.frame(
      bands, observed = roots[, 1]^2, lapply(envelope$limits, function(root) pmax(root, 0)^2),
      deviation = residuals[, 1] / spread, row.names = NULL
    ),
    unit = unit_label(fit$X), lag_unit = fit$clock$unit,
    critical = max((envelope$limits$upper - envelope$limits$central) / spread)
  )
}

# From well within a cluster's duration, if the dates allow it, to the fit's longest lag.
lags_to_compare <- function(fit, clock) {
  longest <- fit$settings$lag_max
  shortest <- min(coef(fit)[["tau"]] / 3, longest / 27)
  step <- clock$tick / clock$per_unit
  if (clock$resolution > 0 && clock$resolution <= step) {
    return(unique(step * floor(band_ends(max(shortest / step, 1), longest / step + 1e-6, 4))))
  }
  # With vague dates, the first band can be the pairs of one period.
  band_ends(max(shortest, clock$resolution / 2), longest, 4)
}

#' The first band is to expect a few pairs of the best known events at the shortest lags
#'
#' @param fit A fit.
#' @param soon Number: the shortest band of lag, as a share of the period.
#' @noRd
distances_to_compare <- function(fit, soon) {
  rmax <- fit$settings$rmax
  resolution <- resolution_of(fit$snapping)
  is_precise <- class_widths(fit$snapping) <= resolution
  places <- lapply(coordinates_of(fit$X), `[`, is_precise)
  shortest <- distance_of_share(places, 3 / (sum(is_precise)^2 * soon))
  band_ends(min(max(shortest, 0.7 * resolution, rmax / 400), rmax / 3), rmax, 8)
}

# At most `count` rounded ends in a geometric series, each at least about 1.5 times the last.
band_ends <- function(first, last, count) {
  count <- max(min(count, 1 + floor(log(last / first, 1.5))), 1)
  c(signif(exp(seq(log(first), log(last), length.out = count)), 2)[-count], last)
}

has_lags <- function(envelope) {
  !is.null(envelope$curves$lag)
}

print_interaction_envelope <- function(x) {
  cat(
    "Global envelope test of the interaction of place and time\n",
    "  p = ", format_number(x$p_value, 2), ", from ", x$nsim,
    " simulations recorded as the data were\n", sep = ""
  )
  if (x$p_value <= 1 - x$level + 1e-9) {
    worst <- x$curves[which.max(abs(x$curves$deviation)), ]
    print_paragraphs(paste0(
      "The model is furthest from the data at lags up to ", with_unit(worst$lag, x$lag_unit),
      ", in the band of distance that ends at ", with_unit(worst$r, x$unit), ". The data have ",
      format_number(worst$observed, 3), " times the pairs that chance gives there, and the model ",
      format_number(worst$central, 3), " times."
    ))
  }
}

# In standard deviations, so that one envelope serves all the lags.
interaction_picture <- function(x, scale) {
  if (!identical(scale, c("L", "K"))) {
    abort("scale", "The test of a fit in space and time has no K-function. Leave out `scale`.")
  }
  curves <- x$curves
  r <- unique(curves$r)
  colours <- safe_colours[c("vermillion", "orange", "green", "blue")]
  lags <- sort(unique(curves$lag))
  lines <- Map(function(lag, colour) {
    own <- curves[curves$lag == lag, ]
    label <- paste0(if (lag == lags[1]) "Lag up to ", with_unit(lag, x$lag_unit))
    curve_line(label, r, own$deviation[match(r, own$r)], colour)
  }, lags, colours[seq_along(lags)])
  curve_picture(
    lines,
    list(
      x = range(r), lower = rep(-x$critical, 2), upper = rep(x$critical, 2),
      label = paste(format_percent(x$level), "envelope")
    ),
    list(
      main = paste("p =", format_number(x$p_value, 2)), xlab = axis_label("Distance", x$unit),
      ylab = "Excess pairs (standard deviations)", log = "x"
    ),
    chance = 0
  )
}
