#' Simulate a log-Gaussian Cox process
#'
#' Draws events with hot spots of range `phi` and strength `sigma2`, as the fits assume.
#'
#' It draws a Gaussian field \eqn{Z} with mean \eqn{-\sigma^2 / 2}{-sigma2 / 2} and covariance
#' \eqn{\sigma^2 \exp(-h / \phi)}{sigma2 exp(-h / phi)} (or another), then a Poisson pattern of rate
#' \eqn{\lambda(u) \exp Z(u)}{lambda(u) exp(Z(u))}. So `lambda` is the mean intensity, unlike the
#' `mu` of `rLGCP()`.
#'
#' The field is constant on pixels, and comes from circulant embedding. The embedding is enlarged
#' until every correlation between pixels is right to 1e-5. If that would take more than 2^26
#' pixels, there is an error of class `spatmmc_error_embedding`.
#'
#' A field can have at most 2^24 pixels, and a pattern 5e7 events.
#'
#' @param window An `owin`, or `sf` polygons or a file of them. Polygons in longitude and latitude
#'   are projected to km.
#' @param phi,sigma2 Numbers: the range and the variance of the field.
#' @param lambda The mean intensity, in events per unit area: a number, an `im` or a grid (see
#'   [k_function()]), a function of `x` and `y`, or a `ppm`. The last two are evaluated on about
#'   512 x 512 pixels.
#' @param nsim A whole number: how many patterns, at most a million.
#' @param ... Must be empty.
#' @param eps A number: the largest side of the field's pixels. The default is `phi / 10`, and at
#'   most 1/64 of the window; up to `phi / 2` where more than 2048 x 2048 would be needed.
#' @param field Logical: whether to return \eqn{Z}, as an `im` in the attribute `"field"`.
#' @inheritParams model_k
#' @return A `ppp`, or a `solist` of them if `nsim > 1`.
#' @references
#' Møller, J., Syversveen, A. R. and Waagepetersen, R. P. (1998) Log Gaussian Cox processes.
#' *Scandinavian Journal of Statistics* 25, 451-482.
#'
#' Wood, A. T. A. and Chan, G. (1994) Simulation of stationary Gaussian processes in \eqn{[0,1]^d}.
#' *Journal of Computational and Graphical Statistics* 3, 409-432.
#' @examples
#' square <- spatstat.geom::square(810)
#' X <- simulate_lgcp(square, phi = 20, sigma2 = 2, lambda = 1000 / 810^2, field = TRUE)
#' plot(attr(X, "field"), main = "")
#' plot(X, add = TRUE, pch = ".")
#' @export
simulate_lgcp <- function(window, phi, sigma2, lambda, nsim = 1, ..., eps = NULL, field = FALSE,
                          covariance = NULL, nu = NULL, alpha = NULL, beta = NULL) {
  check_dots_empty(...)
  check_given("phi", "sigma2", "lambda")
  model <- as_model("lgcp", covariance, nu, alpha, beta)
  simulate_model(window, model, list(phi = phi, sigma2 = sigma2), lambda, nsim, eps, field)
}

#' Simulate a cluster process
#'
#' Draws a Neyman-Scott process with the mean intensity `lambda`: parents have intensity `kappa`,
#' and their offspring are thinned where `lambda` is below its maximum, as in `kppm()`. Parents at
#' any distance from the window count, so the result is exact even for heavy tails. It has
#' \deqn{K(r) = \pi r^2 + F(r) / \kappa,}{K(r) = pi r^2 + F(r) / kappa,}
#' where \eqn{F} is the distribution of the distance between two offspring of one parent.
#'
#' @inheritParams simulate_lgcp
#' @param kappa,scale Numbers: the intensity of the parents, and the scale of the clusters.
#' @param model String: `"thomas"`, `"matclust"`, `"cauchy"` or `"vargamma"`; see [model_k()].
#' @param nu A number: the shape of `"vargamma"`.
#' @return A `ppp`, or a `solist` of them if `nsim > 1`.
#' @inherit model_k references
#' @examples
#' plot(simulate_cluster(spatstat.geom::square(1), 20, 0.02, lambda = 400), main = "")
#' @export
simulate_cluster <- function(window, kappa, scale, lambda, nsim = 1, model = "thomas", ...,
                             nu = NULL) {
  check_dots_empty(...)
  check_given("kappa", "scale", "lambda")
  model <- as_model(check_choice(model, "model", cluster_models), nu = nu)
  simulate_model(window, model, list(kappa = kappa, scale = scale), lambda, nsim)
}

simulate_model <- function(window, model, parameters, lambda, nsim, eps = NULL, field = FALSE) {
  window <- as_window(window)
  mean <- as_surface(lambda, without_events(window))
  process <- new_process(window, mean, model, parameters, eps)
  one_or_many(draw_patterns(process, window, nsim, check_flag(field, "field")))
}

#' All that a simulation needs, as a list that saved scenarios hold
#'
#' @param window An `owin`.
#' @param mean The result of `as_surface()`.
#' @param model The result of `as_model()`.
#' @param parameters,eps What the user gave.
#' @noRd
new_process <- function(window, mean, model, parameters, eps = NULL) {
  list(
    window = as_shape(window), mean = mean, model = model,
    parameters = check_parameters(parameters, model),
    eps = if (!is.null(eps)) check_positive(eps, "eps")
  )
}

draw_patterns <- function(process, window, nsim, field = FALSE) {
  nsim <- check_count(nsim, "nsim", limits$replicates)
  drawn <- core_on_pixels(
    rs_simulate(process_for_core(process), nsim, field, draw_seed()), process$eps, window
  )
  lapply(drawn, function(one) {
    X <- new_pattern(one$events, window)
    attr(X, "field") <- if (field) raster_to_image(one$field, window)
    X
  })
}

one_or_many <- function(patterns) {
  if (length(patterns) == 1) patterns[[1]] else as_simulations(patterns)
}

as_simulations <- function(patterns) {
  spatstat.geom::as.solist(stats::setNames(patterns, paste("Simulation", seq_along(patterns))))
}
