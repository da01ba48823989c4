# Numbers as a joined table holds them, which is often as text.

#' @param values A column.
#' @param name String: its name.
#' @param topic String: the error's subclass.
#' @param is_whole Logical: whether it holds totals, so that "12,500" is not twelve and a half.
#' @return A numeric vector, with `NA` for blanks.
#' @noRd
read_numbers <- function(values, name, topic, is_whole = FALSE) {
  if (is.numeric(values)) {
    return(as.double(values))
  }
  text <- as_text(values)
  readings <- number_readings(text)
  is_known <- attr(readings, "is_known")
  refuse <- function(is_bad, why) {
    row <- which(is_bad)[1]
    abort(
      topic, "`", name, "` must hold numbers, but row ", row, " has ",
      describe_value(iconv(text[row], "", "UTF-8", "?")), why
    )
  }
  failures <- lapply(readings, function(reading) is_known & is.na(reading))
  fitting <- readings[!vapply(failures, any, TRUE)]
  if (length(fitting) == 0) {
    refuse(
      failures[[which.min(vapply(failures, sum, 0))]],
      ". Correct it. If the number was withheld, put in your best guess, or `NA` if it is unknown."
    )
  }
  differs <- fitting[[1]] != fitting[[length(fitting)]]
  if (!any(differs, na.rm = TRUE)) {
    return(fitting[[1]])
  }
  # Both fit only if the one kind of mark in the column is always followed by three digits.
  whole <- Filter(function(one) all(one %% 1 == 0, na.rm = TRUE), fitting)
  if (is_whole && length(whole) == 1) {
    return(whole[[1]])
  }
  if (is_whole || grepl(",", text[which(differs)[1]], fixed = TRUE)) {
    refuse(differs, ", whose mark could be for decimals or for thousands. Convert it yourself.")
  }
  fitting$point
}

# The numbers if decimals follow a `point`, and if they follow a `comma`; `NA` where that fails.
number_readings <- function(text) {
  text <- sub("^'", "", trim(iconv(text, "", "UTF-8", "?")))
  is_known <- !is_missing_text(text) & !text %in% c("..", ":")
  text <- gsub("^[$\u00a3\u20ac]\\h*|\\h*[%\u20ac]$", "", text, perl = TRUE)
  text <- chartr("\u2212\u2019", "-'", text)
  reading <- function(decimal, thousands) {
    gap <- paste0("[\\h'", thousands, "]")
    whole <- paste0("([0-9]*|[1-9][0-9]{0,2}(", gap, "[0-9]{3})+)")
    pattern <- paste0("^[-+]?", whole, "([", decimal, "][0-9]*)?([eE][-+]?[0-9]+)?$")
    plain <- chartr(decimal, ".", gsub(gap, "", text, perl = TRUE))
    suppressWarnings(as.numeric(replace(plain, !grepl(pattern, text, perl = TRUE), NA)))
  }
  structure(list(point = reading(".", ","), comma = reading(",", ".")), is_known = is_known)
}

# Labels repeat, and codes often start with 0. Only a measure is withheld as "<5".
looks_measured <- function(values) {
  text <- as.character(values)
  readings <- number_readings(text)
  is_number <- !is.na(readings$point) | !is.na(readings$comma)
  is_withheld <- grepl("^ *[<>]=? ?[0-9.]+ *$", text, useBytes = TRUE)
  known <- sum(attr(readings, "is_known"))
  distinct <- length(unique(text[is_number]))
  is_likely <- distinct > 5 && sum(is_number | is_withheld) > known / 2 &&
    !any(grepl("^0[0-9]", text[is_number]))
  is_sure <- is.character(values) && (distinct > known / 2 || any(is_withheld))
  if (!is_likely) "no" else if (is_sure) "yes" else "perhaps"
}

