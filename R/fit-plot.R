#' @rdname spatmmc_fit
#' @param scale String: how a plot of K-functions is scaled. `"K"` draws them as they are. `"L"`
#'   draws \eqn{\sqrt{K(r) / \pi} - r}{sqrt(K(r) / pi) - r}, which is 0 for independent events and
#'   makes short distances easier to see. Among fits, it applies only to [mmc()] with
#'   `statistic = "K"`.
#' @param show String: what to plot for a fit from [fit_snapped()]. `"curve"` draws the pair
#'   correlation function of the model, and the estimate of [pcf_snapped()] with its confidence
#'   band. `"pairs"` draws the observed and the fitted counts of pairs of events, relative to those
#'   expected without clustering.
#' @param recorded Logical: with `show = "curve"`, whether to add the curve of the locations as they
#'   were recorded, which ignores the snapping.
#' @export
plot.spatmmc_fit <- function(x, ..., scale = c("K", "L"), show = c("curve", "pairs"),
                             recorded = TRUE) {
  fit <- current_fit(x)
  shows_pairs <- check_choice(show, "show", c("curve", "pairs")) == "pairs"
  if (!identical(fit$settings$statistic, "K")) {
    warn_if_given("scale", "a contrast on K")
  }
  if (is.null(fit$pairs) || shows_pairs) {
    warn_if_given("recorded", "the curve of `fit_snapped()`")
  }
  if (is.null(fit$pairs) && shows_pairs) {
    warn_if_given("show", "`fit_snapped()`")
  }
  if (shows_pairs && !is.null(fit$pairs)) {
    draw_pairs(fit, ...)
  } else {
    draw_curves(fit_picture(fit, scale, recorded), ...)
  }
  invisible(x)
}

fit_title <- function(fit) {
  toString(describe_estimates(fit))
}
