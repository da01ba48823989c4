#' @section Parts of the field:
#'
#' | part | its variance | how far it reaches |
#' |---|---|---|
#' | clusters | `sigma2` | `phi`, over which their correlation falls to 37% |
#' | a long scale, in place of a trend | `long_variance` | `long_range`, likewise |
#' | a nugget, for piles at exact places | `nugget` | one pixel |
#' | each type's own field, if there are types | `type_variance` | `type_range`, like `phi` |
#' | a changing field, if there are periods | `change_variance` | `change_range`, like `phi` |
#' | their local change and noise | `change_local`, `change_noise` | one small square |
#'
#' @section Priors:
#' Each is log-normal, and is given as its median and the standard deviation of its logarithm, as in
#' `priors = list(phi = c(10, 0.5))`. `summary()` prints those in use. By default `phi` is about the
#' mean spacing of the events. `long_range` is held near a quarter of the window's width, since real
#' events cluster at every scale, and it would otherwise trade places with `phi`. A slope's prior is
#' normal, with a standard deviation of 5 for a standardised covariate, or of 2.5 in the model of
#' the precision.
#'
#' @name fit_field
#' @rdname fit_field
NULL

#' The covariance of the log intensity at two places
#'
#' The nugget is left out, like the repeats that it stands for.
#'
#' @param parameters A named list, without those of any part that the field lacks.
#' @param r Numeric vector of distances.
#' @noRd
field_covariance <- function(parameters, r) {
  long <- if (is.null(parameters$long_range)) 0 else
    parameters$long_variance * exp(-(r / parameters$long_range)^2)
  parameters$sigma2 * exp(-r / parameters$phi) + long
}
