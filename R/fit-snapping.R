#' The snapping behind a fit, which simulating it again needs
#'
#' @param fit A fit. One by `mmc()` may have only its cells.
#' @param pattern Its pattern, prepared.
#' @noRd
snapping_of <- function(fit, pattern) {
  if (!is.null(fit$snapping)) {
    return(fit$snapping)
  }
  is_suspect <- fit$counts[["extra_copies"]] > 0 || fit$settings$delta > 0
  if (length(fit$partitions) > 0) {
    as_snapping(list(pattern = pattern, partitions = fit$partitions), spreads_piles = TRUE)
  } else if (is_suspect) {
    abort(
      "snapping_unknown", "This needs to know how the events were snapped, or it would leave out ",
      "the error that snapping adds. Refit with `partition =` (`infer_partition(X)` may find it), ",
      "or with `snapped = FALSE` if no event was."
    )
  } else {
    presumed_snapping(pattern)
  }
}

snapping_of_fit <- function(X) {
  fit <- current_any_fit(X)
  snapping <- snapping_of(fit, unchecked(prepare_pattern(fit$X)))
  # Only the pair fits work out a radius, so any that the others have was given.
  given <- if (inherits(fit, "spatmmc_fit")) {
    Find(length, list(fit$arguments$radius, carried(fit$X)$given$radius))
  } else {
    Filter(function(precision) isTRUE(precision$radius > 0), snapping$precisions)
  }
  snapping_table(snapping, fit$X, if (length(given) > 0) given)
}
