#' The models of clustering, and their theoretical curves
#'
#' @description
#' This page lists the models that [fit_snapped()] and [mmc()] can fit, and defines their
#' parameters. They are the models of spatstat, although spatstat calls our `phi` and `sigma2` by
#' the names `scale` and `var`.
#'
#' Each model implies a pair correlation function \eqn{g(r)} and a K-function \eqn{K(r)}, which
#' describe its clustering at each distance \eqn{r}; [pcf_snapped()] explains how to read them.
#' `model_pcf()` and `model_k()` evaluate these curves for parameters that you give. `fitted_pcf()`
#' and `fitted_k()` return the curves of a fitted model, as functions of distance. The K-functions
#' are computed to a relative error of 1e-7.
#'
#' @section Log-Gaussian Cox processes:
#' In a log-Gaussian Cox process (LGCP, `model = "lgcp"`), the logarithm of the intensity of events
#' is a trend plus a Gaussian random effect that varies over space. The parameter `sigma2` is the
#' variance of the random effect, and `phi` is its range. `vignette("methods")` says how these
#' differ between the methods, and which to report.
#'
#' The pair correlation is \eqn{g(r) = \exp(\sigma^2 \rho(x))}{g(r) = exp(sigma2 rho(x))}, where
#' \eqn{x = r / \phi}{x = r / phi}. The argument `covariance` chooses the correlation function
#' \eqn{\rho}{rho}:
#'
#' | `covariance` | \eqn{\rho(x)}{rho(x)} | also give |
#' |---|---|---|
#' | `"exponential"` | \eqn{\exp(-x)} | |
#' | `"gauss"` | \eqn{\exp(-x^2)} | |
#' | `"stable"` | \eqn{\exp(-x^\alpha)} | `alpha` |
#' | `"matern"` | \eqn{2^{1-\nu} z^\nu K_\nu(z) / \Gamma(\nu)}, \eqn{z = x \sqrt{2\nu}} | `nu` |
#' | `"gencauchy"` | \eqn{(1 + x^\alpha)^{-\beta / \alpha}} | `alpha`, `beta` |
#'
#' In both tables on this page, \eqn{K_\nu} is the modified Bessel function of the second kind.
#'
#' **`phi` is a distance.** spatstat calls it `scale`, or `alpha` in `lgcp.estK()`. The "phi" that
#' spatstat's `kppm()` prints is a different quantity: the cluster strength, \eqn{g(0) - 1}.
#'
#' @section Cluster processes:
#' In a cluster process, unobserved centres (the *parents*) are scattered at random, and events (the
#' *offspring*) are scattered around each centre. The parameter `kappa` is the number of parents per
#' unit area. The parameter `scale` is a distance that sets the size of a cluster.
#'
#' The K-function is \eqn{K(r) = \pi r^2 + F(r) / \kappa}{K(r) = pi r^2 + F(r) / kappa}, where
#' \eqn{F} is the distribution function of the distance between two offspring of the same parent. In
#' the table, \eqn{x} is the distance from the parent divided by `scale`.
#'
#' | `model` | the offspring are scattered |
#' |---|---|
#' | `"thomas"` | normally, with standard deviation `scale` |
#' | `"matclust"` | uniformly in a disc of radius `scale` |
#' | `"cauchy"` | with density proportional to \eqn{(1 + x^2)^{-3/2}} |
#' | `"vargamma"` | with density proportional to \eqn{x^\nu K_\nu(x)}; `nu` is -1/4 by default |
#'
#' @param r Numeric vector: the distances, in any order.
#' @param parameters Named numeric vector: `phi` and `sigma2` for an LGCP, or `kappa` and `scale`
#'   for a cluster process.
#' @param model String: the model of the clustering. `"lgcp"` is a log-Gaussian Cox process.
#'   `"thomas"`, `"matclust"`, `"cauchy"` and `"vargamma"` are cluster processes. [model_k()]
#'   describes them all.
#' @param ... Must be empty.
#' @param covariance String: the covariance function of a log-Gaussian Cox process. It is
#'   `"exponential"` (the default), `"gauss"`, `"stable"`, `"matern"` or `"gencauchy"`; see
#'   [model_k()].
#' @param nu,alpha,beta Numbers: shape parameters, for the models and covariances that have them;
#'   see [model_k()]. They are held fixed, and are never estimated. `alpha` can be from 0.1 to 2,
#'   and `beta` from 0.01 to 100. `nu` can be from 0.05 to 40 for `"matern"`, and from -0.48 to 40
#'   for `"vargamma"`.
#' @param fit A fit from [mmc()], [fit_snapped()] or [fit_field()]. For `fit_field()`, the curve
#'   includes both the clusters and the long scale (the broad part of the random effect), at the
#'   posterior medians of their parameters.
#' @return `model_k()` and `model_pcf()` give a numeric vector, with a value for each `r`.
#'   `fitted_k()` and `fitted_pcf()` give a function of `r`. You get the same functions if you give
#'   a fit to spatstat's `Kmodel()` or `pcfmodel()`.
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
