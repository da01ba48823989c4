#' Theoretical K and pair correlation of each model
#'
#' The models that spatmmc fits, with the names and scales of spatstat. `model_k()` and
#' `model_pcf()` evaluate one at given parameters; `fitted_k()` and `fitted_pcf()` return a fit's
#' curves as functions of distance. K is right to a relative 1e-7.
#'
#' @section Log-Gaussian Cox processes:
#' `model = "lgcp"` has parameters `phi` and `sigma2`, and
#' \eqn{g(r) = \exp(\sigma^2 \rho(x))}{g(r) = exp(sigma2 rho(x))} with
#' \eqn{x = r / \phi}{x = r / phi}.
#'
#' | `covariance` | \eqn{\rho(x)}{rho(x)} | needs |
#' |---|---|---|
#' | `"exponential"` | \eqn{\exp(-x)} | |
#' | `"gauss"` | \eqn{\exp(-x^2)} | |
#' | `"stable"` | \eqn{\exp(-x^\alpha)} | `alpha` |
#' | `"matern"` | \eqn{2^{1-\nu} z^\nu K_\nu(z) / \Gamma(\nu)}, \eqn{z = x \sqrt{2\nu}} | `nu` |
#' | `"gencauchy"` | \eqn{(1 + x^\alpha)^{-\beta / \alpha}} | `alpha`, `beta` |
#'
#' **`phi` is a range**: spatstat's `scale`, which `lgcp.estK()` calls `alpha`. The "phi" that
#' `kppm()` prints is a different quantity, the cluster strength \eqn{g(0) - 1}.
#'
#' @section Cluster processes:
#' These have parameters `kappa`, the intensity of the parents, and `scale`. Then
#' \eqn{K(r) = \pi r^2 + F(r) / \kappa}{K(r) = pi r^2 + F(r) / kappa}, where \eqn{F} is the
#' distribution of the distance between two offspring of one parent.
#'
#' | `model` | offspring are scattered |
#' |---|---|
#' | `"thomas"` | normally, with standard deviation `scale` |
#' | `"matclust"` | uniformly in a disc of radius `scale` |
#' | `"cauchy"` | with density proportional to \eqn{(1 + x^2)^{-3/2}}, for \eqn{x} = r / `scale` |
#' | `"vargamma"` | with density proportional to \eqn{x^\nu K_\nu(x)}; `nu` is -1/4 by default |
#'
#' @param r Numeric vector of distances, in any order.
#' @param parameters Named numeric vector: `phi` and `sigma2`, or `kappa` and `scale`.
#' @param model String: `"lgcp"`, `"thomas"`, `"matclust"`, `"cauchy"` or `"vargamma"`.
#' @param ... Must be empty.
#' @param covariance String: for an LGCP, `"exponential"`, `"gauss"`, `"stable"`, `"matern"` or
#'   `"gencauchy"`. See [model_k()] for all the models.
#' @param nu,alpha,beta Numbers: the shape parameters of those models that have them. They are held
#'   fixed. `alpha` is from 0.1 to 2; `nu` from 0.05 (for `"vargamma"`, -0.48) to 40.
#' @param fit A fit from [mmc()], [fit_snapped()] or [fit_field()]. A field's curve is that of its
#'   clusters and its long scale, at their posterior medians.
#' @return A number for each `r`; for a fit, a function of `r`. spatstat's `Kmodel()` and
#'   `pcfmodel()` return the same functions.
#' @references Baddeley, A., Rubak, E. and Turner, R. (2015) *Spatial Point Patterns: Methodology
#'   and Applications with R*. Chapman and Hall/CRC.
#' @examples
#' model_k(c(10, 50), c(phi = 20, sigma2 = 2), covariance = "matern", nu = 1.5)
#' g <- fitted_pcf(mmc(spatstat.data::redwood, model = "thomas"))
#' curve(g, 0, 0.25)
#' @export
model_k <- function(r, parameters, model = "lgcp", ..., covariance = NULL, nu = NULL, alpha = NULL,
                    beta = NULL) {
  check_dots_empty(...)
  check_given("r", "parameters")
  model_curve(r, parameters, as_model(model, covariance, nu, alpha, beta), "K")
}

#' @rdname model_k
#' @export
model_pcf <- function(r, parameters, model = "lgcp", ..., covariance = NULL, nu = NULL,
                      alpha = NULL, beta = NULL) {
  check_dots_empty(...)
  check_given("r", "parameters")
  model_curve(r, parameters, as_model(model, covariance, nu, alpha, beta), "pcf")
}

#' @rdname model_k
#' @export
fitted_k <- function(fit) {
  fitted_curve(fit, "K")
}

#' @rdname model_k
#' @export
fitted_pcf <- function(fit) {
  fitted_curve(fit, "pcf")
}

fitted_curve <- function(fit, statistic) {
  fit <- current_fit_or_field(fit)
  if (inherits(fit, "spatmmc_field")) {
    return(function(r) curve_of(fit, check_curve_distances(r), statistic))
  }
  curve_function(coef(fit), fit$model, statistic)
}

curve_function <- function(parameters, model, statistic) {
  force(list(parameters, model, statistic))
  function(r) model_curve(r, parameters, model, statistic)
}

check_curve_distances <- function(r) {
  if (!is.numeric(r) || !all(is.finite(r) & r >= 0)) {
    abort("r", "`r` must be finite distances of 0 or more, not ", describe_value(r), ".")
  }
  as.double(r)
}

model_curve <- function(r, parameters, model, statistic) {
  grid <- sort(unique(check_curve_distances(r)))
  parameters <- parameters_for_core(check_parameters(parameters, model), model)
  statistic <- statistic_for_core(list(statistic = statistic))
  core(rs_model_curve(model_for_core(model), parameters, statistic, grid))[match(r, grid)]
}
