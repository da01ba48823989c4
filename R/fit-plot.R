#' @rdname spatmmc_fit
#' @param scale String: `"K"`, or `"L"` for \eqn{\sqrt{K(r) / \pi} - r}{sqrt(K(r) / pi) - r}, on
#'   which a Poisson process is flat and short distances are easier to see. It applies to a contrast
#'   on K.
#' @param show String, for [fit_snapped()]. `"curve"` sets the model's pair correlation beside that
#'   of [pcf_snapped()], with its band, and the recorded one. `"pairs"` shows the counts that were
#'   fitted.
#' @export
plot.spatmmc_fit <- function(x, ..., scale = c("K", "L"), show = c("curve", "pairs")) {
  fit <- current_fit(x)
  show <- check_choice(show, "show", c("curve", "pairs"))
  draw_fit(fit, ..., title = toString(describe_estimates(fit)), scale = scale, show = show)
  invisible(x)
}
