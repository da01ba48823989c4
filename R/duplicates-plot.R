#' @rdname describe_duplicates
#' @param x The result of `describe_duplicates()`.
#' @param main String: the title of the plot.
#' @export
plot.spatmmc_duplicates <- function(x, ..., main = NULL) {
  warn_of_dots(...)
  title <- paste(count_of(x$events, "event"), "at", count_of(x$locations, "location"))
  plot_piles(x$X, c(main, title)[1], legend = TRUE)
  invisible(x)
}
