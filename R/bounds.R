#' Complete and check the bounds of a search
#'
#' @param lower,upper What the user gave.
#' @param rmax Number: the range of the fit, which sets the default bounds of the scale.
#' @return A list of `lower` and `upper`, each with the scale first.
#' @noRd
check_bounds <- function(lower, upper, rmax) {
  lower <- fill_bounds(lower, "lower", c(phi = 1e-4 * rmax, sigma2 = 1e-6))
  upper <- fill_bounds(upper, "upper", c(phi = 1e3 * rmax, sigma2 = 50))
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
