#' A summary function as spatstat's `fv`
#'
#' @param r Numeric vector of distances.
#' @param estimates List of numeric vectors, named by correction.
#' @param statistic String: "K" or "pcf".
#' @param inhomogeneous Logical.
#' @param unit A `unitname`.
#' @noRd
new_fv <- function(r, estimates, statistic, inhomogeneous, unit) {
  columns <- unname(correction_columns[names(estimates)])
  method <- ifelse(columns == "un", "uncorrected", paste0(names(estimates), "-corrected"))
  name <- c(if (statistic == "K") "K" else "g", if (inhomogeneous) "inhom")
  symbol <- if (inhomogeneous) call("[", as.name(name[1]), quote(inhom)) else as.name(name)
  label <- function(head, tag) {
    if (inhomogeneous) paste0("{", head, "[%s]^{", tag, "}}(r)") else paste0(head, "[", tag, "](r)")
  }
  theo <- if (statistic == "K") pi * r^2 else rep(1, length(r))
  result <- spatstat.explore::fv(
    list2DF(c(list(r = r, theo = theo), stats::setNames(estimates, columns))),
    argu = "r", ylab = as.call(list(symbol, quote(r))), valu = columns[1], fmla = ".~r",
    alim = range(r), labl = c("r", label("%s", "pois"), label("hat(%s)", columns)),
    desc = c("distance argument r", "theoretical Poisson %s", paste(method, "estimate of %s")),
    unitname = unit, fname = name
  )
  attr(result, "dotnames") <- c(columns, "theo")
  result
}
