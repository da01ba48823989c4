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
      "delta", "`delta` must be below `rmax`, but it is ", format_number(delta), " (",
      delta_source, ") and `rmax` is ", format_number(rmax), ". Check that `delta` or ",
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

check_rmax <- function(rmax, window) {
  if (is.null(rmax)) {
    return(min(sides_of(window)) / 4)
  }
  rmax <- check_positive(rmax, "rmax")
  diagonal <- sqrt(sum(sides_of(window)^2))
  if (rmax > diagonal || rmax < 1e-9 * diagonal) {
    abort(
      "rmax", "`rmax` must be a distance within the window, whose diagonal is ",
      format_number(diagonal), ", not ", format_number(rmax), ". Give it in the window's unit."
    )
  }
  rmax
}

#' All that the core needs to make a fit, or to repeat it on other patterns
#'
#' @param settings The result of `contrast_settings()`, or the settings of `fit_snapped()`.
#' @param model The result of `as_model()`.
#' @param intensity The result of `intensity_for_core()`.
#' @noRd
estimator_for_core <- function(settings, model, intensity = NULL) {
  c(
    settings, bounds_for_core(settings, model),
    list(r = r_grid(settings$rmax), model = model, intensity = intensity)
  )
}

#' Complete and check the bounds of a search
#'
#' @param lower,upper What the user gave.
#' @param model The result of `as_model()`.
#' @param rmax Number: the range of the fit, which sets the default bounds of the scale.
#' @return A list of `lower` and `upper`.
#' @noRd
check_bounds <- function(lower, upper, model, rmax) {
  defaults <- default_bounds(model, rmax)
  lower <- fill_bounds(lower, "lower", defaults$lower)
  upper <- fill_bounds(upper, "upper", defaults$upper)
  crossed <- names(lower)[lower > upper]
  if (length(crossed) > 0) {
    abort(
      "bounds", "`lower` must not exceed `upper`, but for ", crossed[1], " they are ",
      format_number(lower[[crossed[1]]]), " and ", format_number(upper[[crossed[1]]]),
      ". Change either."
    )
  }
  list(lower = lower, upper = upper)
}

fill_bounds <- function(given, arg, defaults) {
  if (is.null(given)) {
    return(defaults)
  }
  if (!is.numeric(given) || length(intersect(names(given), names(defaults))) != length(given)) {
    abort(
      "bounds", "`", arg, "` must be numbers named from ", quote_all(names(defaults)),
      ", such as `c(", names(defaults)[1], " = 5)`."
    )
  }
  if (!all(is.finite(given) & given > 1e-100 & given < 1e100)) {
    abort(
      "bounds", "`", arg, "` must be positive and finite. Leave a parameter out to keep its ",
      "default bound."
    )
  }
  replace(defaults, names(given), given)
}
