# Showing the check of a field on held-out districts.

#' @export
print.spatmmc_check <- function(x, ...) {
  warn_of_dots(...)
  cat("Check of the counts in", format_count(length(x$residuals)), "held-out districts\n")
  print_rows(c(
    Test = paste0("p = ", format_number(x$p_value, 2), ", that the residuals are standard normal"),
    Residuals = sprintf(
      "mean %.2f, standard deviation %.2f", mean(x$residuals), stats::sd(x$residuals)
    ),
    Limits = paste(
      format_percent(x$covered), "of the counts are within their", format_percent(x$level), "limits"
    ),
    Empty = paste0(
      count_of(x$empty[["observed"]], "district"), " with no event, against ",
      format_number(round(x$empty[["expected"]], 1), 3), " expected"
    )
  ))
  print_paragraphs(c(explain_check(x), explain_outliers(x)))
  invisible(x)
}

#' @export
as.data.frame.spatmmc_check <- function(x, ...) {
  as.data.frame(x$districts, ...)
}

# The test is of all the districts together, and one or two wild counts hardly move it.
explain_outliers <- function(x) {
  residuals <- abs(x$districts$residual)
  limit <- -stats::qnorm((1 - x$level) / 2 / length(x$residuals))
  if (max(residuals, na.rm = TRUE) > limit) {
    worst <- which.max(residuals)
    paste0(
      "In ", count_of(sum(residuals > limit, na.rm = TRUE), "district"), " the count is farther ",
      "from its prediction than chance explains. The worst is row ", worst, " of `$districts`, ",
      "with ", count_of(x$districts$observed[worst], "event"), " against limits of ",
      format_count(x$districts$lower[worst]), " to ", format_count(x$districts$upper[worst]), "."
    )
  }
}

explain_check <- function(x) {
  if (x$p_value > 1 - x$level) {
    return("On the whole, the model predicts districts that it has not seen as well as it claims.")
  }
  paste(
    "The model does not predict districts that it has not seen as it claims to.",
    if (x$empty[["observed"]] > x$empty[["expected"]] + 2 * sqrt(x$empty[["expected"]]) + 1) {
      "Too many have no event, as when some do not report. Leave those out of the window."
    } else if (stats::sd(x$residuals) > 1) {
      "Neighbours differ by more than it allows. Try `s(district, bs = \"re\")` in `lambda`."
    } else {
      "Its limits are wider than they need be, or are off centre."
    },
    "`plot()` shows where it fails."
  )
}

#' @rdname goodness_of_fit
#' @param type Character vector: what to draw for the result of `method = "districts"`. `"map"`
#'   draws a map of the residuals, and `"quantiles"` draws their normal Q-Q plot. `plot()` draws
#'   both by default, and `autoplot()` draws one at a time.
#' @export
plot.spatmmc_check <- function(x, type = c("map", "quantiles"), ...) {
  check_dots_empty(...)
  type <- check_choice(type, "type", c("map", "quantiles"), several = TRUE)
  old <- graphics::par(c("mar", if (length(type) > 1) "mfrow", "las"))
  on.exit(graphics::par(old))
  if (length(type) > 1) {
    graphics::layout(rbind(1:2), widths = ifelse(type == "map", 3, 2))
  }
  for (one in type) {
    graphics::par(mar = if (one == "map") c(1, 1, 1, 1) else c(4, 4, 2, 1), las = 1)
    if (one == "map") draw_map(residual_picture(x)) else draw_quantiles(x)
  }
  invisible(x)
}

#' @exportS3Method ggplot2::autoplot
autoplot.spatmmc_check <- function(object, type = c("map", "quantiles"), ...) { # nolint
  check_dots_empty(...)
  if (check_choice(type, "type", c("map", "quantiles")) == "map") {
    return(gg_map(residual_picture(object)))
  }
  ggplot2::ggplot(quantile_table(object), ggplot2::aes(.data$normal, .data$residual)) + list(
    ggplot2::geom_ribbon(ggplot2::aes(ymin = .data$lower, ymax = .data$upper), fill = shade_colour),
    ggplot2::geom_abline(linetype = 3, colour = "grey45"),
    ggplot2::geom_point(colour = safe_colours[["blue"]]),
    ggplot2::labs(x = "Normal quantile", y = "Residual"), gg_theme()
  )
}

residual_picture <- function(x) {
  scale <- list(breaks = c(-2, -1, 1, 2), colours = ramp(7, "RdBu")[2:6])
  list(images = list(x$image), window = x$window, scale = scale, label = "Residual")
}

# With the limits that each of the ordered residuals would keep to, taken alone.
quantile_table <- function(x) {
  ranks <- seq_along(x$residuals)
  limit <- function(chance) stats::qnorm(stats::qbeta(chance, ranks, rev(ranks)))
  data.frame(
    normal = limit(0.5), residual = sort(x$residuals), lower = limit((1 - x$level) / 2),
    upper = limit((1 + x$level) / 2)
  )
}

draw_quantiles <- function(x) {
  table <- quantile_table(x)
  graphics::plot.default(
    range(table$normal), range(table[-1]), type = "n", xlab = "Normal quantile", ylab = "Residual"
  )
  outline <- list(c(table$normal, rev(table$normal)), c(table$lower, rev(table$upper)))
  graphics::polygon(outline[[1]], outline[[2]], col = shade_colour, border = NA)
  graphics::abline(0, 1, lty = 3, col = "grey45")
  graphics::points(table$normal, table$residual, pch = 16, cex = 0.6, col = safe_colours[["blue"]])
}
