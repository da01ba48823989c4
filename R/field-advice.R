#' Put the core's doubts about a field into words
#'
#' @param fit A field fit.
#' @param doubts Character vector: the topics of the warning.
#' @param chains The result of `judge_chains()`.
#' @return A list of sentences, named by topic.
#' @noRd
advise_on_field <- function(fit, doubts, chains) {
  advise <- function(doubt) {
    switch(doubt,
      not_converged = paste0(
        "After ", format_count(fit$run$iterations), " iterations the chains have not converged ",
        "for ", describe_unconverged(chains), ". ",
        if (fit$run$iterations < fit$settings$max_iter) {
          "An earlier version of spatmmc stopped them too soon, so refit with `update()`."
        } else {
          "Raise `max_iter`, or raise `eps` for a quicker fit."
        }
      ),
      no_clustering = paste0(
        "The data do not show clusters with a range of their own, so phi and sigma2 rest mostly ",
        "on their priors. The map still holds, and `exceedance()` shows any hot spots in it."
      ),
      unresolved = paste0(
        "phi, ", format_length(coef(fit)[["phi"]], fit$X, 3), ", is too short to measure: ",
        describe_resolution(fit), ". Do not report phi or sigma2, which depend on the pixels. ",
        "Maps, forecasts and the slopes of covariates that are coarser than a pixel are still ",
        "usable. To measure phi, halve `eps` or fit a smaller window."
      ),
      prior = "The data say little about phi, which rests mostly on its prior. See `priors`.",
      divergent = paste0(
        format_count(fit$run$divergences), " of the sampler's ",
        format_count(fit$run$iterations * fit$settings$chains), " transitions diverged, so it may ",
        "have missed a part of the posterior, and the intervals may be too narrow. This happens ",
        "when the data say little of a variance. Narrow its `priors`, or leave out a part of the ",
        "field that the data do not call for."
      )
    )
  }
  lapply(stats::setNames(nm = doubts), advise)
}

describe_resolution <- function(fit) {
  parameters <- field_parameters(names(fit$settings$priors))
  coarsest <- parameters[which.max(parameters$resolved_range), ]
  paste0(
    "pixels of ", format_length(pixel_side(fit), fit$X, 3), " resolve ranges above ",
    if (coarsest$resolved_range > 1) {
      paste0(
        format_length(coarsest$resolved_range * pixel_side(fit), fit$X, 3), " (",
        coarsest$resolved_range, " pixels, as there is a ", coarsest$part, ")"
      )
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
