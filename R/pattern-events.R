#' A pattern that keeps its projection and its dropped rows when it is subset
#'
#' @param X A `ppp`.
#' @param dropped Data frame.
#' @noRd
as_events <- function(X, dropped) {
  structure(X, spatmmc_dropped = dropped, class = union("spatmmc_events", class(X)))
}

#' @export
`[.spatmmc_events` <- function(x, ...) {
  restore_events(NextMethod(), x)
}

#' @export
subset.spatmmc_events <- function(x, ...) {
  restore_events(NextMethod(), x)
}

restore_events <- function(part, x) {
  # Subsetting can replace the window, on which the projection is recorded.
  part$window <- set_projection(part$window, projection_of(x$window))
  if (is.data.frame(x$marks) && ncol(x$marks) == 1 && identical(part$markformat, "vector")) {
    part <- set_table_marks(part, stats::setNames(data.frame(part$marks), names(x$marks)))
  }
  as_events(part, attr(x, "spatmmc_dropped"))
}

# `marks<-` would turn a single column into a vector, and lose its name.
set_table_marks <- function(X, table) {
  if (ncol(table) > 0) {
    names(table) <- make.unique(ifelse(nzchar(names(table)), names(table), "unnamed"))
    row.names(table) <- NULL
    X$marks <- table
    X$markformat <- "dataframe"
  }
  X
}
