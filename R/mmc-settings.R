#' Check the settings of a minimum contrast fit
#'
#' @param window An `owin`.
#' @param model The result of `as_model()`.
#' @param delta Number, already checked.
#' @param rmax,correction,q,p,lower,upper,renormalise,statistic,bandwidth As in `mmc()`.
#' @param delta_source String: where delta came from.
#' @noRd
contrast_settings <- function(window, model, delta, rmax = NULL, correction = "isotropic",
                              q = 1 / 4, p = 2, lower = NULL, upper = NULL, renormalise = TRUE,
                              statistic = "K", bandwidth = NULL, ..., delta_source = "given") {
  check_dots_empty(...)
  rmax <- check_rmax(rmax, window)
  if (delta >= rmax) {
    abort(
      "delta", "`delta` must be below `rmax`, but it is ", format_length(delta, window), " (",
      delta_source, ") and `rmax` is ", format_length(rmax, window), ". Check that `delta` or ",
      "`partition` is in the unit of the window, or raise `rmax`."
    )
  }
  statistic <- statistic_settings(statistic, bandwidth)
  c(
    statistic,
    list(
      delta = delta, rmax = rmax, q = check_positive(q, "q"), p = check_positive(p, "p"),
      correction = check_correction(correction, statistic$statistic),
      renormalise = check_flag(renormalise, "renormalise")
    ),
    check_bounds(lower, upper, model, rmax)
  )
}
