# Rows that stand for several events.

count_pattern <- local({
  things <- "(event|incident|crime|case|offen[cs]e|attack|accident|crash|crashe)"
  paste0(
    "^(n|counts?|freq|frequency|(total|sum)?(n|num|no|nb|number|count)?(of)?", things, "s",
    "(n|total)?|", things, "s?(count|cnt|total))$"
  )
})

check_counts_argument <- function(counts) {
  if (is.null(counts) || isFALSE(counts)) counts else check_string(counts, "counts")
}

#' How many events each row stands for
#'
#' @param marks Data frame: the columns that are not coordinates.
#' @param counts What the user gave; or `NA`, where rows cannot be repeated.
#' @param all_names Character vector: the names of all columns.
#' @return `NULL` for one each; or a list of the `column`, the `counts` and a `note`.
#' @noRd
row_counts <- function(marks, counts, all_names) {
  events <- match("events", plain_name(names(marks)))
  is_acled <- !is.na(events) && length(plain_numbers(marks[[events]])) > 0 &&
    any(c("week", "centroidlatitude", "populationexposure") %in% plain_name(all_names))
  if (is.null(counts) && is_acled) {
    counts <- names(marks)[events]
  }
  if (!is.character(counts)) {
    return(if (!isFALSE(counts)) warn_if_counted(marks))
  }
  column <- matching_columns(counts, names(marks))[1]
  if (is.na(column)) {
    abort("counts", "`counts` must be one of ", list_names(names(marks)), ", not \"", counts, "\".")
  }
  name <- names(marks)[column]
  numbers <- read_numbers(marks[[column]], name, "counts", is_whole = TRUE)
  numbers <- without_no_data(numbers, name, least = 9999)
  check_whole_counts(numbers, name, "Correct it, or drop the row.", allows_na = FALSE)
  if (sum(numbers) > limits$counted) {
    abort("counts", "`", name, "` adds up to over ", format_count(limits$counted), " events.")
  }
  list(column = column, counts = numbers, note = paste0(
    "Each row is repeated as often as `", name, "` says, with its other columns unchanged. Such ",
    "rows sum up an area, so give the areas as `partition`."
  ))
}

# The count of each copy is 1, so that nothing counts them twice.
repeat_rows <- function(marks, counted, is_kept) {
  if (!any(is_kept)) {
    abort("counts", "Every row in the window has a count of 0. Check `counts`.")
  }
  rows <- rep(seq_len(nrow(marks)), counted$counts[is_kept])
  marks[[counted$column]] <- 1L
  list2DF(lapply(marks, `[`, rows))
}

check_whole_counts <- function(counts, column, remedy, allows_na = TRUE) {
  is_wrong <- ifelse(
    is.na(counts), !allows_na, counts < 0 | counts != round(counts) | is.infinite(counts)
  )
  if (any(is_wrong)) {
    value <- counts[is_wrong][1]
    abort(
      "counts", "`", column, "` must hold whole numbers of events, but row ", which(is_wrong)[1],
      " has ", if (is.na(value)) "none" else value, ". ", remedy
    )
  }
}

# Those of a column's values that are numbers of 0 or more.
plain_numbers <- function(values) {
  text <- if (is.atomic(values) && !is.numeric(values)) iconv(as.character(values), "", "ASCII")
  numbers <- if (is.numeric(values)) values else suppressWarnings(as.numeric(text))
  as.double(numbers[is.finite(numbers) & numbers >= 0])
}

warn_if_counted <- function(marks) {
  for (k in grep(count_pattern, plain_name(names(marks)))) {
    numbers <- plain_numbers(marks[[k]])
    is_index <- length(numbers) > 2 && all(diff(numbers) == 1)
    if (all(numbers %% 1 == 0) && any(numbers != 1) && !is_index) {
      warn(
        "counted_rows", "Each row is taken as one event, but `", names(marks)[k], "` looks like a ",
        "count, and adds up to ", format_count(sum(numbers)), ". If it counts events, use ",
        "`read_events(counts = \"", names(marks)[k], "\")`; if not, `counts = FALSE`."
      )
      return(NULL)
    }
  }
}
