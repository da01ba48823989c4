#' Count the ordered pairs of events within a distance
#'
#' @param pattern The result of `prepare_pattern()`.
#' @param distance Number.
#' @return A list: `all` of them, those `expected` without clustering, and those in each of the
#'   `piles`, largest first.
#' @noRd
close_pairs <- function(pattern, distance) {
  settings <- list(statistic = "K", correction = "none", renormalise = TRUE)
  per_area <- pattern$n / pattern$area * (pattern$n - 1)
  sizes <- sort(pattern$counts[pattern$counts > 1], decreasing = TRUE)
  list(
    all = per_area * empirical_curve(pattern, NULL, c(0, distance), settings)$empirical[2],
    expected = per_area * pi * distance^2, piles = sizes * (sizes - 1)
  )
}

#' Say so if a few piles supply most of the close pairs
#'
#' A pile of m events is about m^2 pairs, so it counts for far more than its share of the events.
#'
#' @param fit A fit.
#' @param pattern Its pattern, prepared.
#' @return A string, or `NULL`.
#' @noRd
describe_heavy_piles <- function(fit, pattern) {
  few <- 5
  if (fit$counts[["extra_copies"]] == 0) {
    return(NULL)
  }
  # Within the mean spacing, even unclustered events have enough pairs to outweigh a small pile.
  distance <- signif(max(sqrt(pattern$area / pattern$n), fit$settings$delta), 2)
  pairs <- close_pairs(pattern, distance)
  shares <- cumsum(utils::head(pairs$piles, few)) / pairs$all
  count <- match(TRUE, shares > 0.5)
  if (!is.na(count)) {
    paste0(
      if (count == 1) "One pile supplies " else paste(count, "piles supply "),
      format_percent(shares[count]), " of the pairs of events within ",
      with_unit(distance, unit_label(fit$X)), " of each other; the largest has ",
      count_of(fit$counts[["largest_pile"]], "event"), ". A fit to pairs may describe those ",
      "places more than the region: find them with `describe_duplicates()`, and compare a fit ",
      "without their events."
    )
  }
}

#' Do duplicates make up most of the excess of pairs that a contrast starts from?
#'
#' @inheritParams describe_heavy_piles
#' @noRd
is_excess_from_duplicates <- function(fit, pattern) {
  pairs <- close_pairs(pattern, max(fit$settings$delta, fit$settings$rmax / 512))
  sum(pairs$piles) > 0.5 * max(pairs$all - pairs$expected, 0)
}
