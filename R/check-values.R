#' Check a single number, and return it as a plain double
#'
#' @param x The value to check.
#' @param arg String: the argument's name, which is also the error's subclass.
#' @param zero,infinite Logical: whether those values are allowed.
#' @noRd
check_positive <- function(x, arg, zero = FALSE, infinite = FALSE) {
  is_allowed <- is_number(x) && (if (zero) x >= 0 else x > 0) && (infinite || x < Inf)
  if (!is_allowed) {
    abort(
      arg, "`", arg, "` must be one ", if (!infinite) "finite ", "number ",
      if (zero) "that is 0 or more" else "above 0", ", not ", describe_value(x), "."
    )
  }
  as.double(x)
}

is_number <- function(x) {
  is.numeric(x) && length(x) == 1 && !is.na(x) && !inherits(x, "units")
}

#' Check a whole number, and return it as a plain double
#'
#' @inheritParams check_positive
#' @param most,least Numbers: the range allowed.
#' @noRd
check_count <- function(x, arg, most, least = 1) {
  if (!is_number(x) || x != round(x) || x < least || x > most) {
    abort(
      arg, "`", arg, "` must be one whole number from ", least, " to ", format_count(most),
      ", not ", describe_value(x), "."
    )
  }
  as.double(x)
}

#' Check several numbers at once
#'
#' @inheritParams check_positive
#' @param ... Passed to `check_positive()`.
#' @noRd
check_positives <- function(x, arg, ...) {
  if (!is.numeric(x) || length(x) == 0 || length(x) > limits$r) {
    abort(arg, "`", arg, "` must be one or more numbers, not ", describe_value(x), ".")
  }
  vapply(unname(x), check_positive, 0, arg, ...)
}

check_digits <- function(digits) {
  check_count(digits, "digits", 22)
}

check_string <- function(x, arg) {
  if (!is.character(x) || length(x) != 1 || !all(!is.na(x), nzchar(x), validEnc(x))) {
    abort(arg, "`", arg, "` must be one string, not ", describe_value(x), ".")
  }
  x
}

check_flag <- function(x, arg) {
  if (!is.logical(x) || length(x) != 1 || is.na(x)) {
    abort(arg, "`", arg, "` must be TRUE or FALSE, not ", describe_value(x), ".")
  }
  x[[1]]
}

#' Match strings against choices, in any case and by unique prefix
#'
#' @inheritParams check_positive
#' @param choices Character vector. If `x` is all of it and `several` is false, the first is taken.
#' @param several Logical: whether more than one may be chosen.
#' @noRd
check_choice <- function(x, arg, choices, several = FALSE) {
  if (!several && identical(x, choices)) {
    return(choices[1])
  }
  if (is.character(x) && length(x) %in% if (several) seq_along(x) else 1) {
    found <- match_loosely(x, choices)
    if (!anyNA(found)) {
      return(choices[if (several) unique(found) else found])
    }
    x <- x[is.na(found)][1]
  }
  abort(arg, "`", arg, "` must be one of ", quote_all(choices), ", not ", describe_value(x), ".")
}

match_loosely <- function(x, choices) {
  found <- match(x, choices)
  if (!anyNA(found) || !all(validEnc(x))) {
    return(found)
  }
  pmatch(tolower(x), tolower(choices), duplicates.ok = TRUE)
}

#' Refuse what a later release stored
#'
#' @param stored A list with a `format_version`.
#' @param version Integer: the version that this release writes.
#' @param noun String: what it is.
#' @noRd
check_format_version <- function(stored, version, noun) {
  if (!identical(stored$format_version, version)) {
    abort(
      "format", "This ", noun, " has format version ", describe_value(stored$format_version),
      ", but this spatmmc reads version ", version, ". Update spatmmc."
    )
  }
  stored
}

#' Stop unless an optional package is installed
#'
#' @param package String: its name.
#' @param purpose String: what needs it, as the subject of a sentence.
#' @noRd
need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(
      "package", purpose, " needs the package ", package,
      ". Install it with `install.packages(\"", package, "\")`."
    )
  }
}

check_level <- function(level) {
  if (!is_number(level) || level <= 0 || level >= 1) {
    abort(
      "level", "`level` must be between 0 and 1, such as 0.95, not ", describe_value(level), "."
    )
  }
  level
}

# So that the most extreme of them reaches the level.
least_replicates <- function(level) {
  ceiling(1 / (1 - level) - 1 - 1e-9)
}

check_event_flags <- function(flags, arg, n) {
  if (anyNA(flags) || !length(flags) %in% c(1, n)) {
    abort(
      arg, "A logical `", arg, "` must be TRUE or FALSE for each of the ", count_of(n, "event"),
      ", but it ", if (anyNA(flags)) "has NA" else paste("has length", length(flags)), ".",
      if (arg == "snapped") " Reading can leave rows out, so it is safer to name a column."
    )
  }
  rep_len(as.logical(flags), n)
}
