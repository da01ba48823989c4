# Numbers as a joined table or a grid holds them: written out, or with a code for "no data".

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

# Runs of one digit, their neighbours below 10^k, and the limits of integer types.
no_data_codes <- local({
  runs <- c(outer((10^(3:9) - 1) / 9, c(2, 3, 5:9)), outer(10^(3:9), 2:3, "-"))
  c(
    -runs, runs[runs %% 10 > 6], -99, -outer(10^(2:5), c(0.1, 0.01), "-"),
    255, 32767, 65535, 2^31 - 1, 2^32 - 1, -32767:-32768, -2^31 + 0:1
  )
})

#' Take the usual codes for "no data" as missing, where they stand apart from all other values
#'
#' @param values A vector or a matrix. If it is not numeric, it is returned as it is.
#' @param name String: what to call it.
#' @param least Number: the smallest positive code.
#' @noRd
without_no_data <- function(values, name, least = 0) {
  if (!is.numeric(values) || !any(is.finite(values))) {
    return(values)
  }
  ends <- range(values, finite = TRUE)
  is_huge <- abs(ends) >= 1e19
  # A grid of single precision holds -9999.9 inexactly.
  is_usual <- round(ends, 2) %in% round(no_data_codes, 2) & (ends < 0 | ends >= least)
  for (code in c(ends[is_huge], ends[is_usual])) {
    is_code <- values == code
    if (stands_apart(code, values[which(!is_code & abs(values) < 1e19)])) {
      warn(
        "no_data", "`", name, "` has the value ", format(code, digits = 7), ", ",
        count_of(sum(is_code, na.rm = TRUE), "time"), ". It is far from all others, and a usual ",
        "code for no data, so it is taken as missing. If it is real, rescale `", name, "` first."
      )
      return(without_no_data(replace(values, which(is_code), NA), name, least))
    }
  }
  values
}

stands_apart <- function(code, others) {
  others <- others[!others %in% no_data_codes[no_data_codes < 0 | no_data_codes > 900]]
  if (length(others) == 0) {
    return(FALSE)
  }
  ends <- range(others)
  gap <- max(ends[1] - code, code - ends[2])
  code < 0 && ends[1] >= 0 || abs(code) >= 1e19 && gap > 1e6 * diff(ends) ||
    gap > (if (code < 0) 1 else 3) * diff(ends) && diff(ends) > 0
}
