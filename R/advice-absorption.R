# Sizes here are those of `cluster_size()`, about 1.35 phi. On the designs of
# vignette("clustering"), a kernel under three sizes wide takes a fifth or more off the range.
near_sizes <- 3

#' Has a fit's kernel absorbed the clusters, and does `kernel_auto()` cure it?
#'
#' @param fit A fit.
#' @param pattern Its pattern, prepared.
#' @return A list: `has_absorbed`, `is_cured`, and perhaps the `refit` and the clusters' `range`.
#' @noRd
judge_kernel <- function(fit, pattern) {
  if (!is_suspect_kernel(fit) || !is_affordable(fit)) {
    return(list(has_absorbed = FALSE, is_cured = FALSE))
  }
  auto <- in_silence(
    settle_auto_kernel(pattern, in_silence(snapping_of(fit, pattern)), has_free_level(fit))
  )
  clusters <- auto$clusters
  is_near <- !is.null(clusters) && fit$bandwidth < near_sizes * pilot_size(clusters, fit)
  refit <- if (!is.null(auto)) trial_fit(fit, list(lambda = auto$kernel))
  is_cured <- identical(refit$diagnosis, "sound")
  # Beside the refit, a near kernel must have cost something, and a wider one a good deal.
  has_lost <- if (fit$diagnosis == "sound" && is_cured) {
    cluster_size(fit) < cluster_size(refit) * if (is_near) 0.9 else 0.6
  } else {
    is_near || is_cured
  }
  list(
    has_absorbed = has_lost && isTRUE(fit$bandwidth < refit$bandwidth), is_cured = is_cured,
    refit = refit, range = if (is_near) clusters[1]
  )
}

# A quick screen, which spares most fits the pilot. Absorption shrinks the fitted clusters, but far
# less than in proportion. A contrast also suffers at wider kernels, since each pile's own kernel
# lowers its weight; it then has small clusters and a shortage of distant pairs.
is_suspect_kernel <- function(fit) {
  if (!is_kernel(fit$lambda) || is_auto_kernel(fit$lambda)) {
    return(FALSE)
  }
  far_end <- function(values) values[length(values)]
  lacks_pairs <- isTRUE(far_end(fit$curve$empirical) < 0.9 * far_end(fit$curve$fitted))
  sizes <- fit$bandwidth / cluster_size(fit)
  fit$diagnosis != "sound" || sizes < near_sizes + 1 || (lacks_pairs && sizes > 2 * near_sizes)
}

pilot_size <- function(clusters, fit) {
  lgcp <- as_model("lgcp")
  pilot <- list(coefficients = parameters_from_core(clusters, lgcp), model = lgcp)
  cluster_size(replace(fit, names(pilot), pilot))
}

# The distance within which half of an event's extra neighbours lie. It means the same in any model.
cluster_size <- function(fit) {
  r <- fit$settings$rmax * 2^seq(-12, 0, by = 1 / 16)
  extra <- model_curve(r, fit$coefficients, fit$model, "K") - pi * r^2
  r[which.max(extra >= extra[length(r)] / 2)]
}

describe_kernel_fault <- function(fit, kernel) {
  in_unit <- function(value) format_length(value, fit$X, 3)
  opening <- paste0("The trend's bandwidth, ", in_unit(fit$bandwidth), ", is ")
  if (!kernel$has_absorbed) {
    return(paste0(opening, "too wide to follow the trend."))
  }
  paste0(
    opening,
    if (is.null(kernel$range)) "so narrow" else
      paste0("so near the clusters' scale (about ", in_unit(kernel$range), ")"),
    " that it has absorbed ", if (is.null(kernel$range)) "the clusters" else "them",
    if (fit$diagnosis == "sound") {
      scale <- describe_estimates(fit)[[scale_name(fit$model)]]
      paste0(" in part, and ", scale, " may be far too small")
    },
    "."
  )
}
