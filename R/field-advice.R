# Whether a field's chains, and its range, can be trusted.

#' @param draws Matrix: a column for each parameter, with each chain's draws in turn.
#' @param settings The result of `field_settings()`.
#' @return A matrix of `rhat` and `ess`, with a row for each parameter.
#' @noRd
judge_chains <- function(draws, settings) {
  # Their logarithms are nearly normal.
  positive <- seq_along(settings$priors)
  draws[, positive] <- log(draws[, positive])
  t(apply(draws, 2, function(values) {
    unlist(core(rs_convergence(values, settings$chains))[c("rhat", "ess")])
  }))
}

pixel_side <- function(fit) {
  diff(fit$maps$xrange) / fit$maps$columns
}

# Sentences, named by the warning's topics.
advise_on_field <- function(fit) {
  as.list(c(not_converged = describe_stragglers(fit), describe_range_doubt(fit)))
}

describe_stragglers <- function(fit) {
  others <- setdiff(names(fit$settings$priors), c("phi", "sigma2"))
  states <- fit$convergence[!rownames(fit$convergence) %in% others, ]
  is_late <- states[, "rhat"] >= 1.05 | states[, "ess"] < min(100, fit$settings$ess)
  if (any(is_late)) {
    paste0(
      "After ", format_count(fit$run$iterations), " iterations the chains have not converged for ",
      toString(rownames(states)[is_late]), " (R-hat up to ",
      format_number(max(states[, "rhat"]), 3), ", effective size down to ",
      round(min(states[, "ess"])), "). Raise `max_iter`, or raise `eps` for a quicker fit."
    )
  }
}

describe_range_doubt <- function(fit) {
  in_unit <- function(value) with_unit(signif(value, 3), unit_label(fit$X))
  phi <- fit$draws[, "phi"]
  is_from_prior <- stats::var(log(phi)) > 0.5 * fit$settings$priors$phi[2]^2
  if (is_from_prior && stats::median(fit$draws[, "sigma2"]) < 0.3) {
    c(no_clustering = "There is little or no clustering, so phi is only its prior.")
  } else if (stats::median(phi) < pixel_side(fit)) {
    c(unresolved = paste0(
      "phi, ", in_unit(stats::median(phi)), ", is below what pixels of ", in_unit(pixel_side(fit)),
      " resolve, so it and sigma2 depend on the pixels. The map holds at that size. To resolve ",
      "them, lower `eps` or fit a smaller window."
    ))
  } else if (is_from_prior) {
    c(prior = "The data say little about phi, which rests mostly on its prior. See `priors`.")
  }
}
