#' @section Parts of the field:
#' The field is a sum of parts that act over different distances. Each part has a variance, on the
#' scale of the log risk, which says how strong the part is. Most parts also have a range, which
#' says how far the part reaches. `summary()` lists the parameters under these names.
#'
#' | part | when the field has it | variance | range |
#' |---|---|---|---|
#' | clusters, or hot spots | always | `sigma2` | `phi` |
#' | long scale, for broad trends | unless `long = FALSE` | `long_variance` | `long_range` |
#' | nugget, for repeats at one address | see `nugget` | `nugget` | one pixel |
#' | each type's own field | with types | `type_variance` | `type_range` |
#' | changing field | with periods | `change_variance` | `change_range` |
#' | local change | with periods | `change_local` | one small square |
#' | noise in time | with periods | `change_noise` | one small square |
#'
#' `phi` is the distance over which the correlation of the clusters falls to 37%: at a distance `r`,
#' the correlation is `exp(-r / phi)`. The other ranges are read in the same way. [spatmmc_types]
#' and [spatmmc_periods] describe the last four parts.
#'
#' This `sigma2` is set as much by the empty areas as by the hot spots. On real data it is often
#' well above the `sigma2` of [fit_snapped()], which rests on close pairs of events and so mostly on
#' the hot spots. `vignette("methods")` says which `phi` and `sigma2` to report.
#'
#' @section Priors:
#' Every variance and every range has a log-normal prior. `summary()` prints the central 95% of each
#' prior beside the estimate. To change a prior, give its median and the standard deviation of its
#' logarithm, as in `priors = list(phi = c(10, 0.5))`.
#'
#' By default, the prior of `phi` is centred on about the mean spacing of the events. The prior of
#' `long_range` holds it near a quarter of the window's width. Real events cluster at every scale,
#' so without that firm prior the long scale and the clusters could swap roles.
#'
#' Each slope has a normal prior. For a standardised covariate, the prior's standard deviation is 5
#' in `lambda` and 2.5 in `precision`.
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
