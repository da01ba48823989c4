#' Take `sf` points as a pattern
#'
#' @param X,window,partition What the user gave.
#' @return `X` as a `ppp`, if it is `sf` points; otherwise `X`.
#' @noRd
with_window <- function(X, window, partition = NULL) {
  check_given("X", topic = "pattern")
  if (!inherits(X, c("sf", "sfc"))) {
    if (!is.null(window)) {
      abort("window", "`window` is for <sf> points. To clip a <ppp>, use `X[window]`.")
    }
    return(X)
  }
  if (is.list(partition) && !is.object(partition)) {
    partition <- partition[1][[1]]
  }
  if (is.null(window) && !is_regions(partition)) {
    abort("window", "<sf> points need a `window`: polygons of the study region, or a file of them.")
  }
  events_to_pattern(read_source(X), if (is.null(window)) partition else window, in_km = FALSE)
}
