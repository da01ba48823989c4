#' Test whether a fit describes its data
#'
#' Simulates from the fit, snaps each pattern as the data were snapped, estimates its intensity, and
#' compares the K-functions with that of the data, duplicates and all. For a field, use
#' `method = "districts"` instead, which is far more likely to find a fault.
#'
#' The test is global. Each curve \eqn{L = \sqrt{K / \pi}}{L = sqrt(K / pi)} is scored by its
#' largest deviation from the mean of all the curves, in standard deviations. The p-value is the
#' share of scores that reach the data's, so the data leave the envelope exactly when it is at most
#' `1 - level`. The parameters were fitted to the same data, which makes the test conservative.
#'
#' For [fit_field()] each pattern has a new field, so the test asks whether a Gaussian field can
#' make clusters like the data's. It compares the logarithm of K, without the baseline, from two
#' pixels on.
#'
#' @section Held-out districts:
#' With `method = "districts"`, a field is fitted again five times, each time without a random fifth
#' of the districts, whose counts it then predicts. A district's *quantile residual* says where its
#' count falls in that prediction, on the scale of a standard normal variable: above 2, it has
#' surprisingly many events. The test asks whether the residuals are standard normal, by the
#' Anderson-Darling statistic. It rejects, for example, if some districts do not report, or if
#' neighbours differ more sharply than the field allows. `plot()` maps the residuals, and draws
#' their quantiles.
#'
#' An event counts in the district that holds its place, or the centre of its cell. Events that are
#' known only to much larger areas, such as provinces, are neither fitted nor counted. The
#' check takes two to three times as long as the fit. Its folds and its
#' residuals are random, so use `set.seed()` to repeat it.
#'
#' @section Fits in space and time:
#' For [fit_spacetime()] the test asks whether one range, one strength and one duration describe how
#' place and time interact. It rejects, for example, if brief clusters on one street lie within slow
#' ones that cover a district. The patterns are those of [simulate.spatmmc_spacetime()] with
#' `snap = TRUE`.
#'
#' The pairs are counted in up to eight bands of distance, and within each of up to four lags, as
#' far as the fit's `rmax` and `lag_max`. Each count is divided by the count that is expected if
#' place and time were unrelated, after adding half a pair to both. The square roots of these ratios
#' are compared, all at once. Pairs of the same day or instant are left out, and so is a count that
#' expects less than one pair. The distance of a pair with a snapped event is the root mean square
#' over its cell. A band of distance with over a million pairs uses a random part of the events.
#'
#' The plot has a line for each lag. It shows how far the data's ratio is from the simulated ones,
#' in standard deviations. A line above the envelope means that the data have more pairs there than
#' the model gives.
#'
#' The test takes `nsim` times as long as one simulation. That is seconds for a few thousand events,
#' but it can be minutes for tens of thousands, or if `sigma2` is above 3.
#'
#' @param fit A fit from [fit_field()], [fit_snapped()], [fit_spacetime()] or [mmc()].
#' @param nsim A whole number: the simulated patterns, at least 19.
#' @param level A number: the coverage of the envelope, or of the districts' limits.
#' @param method String: `"pairs"` or, for a field, `"districts"`. Giving `regions` implies that.
#' @inheritParams predict.spatmmc_field
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @return A list that prints and plots, with the `p_value` and a data frame `curves` of `r` and the
#'   `observed`, `central`, `lower` and `upper` K. For a fit in space and time, `curves` has a row
#'   for each count, with its longest distance `r` and `lag`; those four columns are ratios of
#'   pairs, and `deviation` is the height in the plot.
#'
#'   For districts, the list has the `p_value` and a table `districts`. That has the `observed`
#'   count, the median `expected`, the `lower` and `upper` limits of the prediction, and the
#'   `residual`.
#' @references Dunn, P. K. and Smyth, G. K. (1996) Randomized quantile residuals. *Journal of
#'   Computational and Graphical Statistics* 5, 236-244.
#'
#'   Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017) Global
#'   envelope tests for spatial processes. *Journal of the Royal Statistical Society B* 79, 381-404.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' test <- goodness_of_fit(fit_snapped(X, partition = 50), nsim = 39)
#' test
#' plot(test)
#'
#' dated <- simulate_spacetime(spatstat.geom::square(20), 0.5, 1, 14, 5, c(0, 365), eps = 0.25)
#' plot(goodness_of_fit(fit_spacetime(dated), nsim = 39))
#' @export
goodness_of_fit <- function(fit, nsim = 199, level = 0.95, ...,
                            method = c("pairs", "districts"), regions = NULL) {
  check_dots_empty(...)
  fit <- current_any_fit(fit)
  level <- check_level(level)
  method <- if (missing(method) && !is.null(regions)) "districts" else
    check_choice(method, "method", c("pairs", "districts"))
  if (method == "districts") {
    warn_if_given("nsim", "`method = \"pairs\"`")
    return(check_districts(fit, regions, level))
  }
  if (!is.null(regions)) {
    warn_if_given("regions", "`method = \"districts\"`")
  }
  nsim <- check_count(nsim, "nsim", 1e5, least = least_replicates(level))
  test <- if (inherits(fit, "spatmmc_spacetime")) interaction_envelope else k_envelope
  structure(test(fit, nsim, level), class = "spatmmc_envelope")
}

