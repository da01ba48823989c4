#' Judge a field's chains from its draws
#'
#' @param fit A field fit, which need not have its `convergence` yet.
#' @return A list: the `table` of R-hat and of the bulk and tail effective sizes; for each of its
#'   rows, whether it `is_unconverged`; and the core's `rhat_limit` and `least_ess`.
#' @noRd
judge_chains <- function(fit) {
  found <- core(rs_convergence(fit$draws, run_for_core(fit$settings)))
  table <- do.call(cbind, found[c("rhat", "ess", "ess_tail")])
  rownames(table) <- colnames(fit$draws)
  is_unconverged <- column_flags(fit, "is_judged", TRUE) & !found$has_converged
  c(list(table = table, is_unconverged = is_unconverged), found[c("rhat_limit", "least_ess")])
}

#' @param chains The result of `judge_chains()`.
#' @return String: the parameters that have not converged, and only the figures that fall short.
#' @noRd
describe_unconverged <- function(chains) {
  table <- chains$table[chains$is_unconverged, , drop = FALSE]
  rhat <- max(table[, "rhat"])
  describe_size <- function(column, label) {
    size <- min(table[, column])
    if (isTRUE(size < chains$least_ess)) {
      paste(label, "down to", floor(size), "of", chains$least_ess, "needed")
    }
  }
  shortfalls <- c(
    if (isTRUE(rhat >= chains$rhat_limit)) paste("R-hat up to", format_number(rhat, 3)),
    describe_size("ess", "effective size"), describe_size("ess_tail", "tail effective size"),
    if (anyNA(table)) "too few distinct draws to judge"
  )
  paste0(toString(rownames(table)), " (", toString(shortfalls), ")")
}
