#' @rdname spatmmc_fit
#' @param scale String: `"K"`, or `"L"` for \eqn{\sqrt{K(r) / \pi} - r}{sqrt(K(r) / pi) - r}, on
#'   which a Poisson process is flat and short distances are easier to see. The range below `delta`,
#'   which the fit ignores, is shaded.
#' @export
plot.spatmmc_fit <- function(x, ..., scale = c("K", "L")) {
  fit <- current_fit(x)
  r <- fit$curve$r
  curves <- cbind(Empirical = fit$curve$empirical, Fitted = fit$curve$fitted, Poisson = pi * r^2)
  plot_k_curves(
    r, curves, scale, unit_label(fit$X), fit$settings$delta,
    style = list(col = c("black", safe_colours[["vermillion"]], "grey45"), lty = c(1, 2, 3)),
    title = toString(paste(names(fit$coefficients), "=", format_number(fit$coefficients, 3))), ...
  )
  invisible(x)
}
