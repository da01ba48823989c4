#' The K-function of a pattern with duplicates
#'
#' Ripley's K is the mean number of other events within a distance of an event, over the events per
#' unit area. It is the area of that disc if events ignore each other, and more if they cluster.
#' This is K of the places as recorded, so duplicates make it positive at zero; [k_snapped()] gives
#' that of the true places. Time grows with the pairs of distinct locations, and memory with
#' the events.
#'
#' For \eqn{n} events in a window \eqn{W}, with distances \eqn{d_{ij}}{d_ij} and edge weights
#' \eqn{e_{ij}}{e_ij},
#' \deqn{\hat K(r) = \frac{|W|}{n(n-1)} \sum_{i \ne j} 1(d_{ij} \le r) e_{ij},}{
#'   K(r) = |W| / (n (n - 1)) sum_{i != j} 1(d_ij <= r) e_ij,}
#' and when `lambda` is given,
#' \deqn{\hat K(r) = \frac{c}{|W|} \sum_{i \ne j}
#'   \frac{1(d_{ij} \le r) e_{ij}}{\lambda_i \lambda_j},}{
#'   K(r) = c / |W| sum_{i != j} 1(d_ij <= r) e_ij / (lambda_i lambda_j),}
#' where \eqn{c = |W| / \sum_i \lambda_i^{-1}}{c = |W| / sum_i (1 / lambda_i)} if `renormalise`
#' is true, and 1 otherwise.
#'
#' Edge weights are at most 100, and 1 for duplicates. The isotropic and translation estimates
#' are `NA` from half the diagonal of the window's bounding box, and the border estimate where no
#' event is farther than `r` from the boundary.
#'
#' @section Differences from `Kest()` and `Kinhom()`:
#' * A pair counts when \eqn{d \le r}{d <= r} on every window. A distance that equals `r` up to the
#'   rounding of the coordinates counts too, so ties survive a shift or a change of unit.
#' * Neither the correction nor the range of `r` changes with the number of events.
#' * Edge weights are exact on polygons and masks; a mask is the union of its pixels. The exact
#'   translation weight is much slower than the isotropic one on a detailed boundary.
#'
#' @param X A point pattern (`ppp`) with any window. Marks are ignored. Functions that have a
#'   `window` argument also take `sf` points.
#' @param lambda The intensity, in events per unit area. One of:
#'   * `NULL`, for a constant that is estimated from the count;
#'   * a recipe from [kernel_auto()], which suits a fit, or [kernel_fixed()] or [kernel_adaptive()];
#'   * a number, or a numeric vector with a value for each event. Elsewhere in the window, the
#'     nearest event's value holds;
#'   * an image (`im`), read at the nearest pixel. Where that pixel is `NA` at the window's
#'     boundary, the nearest valid one within three pixels is read;
#'   * a grid of one layer from terra, stars or raster, which is projected to match the events and
#'     then read as an image. Its values must be per unit area of `X`, not per pixel;
#'   * a function of vectors `x` and `y`;
#'   * a fitted `ppm` or `kppm`, which is used as it is, without refitting;
#'   * a `bivden` from sparr, which is rescaled to the number of events;
#'   * a formula, for a log-linear intensity: see the section on covariates in [mmc()].
#'
#'   K depends on its scale, so one that is far from giving the number of events brings a warning
#'   of class `spatmmc_warning_lambda_scale`.
#' @param r Numeric vector of at most 100,000 increasing distances. The default is 513 even values
#'   from 0 to `rmax`.
#' @param rmax A number: the end of the default `r`. The default is a quarter of the shorter side of
#'   the window's frame.
#' @param correction Character vector of edge corrections: any of `"isotropic"`, `"translation"`,
#'   `"border"` and `"none"`. The first is the one that spatstat's functions will use.
#' @param renormalise Logical: whether to apply the factor \eqn{c} of the inhomogeneous K, as
#'   `Kinhom()` does. `FALSE` gives the paper's formula, which makes fits far less stable.
#' @param ... Must be empty.
#' @param window For `sf` points: the study region, as in [read_events()]. The default is the union
#'   of `partition`, where there is one. Longitude and latitude are projected to km; planar points
#'   keep their unit.
#' @param zerocor String: `"none"` or `"best"`, which both mean no correction near distance 0. It is
#'   there because spatstat's `envelope()` passes it.
#' @return An `fv` with columns `r`, `theo` (the Poisson value), and `iso`, `trans`, `border` or
#'   `un` for each correction.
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
