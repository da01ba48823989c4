#' Put the core's doubts about a field into words
#'
#' @param fit A field fit.
#' @param doubts Character vector: the topics of the warning.
#' @param stragglers Character vector: the parameters that have not converged.
#' @return A list of sentences, named by topic.
#' @noRd
advise_on_field <- function(fit, doubts, stragglers) {
  advise <- function(doubt) {
    switch(doubt,
      not_converged = paste0(
        "After ", format_count(fit$run$iterations), " iterations the chains have not converged ",
        "for ", toString(stragglers), " (", describe_stragglers(fit, stragglers), "). Raise ",
        "`max_iter`, or raise `eps` for a quicker fit."
      ),
      no_clustering = paste0(
        "The data do not show clusters with a range of their own, so phi and sigma2 rest mostly ",
        "on their priors. The map still holds, and `exceedance()` shows any hot spots in it."
      ),
      unresolved = paste0(
        "phi, ", format_length(coef(fit)[["phi"]], fit$X, 3), ", is too short to measure: ",
        describe_resolution(fit), ". It and sigma2 therefore depend on the pixels, but the map ",
        "holds at that size. To resolve them, lower `eps` or fit a smaller window."
      ),
      prior = "The data say little about phi, which rests mostly on its prior. See `priors`."
    )
  }
  lapply(stats::setNames(nm = doubts), advise)
}

# Only what falls short is quoted.
describe_stragglers <- function(fit, stragglers) {
  rhat <- max(fit$convergence[stragglers, "rhat"])
  ess <- min(fit$convergence[stragglers, "ess"])
  needed <- min(100, fit$settings$ess)
  toString(c(
    if (!isTRUE(rhat < 1.05)) paste("R-hat up to", format_number(rhat, 3)),
    if (!isTRUE(ess >= needed)) paste("effective size down to", floor(ess), "of", needed, "needed")
  ))
}

describe_resolution <- function(fit) {
  has_nugget <- "nugget" %in% names(fit$settings$priors)
  paste0(
    "pixels of ", format_length(pixel_side(fit), fit$X, 3), " resolve ranges above ",
    if (has_nugget) {
      paste(format_length(3 * pixel_side(fit), fit$X, 3), "(three pixels, as there is a nugget)")
    } else {
      "their own size"
    }
  )
}

pixel_side <- function(fit) {
  side_of(fit$maps)
}

side_of <- function(pixels) {
  diff(pixels$xrange) / pixels$columns
}
