#' Test whether a fitted model describes the data
#'
#' @description
#' Tests the goodness of fit of any spatmmc model. A small p-value means that the data differ from
#' what the model would produce, and `plot()` shows where they differ. There are two methods:
#' * `method = "pairs"`, the default, simulates events from the fit. It asks whether the data have
#'   as many neighbours at each distance as the simulated events have.
#' * `method = "districts"` is for [fit_field()] only. It asks whether the model can predict the
#'   counts of districts that were left out of the fit. Prefer it for such a fit, because it is far
#'   more likely to find a fault.
#'
#' @section Comparing pairs of events:
#' Each simulated pattern is snapped to cells in the same way as the data, and its trend is
#' estimated again. Its K-function is then computed from the locations as recorded, including the
#' duplicates; see [k_function()]. The same is done for the data.
#'
#' The curves are compared by a *global envelope test* (Myllymäki et al. 2017), which looks at all
#' distances at once and needs no correction for multiple testing. Each K-function is transformed to
#' \eqn{L = \sqrt{K / \pi}}{L = sqrt(K / pi)}. The score of a curve is its largest deviation from
#' the mean of all the curves, in standard deviations. The p-value is the share of the curves that
#' score at least as high as the data.
#'
#' The *envelope* is the band in the plot. The curve of the data leaves the envelope somewhere if,
#' and only if, the p-value is at most `1 - level`. The test is conservative, because the parameters
#' were estimated from the same data.
#'
#' For a fit from [fit_field()], each simulated pattern has a new random field, and so new hot
#' spots. The test then asks whether a Gaussian field can make clusters like those in the data. It
#' compares the logarithm of the K-function, at distances of two pixels or more. That K-function is
#' not adjusted for the baseline in `lambda`.
#'
#' @section Held-out districts:
#' With `method = "districts"`, the districts are split at random into five groups. The model is
#' fitted five times. Each fit leaves out one group, and predicts the counts of its districts.
#'
#' Each district then gets a *quantile residual* (Dunn and Smyth 1996). This says where the observed
#' count falls in its predictive distribution, on the scale of a standard normal variable. A
#' residual above 2 means that the district has surprisingly many events. If the model is right, the
#' residuals are standard normal, which is tested by the Anderson-Darling statistic. The test
#' rejects, for example, if some districts do not report their events, or if neighbouring districts
#' differ more sharply than the model allows. `plot()` draws a map of the residuals and a normal
#' quantile plot.
#'
#' A snapped event counts in the district that contains the centre of its cell. Any other event
#' counts in the district that contains it. Events that are known only to much larger areas, such as
#' provinces, are neither fitted nor counted.
#'
#' This check takes two to three times as long as the fit. The groups and the residuals are random,
#' so call `set.seed()` first if you need to reproduce it.
#'
#' @section Fits in space and time:
#' A fit from [fit_spacetime()] describes the space-time interaction by one range, one strength and
#' one duration. The test asks whether those three numbers are enough. It rejects, for example, if
#' brief clusters on a single street lie within long-lived clusters that cover a district. The
#' simulated patterns are those of [simulate.spatmmc_spacetime()] with `snap = TRUE`.
#'
#' Pairs of events are counted in up to eight bands of distance, which reach to the fit's `rmax`. In
#' each band, the pairs within each of up to four time lags are counted, the longest lag being the
#' fit's `lag_max`. Each count is divided by the count expected if place and time were unrelated,
#' after half a pair has been added to both. The global envelope test compares the square roots of
#' all these ratios at once.
#'
#' Pairs on the same day, or at the same instant, are left out. So is any count whose expected value
#' is below one pair. If a pair includes a snapped event, its distance is the root mean square over
#' the possible places in the cell. A band of distance with over a million pairs uses a random
#' sample of the events.
#'
#' The plot has a line for each lag. The line shows how far the ratio in the data is from the
#' simulated ratios, in standard deviations. Where a line is above the envelope, the data have more
#' pairs than the model gives.
#'
#' @section Large data sets:
#' The test takes `nsim` times as long as one simulation, so lower `nsim` to save time. A simulation
#' counts the pairs of nearby events, and these grow faster than the events do. With over 15,000
#' distinct locations, the K-function's distant pairs are estimated from a sample, in the data and
#' the simulations alike. Expect seconds for 10,000 events, and about a minute for 100,000. A fit in
#' space and time takes longer, especially if its `sigma2` is above 3.
#'
#' @param fit A fit from [fit_field()], [fit_snapped()], [fit_spacetime()] or [mmc()].
#' @param nsim A whole number: how many patterns to simulate. At the default `level` it must be at
#'   least 19, and a higher `level` needs more. The smallest possible p-value is `1 / (nsim + 1)`.
#' @param level A number between 0 and 1: the coverage of the envelope, or of the prediction
#'   intervals of the districts.
#' @param method String: `"pairs"`, or `"districts"` for a fit from [fit_field()]. If you give
#'   `regions`, the default is `"districts"`.
#' @inheritParams predict.spatmmc_field
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @return A list that can be printed and plotted. Its element `p_value` is the p-value of the test.
#'
#'   With `method = "pairs"`, the list also has a data frame `curves`, with these columns:
#'   * `r`: the distance;
#'   * `observed`: the K-function of the data;
#'   * `central`: the centre of the simulated K-functions;
#'   * `lower` and `upper`: the edges of the envelope.
#'
#'   For a fit from [fit_spacetime()], `curves` has a row for each count of pairs. `r` and `lag` are
#'   then the longest distance and time lag in that count. `observed`, `central`, `lower` and
#'   `upper` are ratios of observed to expected pairs, and `deviation` is the height of the line in
#'   the plot.
#'
#'   With `method = "districts"`, the list has a table `districts` instead, with these columns:
#'   * `observed`: the number of events in the district;
#'   * `expected`: the median of the predicted count;
#'   * `lower` and `upper`: the ends of the prediction interval;
#'   * `residual`: the quantile residual.
#' @references Dunn, P. K. and Smyth, G. K. (1996) Randomized quantile residuals. *Journal of
#'   Computational and Graphical Statistics* 5, 236-244.
#'
#'   Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017) Global
#'   envelope tests for spatial processes. *Journal of the Royal Statistical Society B* 79, 381-404.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' test <- goodness_of_fit(fit_snapped(X), nsim = 39)
#' test
#' plot(test)
#'
#' dated <- simulate_spacetime(spatstat.geom::square(20), 0.5, 1, 14, 5, c(0, 365), eps = 0.25)
#' plot(goodness_of_fit(fit_spacetime(dated), nsim = 39))
#' @order 1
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
  settings <- list(
    statistic = "K", correction = "isotropic", renormalise = TRUE, samples_pairs = TRUE
  )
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
#' @param scale String: `"L"` or `"K"`, the scale on which the K-functions are drawn; see
#'   [plot.spatmmc_fit()]. Leave it out for the test of a fit from [fit_spacetime()], which has no
#'   K-function.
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