#' A column of polygons as a formula needs it
#'
#' @param values The column.
#' @param name String: its name.
#' @param formula A formula that uses it.
#' @param topic String: the subclass of an error.
#' @noRd
as_covariate_column <- function(values, name, formula, topic) {
  uses <- uses_of_name(formula[[length(formula)]], name)
  if (is.character(values) || is.factor(values)) {
    values <- text_as_needed(values, name, uses, name %in% variable_uses(formula)$offset, topic)
  }
  values <- without_no_data(if (inherits(values, "units")) as.numeric(values) else values, name)
  if ("log" %in% uses) check_not_negative(values, name, topic) else values
}

check_not_negative <- function(values, name, topic) {
  for (row in utils::head(which(values < 0), 1)) {
    abort(
      c(topic, "lambda"), "`", name, "` has no logarithm, since row ", row, " has ", values[row],
      ". If that is a code for a missing value, make it `NA`."
    )
  }
  values
}

text_as_needed <- function(values, name, uses, is_total, topic) {
  is_needed <- any(c("number", "log") %in% uses)
  guess <- if (!is_needed && ("bare" %in% uses || length(uses) == 0)) looks_measured(values)
  if (identical(guess, "perhaps")) {
    inform(
      "text_numbers", "`", name, "` is text, so its ", length(unique(values)), " values are taken ",
      "as labels. If they are numbers, convert the column; if not, `factor()` confirms it."
    )
  }
  if (!is_needed && !identical(guess, "yes")) {
    return(values)
  }
  numbers <- read_numbers(values, name, topic, is_whole = is_total)
  row <- which.max(nchar(as.character(values), "bytes") * !is.na(numbers))
  inform(
    "text_numbers", "`", name, "` is text, and is read as numbers: ",
    describe_value(as.character(values[row])), " is ", format(numbers[row], scientific = FALSE),
    ".", if (!is_needed) " If they are labels, put it in `factor()`."
  )
  numbers
}

formula_operators <- c("+", "-", "*", "/", ":", "^", "(", "%in%")
numeric_functions <- c(
  "+", "-", "*", "/", "^", "%/%", "offset", "log1p", "sqrt", "exp", "abs", "asinh", "tanh",
  "qlogis", "floor", "ceiling", "round", "scale", "poly", "ns", "bs", "cut", "pmax", "pmin", "mean",
  "median", "sd", "min", "max", "sum", "quantile"
)

# Each use of a name in a formula: "bare", as a term; in a "log"; as another "number"; or "other".
uses_of_name <- function(code, name, use = "bare") {
  if (!is.call(code)) {
    return(if (identical(code, as.name(name))) use)
  }
  called <- sub(".*::", "", deparse1(code[[1]]))
  arguments <- as.list(code)[-1]
  if (called != "(" && (use != "bare" || !called %in% formula_operators)) {
    use <- use_within(called, arguments, use)
  }
  uses <- unlist(lapply(arguments, uses_of_name, name, use))
  # A logarithm within `ifelse()` may never be taken of the negative values.
  if (called == "ifelse") replace(uses, uses == "log", "number") else uses
}

use_within <- function(called, arguments, outer_use) {
  is_literal <- function(code) length(all.vars(code)) == 0 && grepl("^-?[0-9.]", deparse1(code))
  is_compared <- called %in% c("<", "<=", ">", ">=") && any(vapply(arguments, is_literal, TRUE))
  is_passed_on <- called == "ifelse" && outer_use %in% c("number", "log")
  if (called %in% c("log", "log2", "log10")) {
    "log"
  } else if (called %in% numeric_functions || is_compared || is_passed_on) {
    "number"
  } else {
    "other"
  }
}

# The names in a formula's offsets, and those in its other terms.
variable_uses <- function(formula) {
  parts <- as.list(attr(stats::terms(formula, allowDotAsName = TRUE), "variables"))[-1]
  is_offset <- vapply(parts, function(part) identical(as.list(part)[[1]], quote(offset)), NA)
  names_in <- function(parts) unlist(lapply(parts, all.vars))
  list(offset = names_in(parts[is_offset]), term = names_in(parts[!is_offset]))
}
