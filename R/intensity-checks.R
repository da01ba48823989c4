check_lambda_length <- function(values, n) {
  if (!(is.numeric(values) || all(is.na(values))) || length(values) != n) {
    abort(
      "lambda", "`lambda` must give one number for each of the ", count_of(n, "point"),
      ", duplicates included, but it gives ", describe_value(unname(values)), "."
    )
  }
  as.double(values)
}

#' @param values Numeric vector of intensities.
#' @param place String: what each value belongs to.
#' @param typical Number: the mean intensity. Zero is allowed if it is `NULL`.
#' @noRd
check_lambda_values <- function(values, place, typical = NULL) {
  # Beyond this factor from the mean, products of two reciprocals overflow.
  allowed <- if (is.null(typical)) c(0, .Machine$double.xmax) else typical * c(1e-100, 1e100)
  if (!anyNA(values) && min(values) >= allowed[1] && max(values) <= allowed[2]) {
    return(invisible())
  }
  faults <- list(
    "NA" = is.na(values), negative = values < 0, zero = values < allowed[1],
    infinite = values > allowed[2]
  )
  faults <- Filter(length, lapply(faults, which))
  abort(
    "lambda", "`lambda` must be ", if (is.null(typical)) "0 or more" else "positive",
    " and finite at every ", place, ", but it is ", names(faults)[1], " at ",
    count_of(length(faults[[1]]), place), " (the first is number ", faults[[1]][1],
    "). Give an intensity that covers the whole window, such as `kernel_fixed()`."
  )
}

# K divides by the intensity, so a few small values can outweigh all other events.
warn_if_dominated <- function(values) {
  few <- max(length(values) %/% 100, min(length(values) %/% 8, 5))
  weights <- 1 / values
  if (few > 0 && max(weights) * few > sum(weights) / 2) {
    enough <- match(TRUE, cumsum(sort(weights, decreasing = TRUE)) > 0.75 * sum(weights))
    if (enough <= few) {
      warn(
        "lambda_dominated", "`lambda` is so small at ", count_of(enough, "event"), " that three ",
        "quarters of the weight in K is there. Use a smoother intensity, or give it a floor."
      )
    }
  }
}

#' Warn of an intensity that is far from matching the number of events, since K scales with it
#'
#' @inheritParams evaluate_lambda
#' @noRd
warn_if_misscaled <- function(lambda, pattern) {
  form <- lambda_form(lambda)
  if (form == "number") {
    expected <- lambda * pattern$area
    most <- 3
  } else if (form == "values") {
    # Both means are rough guides, so only a gross mismatch of both counts.
    means <- c(1 / mean(1 / lambda), mean(lambda))
    expected <- stats::median(c(means * pattern$area, pattern$n))
    most <- 30
  } else if (form %in% c("image", "function", "model")) {
    everywhere <- function() pixel_centres(square_pixels(pattern$window, 64))
    values <- tryCatch(
      evaluate_lambda(lambda, pattern, everywhere())$values, spatmmc_error = function(cause) NA
    )
    expected <- mean(values, na.rm = TRUE) * pattern$area
    most <- 3
  } else {
    return(invisible())
  }
  if (isTRUE(expected > most * pattern$n || expected < pattern$n / most)) {
    warn(
      "lambda_scale", "`lambda` implies a count of about ", format_number(expected, 2),
      ", but `X` has ", count_of(pattern$n, "event"), ", which distorts K. Rescale it to events ",
      "per unit area; a density must be multiplied by the number of events."
    )
  }
}
