#' Put the core's doubts about a field into words
#'
#' @param fit A field fit.
#' @param doubts Character vector: the topics of the warning.
#' @param stragglers Character vector: the parameters that have not converged.
#' @return A list of sentences, named by topic.
#' @noRd
advise_on_field <- function(fit, doubts, stragglers) {
  in_unit <- function(value) with_unit(signif(value, 3), unit_label(fit$X))
  states <- fit$convergence[stragglers, , drop = FALSE]
  advise <- function(doubt) {
    switch(doubt,
      not_converged = paste0(
        "After ", format_count(fit$run$iterations), " iterations the chains have not converged ",
        "for ", toString(stragglers), " (R-hat up to ", format_number(max(states[, "rhat"]), 3),
        ", effective size down to ", round(min(states[, "ess"])), "). Raise `max_iter`, or raise ",
        "`eps` for a quicker fit."
      ),
      no_clustering = "There is little or no clustering, so phi is only its prior.",
      unresolved = paste0(
        "phi, ", in_unit(coef(fit)[["phi"]]), ", is below what pixels of ",
        in_unit(pixel_side(fit)), " resolve, so it and sigma2 depend on the pixels. The map holds ",
        "at that size. To resolve them, lower `eps` or fit a smaller window."
      ),
      prior = "The data say little about phi, which rests mostly on its prior. See `priors`."
    )
  }
  lapply(stats::setNames(nm = doubts), advise)
}

pixel_side <- function(fit) {
  side_of(fit$maps)
}

side_of <- function(pixels) {
  diff(pixels$xrange) / pixels$columns
}
