#' @rdname spatmmc_fit
#' @param scale String: `"K"`, or `"L"` for \eqn{\sqrt{K(r) / \pi} - r}{sqrt(K(r) / pi) - r}, on
#'   which a Poisson process is flat and short distances are easier to see. It applies to a contrast
#'   on K.
#' @param show String, for [fit_snapped()]. `"curve"` sets the model's pair correlation beside that
#'   of [pcf_snapped()], with its band, and the recorded one. `"pairs"` shows the counts that were
#'   fitted.
#' @param recorded Logical: whether that picture has the curve of the recorded places.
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
