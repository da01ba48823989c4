#' The K-function of the locations as recorded
#'
#' @description
#' Ripley's K-function measures clustering at each distance \eqn{r}. It is the mean number of other
#' events within \eqn{r} of an event, divided by the number of events per unit area. If events are
#' independent of each other, \eqn{K(r)} is the area of a disc of radius \eqn{r}. Larger values mean
#' that the events cluster.
#'
#' `k_function()` takes every recorded location as exact, so duplicates make the curve positive even
#' at distance zero. It is the curve that [mmc()] fits. If events were snapped to districts or
#' towns, use [k_snapped()] to estimate the K-function of their true locations.
#'
#' @details
#' Suppose that there are \eqn{n} events in a study region, or *window*, \eqn{W} of area \eqn{|W|}.
#' Let \eqn{d_{ij}}{d_ij} be the distance between two events. Let \eqn{e_{ij}}{e_ij} be their weight
#' for the edge correction, which makes up for unseen neighbours outside the window. The estimate is
#' \deqn{\hat K(r) = \frac{|W|}{n(n-1)} \sum_{i \ne j} 1(d_{ij} \le r) e_{ij}.}{
#'   K(r) = |W| / (n (n - 1)) sum_{i != j} 1(d_ij <= r) e_ij.}
#' If you give `lambda`, the result is the inhomogeneous K-function, which measures the clustering
#' beyond that trend:
#' \deqn{\hat K(r) = \frac{c}{|W|} \sum_{i \ne j}
#'   \frac{1(d_{ij} \le r) e_{ij}}{\lambda_i \lambda_j}.}{
#'   K(r) = c / |W| sum_{i != j} 1(d_ij <= r) e_ij / (lambda_i lambda_j).}
#' Here \eqn{\lambda_i}{lambda_i} is the intensity at event \eqn{i}. The factor \eqn{c} is
#' \eqn{|W| / \sum_i \lambda_i^{-1}}{|W| / sum_i (1 / lambda_i)} if `renormalise` is `TRUE`, and 1
#' otherwise.
#'
#' An edge weight is at most 100, and is 1 for a pair of duplicates. The isotropic and translation
#' estimates are `NA` at distances of half the diagonal of the window's bounding box, or more. The
#' border estimate is `NA` at any distance `r` for which no event is farther than `r` from the
#' boundary.
#'
#' @section Large data sets:
#' The time grows with the number of pairs of distinct locations that are within `rmax` of each
#' other. Ten times as many events in the same region can therefore take up to 100 times as long. To
#' save time, lower `rmax`: halving it leaves about a quarter of the pairs. Keep it several times
#' longer than the range of the clusters. The memory needed grows only with the number of events.
#'
#' @section Differences from spatstat's `Kest()` and `Kinhom()`:
#' * A pair counts when \eqn{d \le r}{d <= r}, whatever the kind of window. A distance that equals
#'   `r` apart from the rounding of the coordinates counts too. So shifting the coordinates, or
#'   changing their unit, does not change which pairs count.
#' * The default edge correction and the default range of `r` do not depend on the number of events.
#' * Edge weights are exact for windows that are polygons or pixel masks. A mask is treated as the
#'   union of its pixels. On a detailed boundary, the exact translation correction is much slower
#'   than the isotropic one.
#'
#' @param X The events, as a spatstat point pattern (`ppp`) with a study region of any shape. Its
#'   marks are ignored. It can also be `sf` points, if the function has a `window` argument.
#' @param lambda The trend, as an intensity: the expected number of events per unit area at each
#'   place. One of:
#'   * `NULL`, for a constant that is estimated from the number of events;
#'   * a kernel estimate from the events themselves. Use [kernel_auto()] when you fit a model;
#'     [kernel_fixed()] and [kernel_adaptive()] let you choose the bandwidth;
#'   * a formula with covariates, such as `~ elev`, for a log-linear trend. See the section on
#'     covariates in [mmc()];
#'   * a number, or a numeric vector with a value for each event. At other places, the value of the
#'     nearest event is used;
#'   * a spatstat image (`im`), which is read at the nearest pixel. If that pixel is `NA` at the
#'     boundary of the study region, the nearest valid pixel within three pixels is used;
#'   * a raster grid with one layer, from terra, stars or raster. It is projected to match the
#'     events, and then read like an image. Its values must be events per unit area of `X`, not per
#'     pixel;
#'   * a function of two vectors, `x` and `y`;
#'   * a fitted spatstat model (`ppm` or `kppm`), which is used without being refitted;
#'   * a density estimate from sparr (`bivden`), which is rescaled to the number of events.
#'
#'   The K-function depends on the overall level of `lambda`, and not only on its shape. So
#'   [k_function()], [pair_correlation()] and [mmc()] give a warning of class
#'   `spatmmc_warning_lambda_scale` if `lambda` implies far more or far fewer events than there are.
#' @param r Numeric vector: the distances at which to estimate the curve, in increasing order. There
#'   can be at most 100,000. The default is 513 evenly spaced values from 0 to `rmax`.
#' @param rmax A number: the longest distance in the default `r`. The default is a quarter of the
#'   shorter side of the study region's bounding box.
#' @param correction Character vector: the edge corrections, which are any of `"isotropic"`,
#'   `"translation"`, `"border"` and `"none"`. If you give several, spatstat's functions use the
#'   first.
#' @param renormalise Logical: whether to rescale the inhomogeneous K-function so that it is less
#'   sensitive to errors in the level of `lambda`, as spatstat's `Kinhom()` does. This is the factor
#'   \eqn{c} in [k_function()]. `FALSE` gives the formula of Chen, Jun and Cook, with which fits are
#'   far less stable.
#' @param ... Must be empty.
#' @param window The study region, which is given only if `X` is `sf` points. It is `sf` polygons,
#'   or another form that [read_events()] accepts. In a function that takes polygons as `partition`,
#'   the default is their union. Longitude and latitude are projected to km, and projected points
#'   keep their unit.
#' @param zerocor String: `"none"` or `"best"`. Both mean that no correction is made near
#'   distance 0. The argument exists only because spatstat's `envelope()` passes it.
#' @return A spatstat function table (`fv`), which is a data frame that can be plotted. Its columns
#'   are:
#'   * `r`: the distance;
#'   * `theo`: the value for independent events (a Poisson process), which is \eqn{\pi r^2}{pi r^2};
#'   * an estimate for each edge correction: `iso` (isotropic), `trans` (translation), `border`, or
#'     `un` (uncorrected).
#' @references
#' Baddeley, A., Møller, J. and Waagepetersen, R. (2000) Non- and semi-parametric estimation of
#' interaction in inhomogeneous point patterns. *Statistica Neerlandica* 54, 329-350.
#'
#' Ripley, B. D. (1977) Modelling spatial patterns. *Journal of the Royal Statistical Society B*
#' 39, 172-212.
#' @examples
#' X <- spatstat.data::chorley
#' plot(k_function(X, correction = c("isotropic", "border")), main = "")
#' k_function(X, lambda = kernel_adaptive())
#' @export
k_function <- function(X, lambda = NULL, r = NULL, correction = "isotropic", renormalise = TRUE,
                       ..., rmax = NULL, window = NULL, zerocor = "none") {
  check_dots_empty(...)
  check_zerocor(zerocor)
  summary_function(
    with_window(X, window), lambda, r, rmax, correction, renormalise, statistic_settings("K")
  )
}

