#' @rdname spatmmc_spacetime
#' @export
plot.spatmmc_spacetime <- function(x, ...) {
  pictures <- spacetime_pictures(current_spacetime(x))
  old <- graphics::par(mfrow = c(1, 2))
  on.exit(graphics::par(old))
  lapply(pictures, draw_curves, ...)
  invisible(x)
}

spacetime_pictures <- function(x) {
  pairs <- x$pairs
  units <- c(distance = unit_label(x$X), lag = x$clock$unit)
  scales <- c(distance = coef(x)[["phi"]], lag = coef(x)[["tau"]])
  # Cells or vague dates may leave few pairs within one scale.
  limits <- signif(pmax(scales, 2 * vapply(pairs[names(scales)], min, 0)), 2)
  lapply(names(units), function(along) {
    other <- setdiff(names(units), along)
    near <- pairs[pairs[[other]] <= max(limits[[other]], min(pairs[[other]])), ]
    profile <- pair_profile(near, along, 10 * limits[[along]])
    curve_picture(
      list(
        curve_line("Observed", profile$at, profile$observed, "black"),
        curve_line("Model", profile$at, profile$fitted, safe_colours[["blue"]])
      ),
      list(x = profile$at, lower = profile$lower, upper = profile$upper, label = "Counting error"),
      list(
        main = paste("Within", with_unit(limits[[other]], units[[other]])),
        xlab = axis_label(c(distance = "Distance", lag = "Lag")[[along]], units[[along]]),
        ylab = "Pairs, relative to chance", log = if (max(profile$observed) > 8) "y" else ""
      ),
      chance = 1
    )
  })
}

#' Pool a fit's bins in a few bands
#'
#' @param pairs Data frame: some of those bins.
#' @param along String: the column to pool by.
#' @param longest Number: where the last band ends, unless the bins end sooner.
#' @noRd
pair_profile <- function(pairs, along, longest) {
  at <- pairs[[along]]
  band <- floor(9.99 * sqrt(at / max(min(longest, max(at)), min(at), .Machine$double.xmin)))
  sums <- rowsum(cbind(pairs[3:5], at = at * pairs$expected)[band < 10, ], band[band < 10])
  # A band with a few pairs would be all noise, so it joins the next.
  sums <- rowsum(sums, utils::head(cumsum(c(0, sums$fitted >= min(20, sum(sums$fitted) / 20))), -1))
  limit <- function(p, more) stats::qgamma(p, sums$observed + more) / sums$expected
  cbind(sums / sums$expected, lower = limit(0.025, 0), upper = limit(0.975, 1))
}
