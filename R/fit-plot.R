#' @rdname spatmmc_fit
#' @param scale String: `"K"`, or `"L"` for \eqn{\sqrt{K(r) / \pi} - r}{sqrt(K(r) / pi) - r}, on
#'   which a Poisson process is flat and short distances are easier to see. It applies to a contrast
#'   on K.
#' @export
plot.spatmmc_fit <- function(x, ..., scale = c("K", "L")) {
  fit <- current_fit(x)
  title <- toString(describe_estimates(fit))
  if (inherits(fit, "spatmmc_snapped")) {
    plot_pairs(fit, title, ...)
    return(invisible(x))
  }
  r <- fit$curve$r
  is_k <- fit$settings$statistic == "K"
  curves <- cbind(
    Empirical = fit$curve$empirical, Fitted = fit$curve$fitted, Poisson = if (is_k) pi * r^2 else 1
  )
  plot_k_curves(
    r, curves, if (is_k) check_choice(scale, "scale", c("K", "L")) else "pcf", unit_label(fit$X),
    fit$settings$delta,
    list(col = c("black", safe_colours[["vermillion"]], "grey45"), lty = c(1, 2, 3)), title, ...
  )
  invisible(x)
}

# Observed and fitted pairs, relative to no clustering, by how many of the two were snapped.
plot_pairs <- function(fit, title, ...) {
  is_cell <- vapply(fit$snapping$precisions, function(class) !is.null(class$partition), TRUE)
  pairs <- fit$pairs
  kind <- is_cell[pairs$first] + is_cell[pairs$second] + 1
  last <- min(fit$settings$rmax, 5 * fit$range)
  # The shortest bands hold too few pairs to show one by one.
  band <- ifelse(pairs$distance == 0, 0, ceiling(20 * pairs$distance / last))
  sums <- cbind(pairs[c("observed", "fitted", "poisson")], moment = pairs$distance * pairs$poisson)
  pooled <- stats::aggregate(sums, list(kind = kind, band = band), sum)
  pooled <- pooled[pooled$band <= 20 | pooled$band == min(pooled$band[pooled$band > 0], Inf), ]
  ratios <- pooled[c("observed", "fitted")] / pooled$poisson
  distance <- pooled$moment / pooled$poisson
  open_plot(list(
    x = range(0, distance), y = range(1, unlist(ratios)[unlist(ratios) > 0]), log = "y", las = 1,
    main = title, xlab = axis_label("Recorded distance", unit_label(fit$X)),
    ylab = "Pairs, relative to no clustering"
  ), ...)
  graphics::abline(h = 1, lty = 3, col = "grey45")
  colours <- safe_colours[c("black", "blue", "vermillion")]
  symbols <- c(16, 17, 15)
  kinds <- sort(unique(pooled$kind))
  for (k in kinds) {
    graphics::lines(distance[pooled$kind == k], ratios$fitted[pooled$kind == k], col = colours[k])
  }
  graphics::points(
    distance, ratios$observed, col = colours[pooled$kind], pch = symbols[pooled$kind]
  )
  graphics::legend(
    "topright", c("Neither in a cell", "One in a cell", "Both in cells")[kinds],
    col = colours[kinds], pch = symbols[kinds], lty = 1, bty = "n", cex = 0.9,
    title = "Points observed, lines fitted", inset = 0.02
  )
}
