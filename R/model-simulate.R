#' Simulate events from a log-Gaussian Cox process
#'
#' Draws events that cluster in hot spots of range `phi` and strength `sigma2`. This is the default
#' model of [fit_snapped()] and [mmc()]; [model_k()] defines it. Use it together with
#' [snap_points()] to try a method on data whose true parameters you know.
#'
#' @details
#' First a Gaussian random field \eqn{Z} is drawn. Its mean is \eqn{-\sigma^2 / 2}{-sigma2 / 2}, and
#' by default its covariance at distance \eqn{h} is
#' \eqn{\sigma^2 \exp(-h / \phi)}{sigma2 exp(-h / phi)}. Then independent events are drawn, with
#' intensity \eqn{\lambda(u) \exp Z(u)}{lambda(u) exp(Z(u))} at each place \eqn{u}. The mean of
#' \eqn{\exp Z}{exp(Z)} is 1, so `lambda` is the mean intensity. This differs from `mu` in
#' spatstat's `rLGCP()`, which is the mean of the log intensity.
#'
#' The field is constant within each pixel. It is drawn by circulant embedding (Wood and Chan 1994),
#' which works on a grid larger than the study region. That grid is enlarged until every correlation
#' between pixels is accurate to 1e-5. If this would need more than 2^26 pixels, there is an error
#' of class `spatmmc_error_embedding`.
#'
#' The field itself can have at most 2^24 pixels, and a pattern can have at most 50 million events.
#'
#' @param window The study region: `sf` polygons, the path of a file of them, or a spatstat window
#'   (`owin`). Polygons in longitude and latitude are projected to km.
#' @param phi,sigma2 Numbers: the range of the hot spots, in the unit of `window`, and their
#'   strength, which is the variance of the random field.
#' @param lambda The mean intensity, in events per unit area. It is a number, a spatstat image
#'   (`im`), a raster grid (as in [k_function()]), a function of `x` and `y`, or a fitted spatstat
#'   model (`ppm`). A function or a model is evaluated on about 512 x 512 pixels.
#' @param nsim A whole number: how many patterns to simulate, at most a million.
#' @param ... Must be empty.
#' @param eps A number: the largest side that the pixels of the random field may have. The default
#'   is `phi / 10`, or 1/64 of the longer side of the study region's bounding box if that is
#'   smaller. If this would need more than 2048 x 2048 pixels, the default grows, up to `phi / 2`.
#' @param field Logical: whether to return the random field \eqn{Z} too, as an image (`im`) in the
#'   attribute `"field"` of each pattern.
#' @inheritParams model_k
#' @return A spatstat point pattern (`ppp`), or a list (`solist`) of them if `nsim` is above 1.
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
#' plot(X, add = TRUE, pch = 16, cex = 0.3)
#' @export
simulate_lgcp <- function(window, phi, sigma2, lambda, nsim = 1, ..., eps = NULL, field = FALSE,
                          covariance = NULL, nu = NULL, alpha = NULL, beta = NULL) {
  check_dots_empty(...)
  check_given("phi", "sigma2", "lambda")
  model <- as_model("lgcp", covariance, nu, alpha, beta)
  simulate_model(window, model, list(phi = phi, sigma2 = sigma2), lambda, nsim, eps, field)
}

#' Simulate events from a cluster process
#'
#' Draws events that are scattered around unobserved cluster centres, which is a Neyman-Scott
#' process. The centres are called *parents*, and the events are their *offspring*. [model_k()]
#' describes the models. For hot spots without distinct centres, use [simulate_lgcp()].
#'
#' @details
#' The parents are spread at random, with `kappa` of them per unit area. Where `lambda` is below its
#' maximum, a share of the offspring is deleted at random, so that the mean intensity of the events
#' is `lambda`. This is the same model as in spatstat's `kppm()`.
#'
#' Parents at any distance outside the study region can contribute events. The simulation is
#' therefore exact even if the offspring scatter very far. The K-function is
#' \deqn{K(r) = \pi r^2 + F(r) / \kappa,}{K(r) = pi r^2 + F(r) / kappa,}
#' where \eqn{F} is the distribution function of the distance between two offspring of the same
#' parent.
#'
#' @inheritParams simulate_lgcp
#' @param kappa,scale Numbers: the number of parents per unit area, and the distance that sets the
#'   size of a cluster.
#' @param model String: how the offspring are scattered. It is `"thomas"`, `"matclust"`, `"cauchy"`
#'   or `"vargamma"`; see [model_k()].
#' @param nu A number: the shape parameter of `"vargamma"`. The default is -1/4.
#' @return A spatstat point pattern (`ppp`), or a list (`solist`) of them if `nsim` is above 1.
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
