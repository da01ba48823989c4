#' A summary function as spatstat's `fv`
#'
#' @param r Numeric vector of distances.
#' @param estimates List of numeric vectors, named by column. Any `lo` and `hi` are a band.
#' @param descriptions Character vector: one for each of those.
#' @param statistic String: "K" or "pcf".
#' @param subscript String, such as "inhom"; or `NULL`.
#' @param unit A `unitname`.
#' @noRd
new_fv <- function(r, estimates, descriptions, statistic, subscript, unit) {
  columns <- names(estimates)
  name <- c(if (statistic == "K") "K" else "g", subscript)
  symbol <- as.name(name[1])
  if (!is.null(subscript)) {
    symbol <- call("[", symbol, str2lang(subscript))
  }
  label <- function(head, tag) {
    sprintf(if (is.null(subscript)) "%s[%s](r)" else "{%s[%%s]^{%s}}(r)", head, tag)
  }
  theo <- if (statistic == "K") pi * r^2 else rep(1, length(r))
  result <- spatstat.explore::fv(
    list2DF(c(list(r = r, theo = theo), estimates)),
    argu = "r", ylab = as.call(list(symbol, quote(r))), valu = columns[1], fmla = ".~r",
    alim = range(r), labl = c("r", label("%s", "pois"), label("hat(%s)", columns)),
    desc = c("distance argument r", "theoretical Poisson %s", descriptions),
    unitname = unit, fname = name
  )
  attr(result, "dotnames") <- c(columns, "theo")
  attr(result, "shade") <- if ("lo" %in% columns) c("lo", "hi")
  result
}
