#' @rdname spatmmc_fit
#' @param scale String: `"K"`, or `"L"` for \eqn{\sqrt{K(r) / \pi} - r}{sqrt(K(r) / pi) - r}, on
#'   which a Poisson process is flat and short distances are easier to see. It applies to a contrast
#'   on K.
#' @export
plot.spatmmc_fit <- function(x, ..., scale = c("K", "L")) {
  fit <- current_fit(x)
  draw_fit(fit, ..., title = toString(describe_estimates(fit)), scale = scale)
  invisible(x)
}
