#' Map the risk behind snapped events
#'
#' Estimates where events are likely, and how sure that is, when some or all of them are known only
#' to a district. It needs no bandwidth. [predict.spatmmc_field()] gives the maps and the expected
#' counts in any polygons, and [impute_locations()] plausible true places.
#'
#' The model is a Poisson regression on small pixels, with a random effect that is alike in nearby
#' pixels: a log-Gaussian Cox process. That effect, the *field*, has up to three parts.
#'
#' | part | its variance | how far it reaches |
#' |---|---|---|
#' | clusters | `sigma2` | `phi`, over which their correlation falls to 37% |
#' | a long scale, in place of a trend | `long_variance` | `long_range`, likewise |
#' | a nugget, for piles at towns | `nugget` | one pixel |
#'
#' An exact event counts in its pixel. A snapped one may be anywhere in its cell, and so contributes
#' the log of the cell's summed intensity. A cell or a `radius` that covers under a quarter of a
#' pixel counts as its recorded place. The posterior is sampled by Hamiltonian Monte Carlo, so use
#' `set.seed()` to repeat a fit. Time follows the number of pixels, not of events.
#'
#' `sigma2` is set by the empty areas as much as by the hot spots. On real data it is often well
#' above that of [fit_snapped()], whose pairs come mostly from the hot spots.
#'
#' @section Priors:
#' Each is log-normal, and is given as its median and the standard deviation of its logarithm, as in
#' `priors = list(phi = c(10, 0.5))`. `summary()` prints those in use. By default `phi` is about the
#' mean spacing of the events, and `long_range` a quarter of the window's width. A slope's prior is
#' normal, with a standard deviation of 5 for a standardised covariate.
#'
#' @section Warnings:
#' `fit$diagnosis` is `"sound"`, or the first of these that applies, which also ends the class of
#' the warning.
#' \describe{
#'   \item{`not_converged`}{For `phi`, `sigma2` or a slope, R-hat is 1.05 or more, or the effective
#'     sample size is under 100 (or under `ess`, if that is less).}
#'   \item{`no_clustering`}{`sigma2` is probably below 0.3, and the data have not narrowed `phi`.}
#'   \item{`unresolved`}{`phi` is below the side of a pixel. The map still holds at that size.}
#'   \item{`prior`}{The data have taken less than half off the prior's variance of `log(phi)`.}
#' }
#'
#' @inheritParams fit_snapped
#' @param partition The cells, as in [fit_snapped()], or `NULL` if every location is exact.
#' @param lambda What the field varies about. `NULL` is a constant. A formula such as
#'   `~ elev + offset(log(population))` has its slopes estimated, with covariates as in [mmc()]. An
#'   image, a grid or a function of x and y is an offset, whose level does not matter.
#' @param eps A number: the side of a pixel. The default gives about seven pixels for each event,
#'   and from 1,600 to about 30,000 in all.
#' @param long,nugget Logical: whether the field has that part.
#' @param priors A named list, of two numbers for each parameter that is to have another prior.
#' @param chains A whole number: the chains, which share the threads.
#' @param ess,max_iter Whole numbers. The chains stop when they agree and have this effective sample
#'   size, or after this many iterations each.
#' @return A fit of class `spatmmc_field`; see [spatmmc_field] for its methods.
#' @references Møller, J., Syversveen, A. R. and Waagepetersen, R. P. (1998) Log Gaussian Cox
#'   processes. *Scandinavian Journal of Statistics* 25, 451-482.
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' fit <- fit_field(X, partition = 50, eps = 20, chains = 2, ess = 60)
#' summary(fit)
#' plot(fit)
#' @export
fit_field <- function(X, partition = NULL, snapped = NULL, lambda = NULL, ..., radius = NULL,
                      data = NULL, eps = NULL, long = TRUE, nugget = FALSE, priors = NULL,
                      chains = 4, ess = 150, max_iter = 2000, window = NULL) {
  check_dots_empty(...)
  call <- match.call()
  pattern <- prepare_pattern(with_window(X, window, partition))
  settings <- field_settings(pattern, eps, long, nugget, priors, chains, ess, max_iter)
  partitions <- as_partitions(partition, pattern$window)
  snapping <- if (length(partitions) == 0 && is.null(snapped)) {
    as_snapping(pattern, list(), FALSE, c(radius, 0)[1])
  } else {
    as_snapping(pattern, partitions, snapped, radius)
  }
  lambda <- resolve_baseline(lambda, data, pattern, snapping)
  result <- field_from_core(core(rs_fit_field(
    pattern$handle, snapping_for_core(snapping),
    field_for_core(settings, intensity_rule(lambda, pattern)), draw_seed()
  )))
  draws <- cbind(result$covariance[, names(settings$priors)], trend_draws(result$trend, lambda))
  fit <- structure(
    list(
      format_version = field_format_version, call = call, X = pattern$X,
      counts = count_duplicates(pattern), snapping = snapping, baseline = describe_lambda(lambda),
      settings = settings, draws = draws, convergence = judge_chains(draws, settings),
      run = result$run, maps = result$maps
    ),
    class = "spatmmc_field"
  )
  fit$advice <- advise_on_field(fit)
  fit$diagnosis <- c(names(fit$advice), "sound")[1]
  if (length(fit$advice) > 0) warn(names(fit$advice), paste(fit$advice, collapse = " "))
  fit
}