#' @inheritParams k_function
#' @param settings The result of `statistic_settings()`.
#' @noRd
summary_function <- function(X, lambda, r, rmax, correction, renormalise, settings) {
  correction <- check_correction(correction, settings$statistic, several = TRUE)
  settings$renormalise <- check_flag(renormalise, "renormalise")
  pattern <- prepare_pattern(X)
  r <- check_distances(r, rmax, pattern$window)
  lambda <- resolve_lambda(lambda, NULL, pattern)
  intensity <- event_intensity(lambda, pattern)
  warn_if_misscaled(lambda, pattern)
  estimates <- lapply(stats::setNames(nm = correction), function(correction) {
    empirical_curve(pattern, intensity, r, c(settings, correction = correction))$empirical
  })
  columns <- unname(correction_columns[correction])
  methods <- ifelse(columns == "un", "uncorrected", paste0(correction, "-corrected"))
  new_fv(
    r, stats::setNames(estimates, columns), paste(methods, "estimate of %s"), settings$statistic,
    if (!is.null(lambda)) "inhom", unitname(pattern$X)
  )
}

#' An empirical curve, with all that a fit needs to know about its pattern
#'
#' @param pattern The result of `prepare_pattern()`.
#' @param intensity The result of `event_intensity()`.
#' @param r Numeric vector, checked.
#' @param settings A list with `statistic`, `half_width`, `correction` and `renormalise`.
#' @noRd
empirical_curve <- function(pattern, intensity, r, settings) {
  curve <- core(rs_curve(pattern$handle, intensity$values, recipe_for_core(settings, r)))
  c(
    list(
      r = r, empirical = replace(curve$values, !is.finite(curve$values), NA),
      effective_count = curve$effective_count, half_width = curve$half_width, area = pattern$area
    ),
    frame_of(pattern$window)
  )
}

check_distances <- function(r, rmax, window) {
  # spatstat's `envelope()` passes on both the user's `rmax` and the `r` that it gave.
  if (!is.null(r) && !is.null(rmax) && !identical(r, r_grid(check_rmax(rmax, window)))) {
    abort("rmax", "`r` and `rmax` both set the distances. Give only one.")
  }
  if (is.null(r)) r_grid(check_rmax(rmax, window)) else check_r(r)
}

check_r <- function(r) {
  if (!is.numeric(r) || length(r) < 2 || length(r) > limits$r) {
    abort(
      "r", "`r` must hold from 2 to ", format_count(limits$r), " distances, not ",
      describe_value(r), ". For a range, use `seq(0, rmax, length.out = 513)`."
    )
  }
  if (!all(is.finite(r)) || r[1] < 0 || is.unsorted(r, strictly = TRUE)) {
    abort("r", "`r` must be finite and strictly increasing, from 0 or more. Sort and clean it.")
  }
  as.double(r)
}

check_zerocor <- function(zerocor) {
  check_choice(zerocor, "zerocor", c("none", "best"))
}

check_correction <- function(correction, statistic, several = FALSE) {
  in_spatstat <- c(Ripley = "isotropic", best = "isotropic", translate = "translation")
  if (is.character(correction)) {
    is_alias <- correction %in% names(in_spatstat)
    correction[is_alias] <- in_spatstat[correction[is_alias]]
  }
  # The border method's K is no running sum, so it has no pair correlation.
  choices <- names(correction_columns)[statistic == "K" | correction_columns != "border"]
  check_choice(unname(correction), "correction", choices, several)
}

correction_columns <- c(isotropic = "iso", translation = "trans", border = "border", none = "un")
