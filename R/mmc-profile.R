#' Check how a fit depends on delta and rmax
#'
#' [mmc()] uses only the distances from `delta` to `rmax`, and both limits are choices.
#' `delta_profile()` repeats a fit for many values of `delta`, and optionally of `rmax`, as a
#' sensitivity analysis. It is reassuring if the estimates change little around the `delta` that you
#' chose.
#'
#' @details
#' Each row is the estimate that [mmc()] would give with the same parameter bounds as `fit`:
#' \deqn{\hat\theta(\delta) = \arg\min_\theta \sum_{\delta \le r \le r_{\max}}
#'   |\hat K(r)^q - K(r; \theta)^q|^p.}{
#'   argmin over theta of the sum, for r from delta to rmax, of |Khat(r)^q - K(r; theta)^q|^p.}
#' The K-function of the data is computed only once, so this is quicker than calling `mmc()` for
#' each value.
#'
#' If the cells form a regular grid, expect kinks in the profile where `delta` equals the side or
#' the diagonal of a cell.
#'
#' @param fit A fit from [mmc()].
#' @param delta Numeric vector: the values of `delta` to try. The default is 41 values from 0 to
#'   four times the fit's own `delta`, or to a third of `rmax` if the fit's `delta` is 0. The
#'   default values never exceed half of `rmax`.
#' @param rmax Numeric vector: the values of `rmax` to try. The default is the fit's own.
#' @param ... For `plot()`, graphical parameters. Otherwise it must be empty.
#' @return A data frame with a row for each combination of `delta` and `rmax`. Its other columns
#'   are:
#'   * `phi` and `sigma2`: the estimated range and strength of the clustering (`kappa` and `scale`
#'     for a cluster process). `vignette("methods")` says which estimates to report;
#'   * `diagnosis`: `"sound"`, or the problem with that fit, as listed in [mmc()].
#'
#'   `plot()` draws each estimate against `delta`. A dashed line marks the fit's own `delta`, and
#'   crosses mark the doubtful fits.
#' @inherit spatmmc-package references
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' profile <- delta_profile(mmc(X), rmax = c(100, 125, 200))
#' head(profile)
#' plot(profile)
#' @export
delta_profile <- function(fit, delta = NULL, rmax = NULL, ...) {
  check_dots_empty(...)
  fit <- current_fit(fit, "spatmmc_mmc")
  settings <- fit$settings
  rmax <- if (is.null(rmax)) settings$rmax else unique(check_positives(rmax, "rmax"))
  if (is.null(delta)) {
    last <- if (settings$delta > 0) 4 * settings$delta else min(rmax) / 3
    delta <- seq(0, min(last, min(rmax) / 2), length.out = 41)
  }
  delta <- check_positives(delta, "delta", zero = TRUE)
  for (each in range(rmax)) {
    contrast_settings(fit$X$window, fit$model, max(delta), each)
  }
  whole <- profile_curve(fit, rmax)
  rows <- expand.grid(delta = delta, rmax = rmax, KEEP.OUT.ATTRS = FALSE)
  results <- with_progress(nrow(rows), function(advance) {
    Map(function(delta, rmax) {
      nodes <- match(r_grid(rmax), whole$r)
      curve <- replace(whole, c("r", "empirical"), list(whole$r[nodes], whole$empirical[nodes]))
      settings$delta <- delta
      result <- fit_curve(curve, settings, fit$model)
      advance()
      result
    }, rows$delta, rows$rmax)
  })
  table <- data.frame(rows, tabulate_results(results))
  structure(
    table,
    chosen = settings$delta, unit = unit_label(fit$X), class = c("spatmmc_profile", "data.frame")
  )
}

# K on the union of the grids of all `rmax`.
profile_curve <- function(fit, rmax) {
  if (identical(rmax, fit$settings$rmax)) {
    return(fit$curve)
  }
  pattern <- unchecked(prepare_pattern(fit$X))
  empirical_curve(
    pattern, event_intensity(fit$lambda, pattern), sort(unique(unlist(lapply(rmax, r_grid)))),
    fit$settings
  )
}

#' @rdname delta_profile
#' @param x The result of `delta_profile()`.
#' @export
plot.spatmmc_profile <- function(x, ...) {
  parameters <- profiled_parameters(x, c("delta", "rmax"))
  if (length(parameters) == 0) {
    abort("x", "`x` must be one or more whole rows from `delta_profile()`.")
  }
  old <- graphics::par(mfrow = c(1, length(parameters)), mar = c(4.1, 4.1, 2, 1))
  on.exit(graphics::par(old))
  unit <- c(attr(x, "unit"), "")[1]
  curves <- split(as.data.frame(x), x$rmax)
  colours <- rep_len(safe_colours[c("black", "vermillion", "blue", "green")], length(curves))
  for (name in parameters) {
    open_plot(list(
      x = range(x$delta), y = c(0, 1.25 * max(x[[name]])), xlab = axis_label("delta", unit),
      ylab = parameter_label(name, unit)
    ), ...)
    graphics::abline(v = attr(x, "chosen"), lty = 2, col = "grey45")
    for (i in seq_along(curves)) {
      curve <- curves[[i]][order(curves[[i]]$delta), ]
      graphics::lines(curve$delta, curve[[name]], col = colours[i], lty = i, lwd = 2)
      graphics::points(curve[curve$diagnosis != "sound", c("delta", name)], pch = 4)
    }
  }
  graphics::legend(
    "top", paste("rmax =", format_number(sort(unique(x$rmax)))),
    col = colours, lty = seq_along(curves), lwd = 2, bty = "n", cex = 0.9
  )
  invisible(x)
}
