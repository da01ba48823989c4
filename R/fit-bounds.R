# The range of distances and the box of parameters, which every estimator takes.

check_rmax <- function(rmax, window) {
  if (is.null(rmax)) {
    return(min(sides_of(window)) / 4)
  }
  rmax <- check_positive(rmax, "rmax")
  diagonal <- sqrt(sum(sides_of(window)^2))
  if (rmax > diagonal || rmax < 1e-9 * diagonal) {
    abort(
      "rmax", "`rmax` must be a distance within the window, whose diagonal is ",
      format_length(diagonal, window), ", not ", format_length(rmax, window),
      ". Give it in the window's unit."
    )
  }
  rmax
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
  if (is.null(lower) && is.null(upper)) {
    return(defaults)
  }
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

#' The bound that an estimate is nearest to
#'
#' @param fit A fit.
#' @param estimate Named numeric vector.
#' @return A list: the parameter's `name`, the `side`, and whether the bound `is_touched`, and
#'   `is_users`.
#' @noRd
touched_bound <- function(fit, estimate = fit$coefficients) {
  bounds <- do.call(cbind, fit$settings[c("lower", "upper")])
  gaps <- abs(log(bounds / estimate))
  gaps[bounds[, 1] == bounds[, 2], ] <- Inf
  stuck <- arrayInd(which.min(gaps), dim(gaps))
  defaults <- do.call(cbind, default_bounds(fit$model, fit$settings$rmax))
  list(
    name = fit$model$parameters[stuck[1]], side = colnames(bounds)[stuck[2]],
    is_touched = gaps[stuck] < 1e-3, is_users = bounds[stuck] != defaults[stuck]
  )
}
