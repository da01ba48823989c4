#' Check how the estimated clustering depends on the trend
#'
#' @description
#' A fit divides the variation in the density of events into a broad trend and local clusters. The
#' more detail the trend has, the less is left to count as clustering. `trend_profile()` shows how
#' much this choice matters. It repeats a fit with trends that are kernel estimates of different
#' bandwidths. The narrowest bandwidths follow the clusters themselves, and the widest give a nearly
#' flat trend.
#'
#' If the estimates level off as the bandwidth grows, the data separate the trend from the clusters.
#' If the estimates keep growing, the events cluster at several scales, and you should report the
#' range `phi` together with the bandwidth. See also `vignette("methods")` on which estimates to
#' report.
#'
#' @details
#' If the fit's `lambda` is a kernel estimate, the refits use the same kind of kernel. Otherwise
#' they use the kind that [kernel_auto()] uses. All other settings are those of the fit.
#'
#' @param fit A fit from [mmc()] or [fit_snapped()].
#' @param bandwidth Numeric vector: the bandwidths to try, in the unit of the coordinates. The
#'   default is 11 values, from an eighth of the bandwidth of [kernel_auto()] to four times that
#'   bandwidth. The fit's own bandwidth is added to them.
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @return A data frame with a row for each `bandwidth`. Its other columns are:
#'   * `phi` and `sigma2`: the estimated range and strength of the clustering (`kappa` and `scale`
#'     for a cluster process);
#'   * `diagnosis`: `"sound"`, or the problem with that fit, as listed in [mmc()] and
#'     [fit_snapped()].
#'
#'   `plot()` draws each estimate against the bandwidth. A dashed line marks the fit's own
#'   bandwidth, and crosses along the bottom mark doubtful fits. The shading covers the bandwidths
#'   that `summary()` calls plausible, which run from half to twice that of [kernel_auto()].
#' @inherit spatmmc-package references
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' profile <- trend_profile(fit_snapped(X, lambda = kernel_auto()))
#' profile
#' plot(profile)
#' @export
trend_profile <- function(fit, bandwidth = NULL, ...) {
  check_dots_empty(...)
  fit <- current_fit(fit)
  bandwidth <- if (!is.null(bandwidth)) check_positives(bandwidth, "bandwidth")
  pattern <- unchecked(prepare_pattern(fit$X))
  auto <- auto_kernel_of(fit, pattern)
  if (is.null(bandwidth)) {
    bandwidth <- sort(unique(c(auto$bandwidth * 2^seq(-3, 2, by = 0.5), fit$bandwidth)))
  }
  structure(
    refit_at_bandwidths(fit, pattern, auto, bandwidth),
    chosen = fit$bandwidth, plausible = auto$bandwidth * range(plausible_factors),
    unit = unit_label(fit$X), class = c("spatmmc_trend_profile", "data.frame")
  )
}

plausible_factors <- 2^seq(-1, 1, by = 0.5)

auto_kernel_of <- function(fit, pattern) {
  if (is_auto_kernel(fit$lambda)) {
    return(fit$lambda)
  }
  snapping <- in_silence(snapping_of(fit, pattern))
  settle_auto_kernel(pattern, snapping, has_free_level(fit))$kernel
}

#' @param fit A fit.
#' @param pattern Its pattern, prepared.
#' @param auto The result of `auto_kernel_of()`.
#' @param bandwidths Numeric vector, checked.
#' @noRd
refit_at_bandwidths <- function(fit, pattern, auto,
                                bandwidths = auto$bandwidth * plausible_factors) {
  results <- with_progress(length(bandwidths), function(advance) {
    lapply(bandwidths, function(bandwidth) {
      kernel <- if (is_kernel(fit$lambda)) fit$lambda else auto
      kernel$bandwidth <- bandwidth
      result <- refit_with_kernel(fit, pattern, kernel)
      advance()
      result
    })
  })
  data.frame(bandwidth = bandwidths, tabulate_results(results))
}

#' How far the estimates move over plausible trends, in words
#'
#' @param trends Rows from `refit_at_bandwidths()`.
#' @param fit The fit that they vary.
#' @noRd
describe_trends <- function(trends, fit) {
  unit <- unit_label(fit$X)
  span <- function(values) paste(unique(format_number(range(values), 3)), collapse = " to ")
  opening <- paste0(
    "Over plausible trends (kernels of bandwidth ", trimws(paste(span(trends$bandwidth), unit)), ")"
  )
  sound <- trends[trends$diagnosis == "sound", ]
  if (nrow(sound) == 0) {
    return(paste0(opening, ", every fit is doubtful. See `trend_profile()`."))
  }
  spans <- vapply(fit$model$parameters, function(name) {
    trimws(paste(name, "is", span(sound[[name]]), if (name == scale_name(fit$model)) unit))
  }, "")
  doubtful <- nrow(trends) - nrow(sound)
  paste0(
    opening, ", ", paste(spans, collapse = " and "),
    if (doubtful > 0) paste0("; ", doubtful, " of those ", nrow(trends), " fits gave no answer"),
    ". ",
    if (depends_on_trend(trends, fit)) "So the range depends on the trend: report both. ",
    "See `trend_profile()`."
  )
}

# Do the sound fits give ranges that differ more than twofold? `trends` may be `NULL`.
depends_on_trend <- function(trends, fit) {
  scales <- trends[[scale_name(fit$model)]][trends$diagnosis == "sound"]
  scales <- c(scales, if (fit$diagnosis == "sound") fitted_scale(fit))
  length(scales) > 0 && max(scales) > 2 * min(scales)
}

#' @rdname trend_profile
#' @param x The result of `trend_profile()`.
#' @export
plot.spatmmc_trend_profile <- function(x, ...) {
  parameters <- profiled_parameters(x, "bandwidth")
  if (length(parameters) == 0) {
    abort("x", "`x` must be one or more whole rows from `trend_profile()`.")
  }
  old <- graphics::par(mfrow = c(1, length(parameters)), mar = c(4.1, 4.1, 2, 1))
  on.exit(graphics::par(old))
  unit <- c(attr(x, "unit"), "")[1]
  rows <- as.data.frame(x)[order(x$bandwidth), ]
  is_sound <- rows$diagnosis == "sound"
  for (name in parameters) {
    # A doubtful estimate is arbitrary, and would set the axis.
    top <- 1.25 * max(rows[[name]][is_sound | !any(is_sound)])
    open_plot(list(
      x = range(rows$bandwidth), y = c(0, top), log = "x",
      xlab = axis_label("Bandwidth of the trend", unit), ylab = parameter_label(name, unit)
    ), ...)
    if (!is.null(attr(x, "plausible"))) {
      graphics::rect(
        attr(x, "plausible")[1], -top, attr(x, "plausible")[2], 2 * top,
        col = grDevices::grey(0, 0.08), border = NA
      )
    }
    graphics::abline(v = attr(x, "chosen"), lty = 2, col = "grey45")
    graphics::lines(rows$bandwidth, ifelse(is_sound, rows[[name]], NA), "o", pch = 16, lwd = 2)
    graphics::points(rows$bandwidth[!is_sound], rep(0, sum(!is_sound)), pch = 4)
  }
  invisible(x)
}