field_format_version <- 1L

# Every method passes its fit through here, which is where a migration belongs.
current_field <- function(fit) {
  check_fit_class(fit, "spatmmc_field", "`fit_field()`")
  check_format_version(fit, field_format_version, "fit")
}

#' @inheritParams fit_field
#' @param pattern The result of `prepare_pattern()`.
#' @return A list, whose `priors` name the parts of the field that are in use.
#' @noRd
field_settings <- function(pattern, eps, long, nugget, priors, chains, ess, max_iter) {
  defaults <- c(
    list(phi = c(sqrt(pattern$area / pattern$n), 1.2), sigma2 = c(1, 1.2)),
    if (check_flag(long, "long")) {
      list(long_range = c(sqrt(pattern$area) / 4, 0.4), long_variance = c(0.2, 1.5))
    },
    if (check_flag(nugget, "nugget")) list(nugget = c(0.1, 1.5))
  )
  list(
    eps = if (!is.null(eps)) check_positive(eps, "eps"), priors = fill_priors(priors, defaults),
    chains = check_count(chains, "chains", 64), ess = check_count(ess, "ess", 4000),
    max_iter = check_count(max_iter, "max_iter", limits$replicates, least = 10)
  )
}

fill_priors <- function(priors, defaults) {
  is_named <- length(intersect(names(priors), names(defaults))) == length(priors)
  if (!is_named || !is.null(priors) && !is.list(priors)) {
    abort("priors", "`priors` must be a list named from ", quote_all(names(defaults)), ".")
  }
  defaults[names(priors)] <- Map(function(prior, default, name) {
    is_usable <- is.numeric(prior) && length(prior) == 2 &&
      isTRUE(all(prior > c(1e-4 * default[1], 0) & prior <= c(1e4 * default[1], 3)))
    if (!is_usable) {
      abort(
        "priors", "The prior of ", name, " must be a median, within a factor of 10,000 of ",
        format_number(default[1], 3), ", and the standard deviation of its log, which is at most 3."
      )
    }
    as.double(prior)
  }, priors, defaults[names(priors)], names(priors))
  defaults
}

resolve_baseline <- function(lambda, data, pattern, snapping) {
  if (is_kernel(lambda)) {
    abort("lambda", "The field's long scale takes the place of a kernel. Leave `lambda` out.")
  }
  lambda <- resolve_lambda(lambda, data, pattern, snapping)
  if (inherits(lambda, "spatmmc_trend") && rownames(lambda$basis)[1] != "(Intercept)") {
    abort("lambda", "A field's formula must keep its intercept. Take out its `0` or `- 1`.")
  }
  event_values <- evaluate_lambda(lambda, pattern)$values
  check_lambda_values(event_values, "event", pattern$n / pattern$area)
  lambda
}

# The core's slopes are for the orthonormal terms, of which the first is constant.
trend_draws <- function(draws, lambda) {
  if (inherits(lambda, "spatmmc_trend")) {
    draws[, 1] <- draws[, 1] / lambda$basis[1, 1]
    draws %*% t(lambda$basis)
  }
}
