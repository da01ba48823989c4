# The null hypothesis, what a curve above and below the envelope means, and the label of its axis.
test_wording <- function(test) {
  a <- test$labels[1]
  b <- test$labels[2]
  switch(test$statistic,
    clustering = c(
      "no clustering beyond the trend", "Events cluster", "Events keep apart",
      "Neighbours within r, relative to chance"
    ),
    difference = c(
      paste("random labelling of", a, "and", b), paste("Type", a, "clusters more than", b),
      paste("Type", a, "clusters less than", b), paste("Excess clustering of", a, "over", b)
    ),
    cross = c(
      paste("random labelling of", a, "and", b), "The types seek each other",
      "The types avoid each other", "Excess of neighbours of the other type"
    )
  )
}

#' @export
print.spatmmc_test <- function(x, ...) {
  warn_of_dots(...)
  wording <- test_wording(x)
  curves <- x$curves
  where <- function(sentence, is_out) {
    if (any(is_out)) {
      runs <- split(curves$r[is_out], cumsum(!is_out)[is_out])
      span <- toString(vapply(runs, function(r) {
        paste(unique(format_number(range(r), 2)), collapse = " to ")
      }, ""))
      paste0(sentence, " at distances of ", trimws(paste(span, x$unit)), ".")
    }
  }
  cat("Global envelope test of ", wording[1], ", allowing for the snapping\n", sep = "")
  cat("  p = ", format_number(x$p_value, 2), ", from ", x$nsim, " simulations\n", sep = "")
  print_paragraphs(c(
    where(wording[2], curves$observed > curves$upper),
    where(wording[3], curves$observed < curves$lower)
  ))
  invisible(x)
}

#' @rdname test_clustering
#' @param x The result of `test_clustering()` or `test_labelling()`.
#' @export
plot.spatmmc_test <- function(x, ...) {
  draw_curves(test_picture(x), ...)
  invisible(x)
}

test_picture <- function(x) {
  curves <- x$curves
  curve_picture(
    list(curve_line("Observed", curves$r, curves$observed, "black")),
    list(x = curves$r, lower = curves$lower, upper = curves$upper,
         label = paste(format_percent(x$level), "global envelope")),
    list(
      main = paste("p =", format_number(x$p_value, 2)), xlab = axis_label("Distance r", x$unit),
      ylab = test_wording(x)[4], log = if (x$statistic == "clustering") "xy" else "x"
    ),
    chance = if (x$statistic == "clustering") 1 else 0
  )
}