k_envelope <- function(fit, nsim, level) {
  pattern <- unchecked(prepare_pattern(fit$X))
  snapping <- snapping_of(fit, pattern)
  comparison <- k_comparison(fit)
  values <- observed_and_simulated_k(fit, pattern, snapping, comparison, nsim)
  observed <- values[, 1]
  envelope <- global_envelope(comparison$steadies(values), level)
  curves <- data.frame(
    r = comparison$r[comparison$judges], observed, lapply(envelope$limits, comparison$inverse)
  )
  list(
    p_value = envelope$p_value, nsim = ncol(values) - 1L, level = level,
    curves = stats::na.omit(curves), unit = unit_label(fit$X)
  )
}

# A column for each pattern, and a row for each distance that is judged.
observed_and_simulated_k <- function(fit, pattern, snapping, comparison, nsim) {
  settings <- list(statistic = "K", correction = "isotropic", renormalise = TRUE)
  intensity <- event_intensity(comparison$lambda, pattern)
  observed <- empirical_curve(pattern, intensity, comparison$r, settings)$empirical
  simulated <- resample(
    pattern, snapping, process_of(fit, pattern), nsim, resample_curves,
    recipe = recipe_for_core(settings, comparison$r),
    intensity = intensity_for_core(intensity_rule(comparison$lambda, pattern))
  )
  cbind(observed, do.call(cbind, without_failures(simulated)))[comparison$judges, ]
}

without_failures <- function(curves) {
  failures <- Filter(is_failure, curves)
  if (length(failures) > 0) {
    warn(
      "resampling", length(failures), " of the ", length(curves), " simulated patterns have no K, ",
      "and were left out. Treat the result with caution. The first failure was: ",
      failures[[1]]$reason
    )
  }
  lapply(Filter(Negate(is_failure), curves), `[[`, "values")
}

#' @export
print.spatmmc_envelope <- function(x, ...) {
  warn_of_dots(...)
  if (has_lags(x)) {
    print_interaction_envelope(x)
    return(invisible(x))
  }
  cat(
    "Global envelope test of K, from ", x$nsim, " simulations snapped as the data were\n",
    "  p = ", format_number(x$p_value, 2), "\n", sep = ""
  )
  invisible(x)
}

#' @rdname goodness_of_fit
#' @param x The result of `goodness_of_fit()`.
#' @param scale String: `"L"` or `"K"`, as in [plot.spatmmc_fit()]. The test of a fit in space and
#'   time has no K-function, so it refuses this argument.
#' @export
plot.spatmmc_envelope <- function(x, ..., scale = c("L", "K")) {
  draw_curves(envelope_picture(x, scale), ...)
  invisible(x)
}

envelope_picture <- function(x, scale) {
  if (has_lags(x)) {
    return(interaction_picture(x, scale))
  }
  curves <- x$curves
  k_picture(
    curves$r, cbind(Observed = curves$observed, "Simulated mean" = curves$central),
    check_choice(scale, "scale", c("L", "K")), x$unit, 0,
    list(col = c("black", safe_colours[["blue"]]), lty = 1:2),
    paste("p =", format_number(x$p_value, 2)),
    c(curves[c("lower", "upper")], label = paste(format_percent(x$level), "global envelope"))
  )
}
