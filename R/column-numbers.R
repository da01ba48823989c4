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
  text <- sub("\\h*%$", "", chartr("\u2212\u2019", "-'", text), perl = TRUE)
  reading <- function(decimal, thousands) {
    gap <- paste0("[\\h'", thousands, "]")
    whole <- paste0("([0-9]*|[1-9][0-9]{0,2}(", gap, "[0-9]{3})+)")
    pattern <- paste0("^[-+]?", whole, "([", decimal, "][0-9]*)?([eE][-+]?[0-9]+)?$")
    plain <- chartr(decimal, ".", gsub(gap, "", text, perl = TRUE))
    suppressWarnings(as.numeric(replace(plain, !grepl(pattern, text, perl = TRUE), NA)))
  }
  structure(list(point = reading(".", ","), comma = reading(",", ".")), is_known = is_known)
}

# Labels repeat, and codes often start with 0.
is_measured_text <- function(values) {
  if (!is.character(values)) {
    return(FALSE)
  }
  readings <- number_readings(values)
  is_number <- !is.na(readings$point) | !is.na(readings$comma)
  length(unique(values[is_number])) > max(sum(attr(readings, "is_known")) / 2, 5) &&
    !any(grepl("^0[0-9]", values[is_number]))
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
  is_bare <- ("bare" %in% uses || length(uses) == 0) && is_measured_text(values)
  if ((is.character(values) || is.factor(values)) && ("number" %in% uses || is_bare)) {
    is_total <- name %in% variable_uses(formula)$offset
    numbers <- read_numbers(values, name, topic, is_whole = is_total)
    row <- which.max(nchar(as.character(values), "bytes") * !is.na(numbers))
    inform(
      "text_numbers", "`", name, "` is text, and is read as numbers: ",
      describe_value(as.character(values[row])), " is ", format(numbers[row], scientific = FALSE),
      ".", if (is_bare) " If they are labels, put it in `factor()`."
    )
    values <- numbers
  }
  without_no_data(if (inherits(values, "units")) as.numeric(values) else values, name)
}

formula_operators <- c("+", "-", "*", "/", ":", "^", "(", "%in%")
numeric_functions <- c(
  "+", "-", "*", "/", "^", "offset", "log", "log1p", "log2", "log10", "sqrt", "exp", "abs", "scale",
  "poly", "ns", "bs", "cut", "pmax", "pmin", "mean", "median", "sd", "round"
)

# Each use of a name in a formula: "bare", as a term; "number", in arithmetic; or "other".
uses_of_name <- function(code, name, use = "bare") {
  if (!is.call(code)) {
    return(if (identical(code, as.name(name))) use)
  }
  called <- sub(".*::", "", deparse1(code[[1]]))
  arguments <- as.list(code)[-1]
  is_compared <- called %in% c("<", "<=", ">", ">=") && !any(vapply(arguments, is.character, TRUE))
  if (called != "(" && (use != "bare" || !called %in% formula_operators)) {
    use <- if (called %in% numeric_functions || is_compared) "number" else "other"
  }
  unlist(lapply(arguments, uses_of_name, name, use))
}

no_data_codes <- c(
  -(10^(2:9) - 1), -999.9, -9999.9, -32767:-32768, -2^31 + 0:1, -111111111 * c(2, 3, 5, 6, 8),
  255, 10^(3:9) - 1, 32767, 65535, 2^31 - 1, 2^32 - 1
)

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
  is_huge <- abs(ends) >= 1e30
  # A grid of single precision holds -9999.9 inexactly.
  is_usual <- (ends %in% no_data_codes | signif(ends, 7) %in% no_data_codes) &
    (ends < 0 | ends >= least)
  for (code in c(ends[is_huge], ends[is_usual])) {
    is_code <- values == code
    if (stands_apart(code, values[which(!is_code & abs(values) < 1e30)])) {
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
  others <- others[!others %in% no_data_codes[no_data_codes < 0]]
  if (length(others) == 0) {
    return(FALSE)
  }
  ends <- range(others)
  gap <- max(ends[1] - code, code - ends[2])
  code < 0 && ends[1] >= 0 || abs(code) >= 1e30 && gap > 1e6 * diff(ends) ||
    gap > (if (code < 0) 1 else 3) * diff(ends) && diff(ends) > 0
}
