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

# nolint start: object_name_linter. The generic is in another file.

#' @export
snapping.spatmmc_fit <- function(X) {
  fit <- current_any_fit(X)
  given <- list(fit$arguments$radius, carried(fit$X)$given$radius)
  # Only the pair fits work out a radius, so any that the others have was given.
  if (inherits(fit, "spatmmc_spacetime")) {
    given <- list(unlist(lapply(fit$snapping$precisions, function(one) one$radius[one$radius > 0])))
  }
  snapping_table(snapping_of(fit, unchecked(prepare_pattern(fit$X))), fit$X, Find(length, given))
}

#' @export
snapping.spatmmc_field <- snapping.spatmmc_fit

#' @export
snapping.spatmmc_spacetime <- snapping.spatmmc_fit
# nolint end
