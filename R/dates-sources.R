# The columns, or sets of columns, from which a table's dates could come.

date_ranges <- list(c("date_start", "date_end"), c("start_date", "end_date"), c("start", "end"))

known_date_columns <- c(
  date_ranges, list(c("iyear", "imonth", "iday"), "event_date", "datetime", "date", "time")
)

# From the most trusted to the least.
source_ranks <- c(
  "date_start", "start_date", "iyear", "event_date", "datetime", "date", "year_month", "month",
  "event", "unknown", "report", "year_week", "year", "plain", "time", "start", "other"
)

#' @param columns Integer vector.
#' @param rank String among `source_ranks`.
#' @param topic String: what it is the date of, as in `date_name_meanings()`.
#' @param within Number below 1: its place within that rank.
#' @param is_guess Logical: whether to tell the user of the choice.
#' @noRd
new_date_source <- function(columns, rank, topic = "event", within = 0, is_guess = FALSE) {
  list(
    columns = columns, kind = rank, rank = match(rank, source_ranks) + within, topic = topic,
    is_guess = is_guess
  )
}

#' @param table Data frame.
#' @return A list of results of `new_date_source()`, the most trusted first.
#' @noRd
date_sources <- function(table) {
  meanings <- date_name_meanings(names(table))
  rows <- spread_rows(nrow(table))
  glance <- lapply(table, function(column) if (is.null(dim(column))) column[rows])
  is_dates <- as.logical(Map(looks_like_dates, glance, names(table), meanings$role))
  parts <- part_sources(glance, meanings, is_dates)
  known <- lapply(known_date_columns, function(set) {
    new_date_source(date_columns_called(set, table), set[1])
  })
  known <- Filter(function(source) !anyNA(source$columns), known)
  is_range <- function(source) {
    is_classed <- vapply(glance[source$columns], inherits, TRUE, date_classes)
    length(source$columns) == 2 && (source$kind != "start" || sum(is_classed) != 1)
  }
  taken <- unlist(c(
    lapply(parts, function(source) source$columns[-1]), lapply(Filter(is_range, known), `[[`, 1)
  ))
  singles <- lapply(setdiff(seq_along(table), taken), function(k) {
    single_source(k, glance[[k]], lapply(meanings, `[`, k), is_dates[k])
  })
  is_free <- function(source) length(source$columns) > 1 || !source$columns %in% taken
  sources <- c(Filter(is_free, known), parts, Filter(length, singles))
  is_empty <- function(k) all(is_blank(glance[[k]])) && all(is_blank(table[[k]]))
  is_filled <- !vapply(sources, function(source) is_empty(source$columns[1]), TRUE)
  sources <- sources[is_filled | !any(is_filled)]
  sources <- sources[order(vapply(sources, `[[`, 0, "rank"))]
  sources[!duplicated(lapply(sources, `[[`, "columns"))]
}

# Enough rows to tell what a column holds, from all parts of the table.
spread_rows <- function(n, most = 200) {
  if (n <= most) seq_len(n) else unique(ceiling(n * even_fractions(most)))
}

# The golden ratio picks evenly, whatever the order of the rows, and draws no random numbers.
even_fractions <- function(count) {
  (seq_len(count) * 0.618033988749895) %% 1
}

looks_like_dates <- function(values, name, role) {
  if (inherits(values, date_classes)) {
    !inherits(values, "POSIXct") || is.null(clock_of_cells(values))
  } else if (is.numeric(values)) {
    are_date_numbers(values, name, role)
  } else {
    (is.character(values) || is.factor(values)) && is_date_text(as.character(values), name, role)
  }
}

are_date_numbers <- function(values, name, role) {
  is_id <- is.na(role) && !may_be_epoch(name, role) &&
    (grepl("id|no|num|case|code", tolower(name)) || any(values > 3e7, na.rm = TRUE))
  !is_id && !role %in% c("year", "code") && kind_of_numbers(values, name) != "plain"
}

date_shapes <- paste0("^ *(", paste(collapse = "|", c(
  "(19|20)\\d\\d[-/. ]?([01]?\\d([-/. ]?\\d\\d?)?|[wq]\\d\\d?)",
  "\\d\\d?[-/.]\\d\\d?[-/.]\\d{2,4}", "\\d\\d?[-/]\\d{4}",
  paste0(
    "([a-z]+,? )?[-\\d ]*(st|nd|rd|th)? ?(", paste(month.abb, collapse = "|"),
    ")[a-z]*[-/., ]*\\d[-\\d]*"
  )
)), ")(\\b|T|st|nd|rd|th)")

is_date_text <- function(text, name, role) {
  text <- text[!is_blank(text)]
  are_most <- function(pattern) {
    isTRUE(mean(grepl(pattern, text, TRUE, perl = TRUE, useBytes = TRUE)) > 0.5)
  }
  if (are_most("^[0-9]{5,}([.][0-9]*)?$")) {
    return(are_date_numbers(suppressWarnings(as.numeric(iconv(text, "", "ASCII"))), name, role))
  }
  # Digits and dashes may be an identifier.
  is_coded <- is.na(role) && are_most("^[-0-9.]*$")
  are_most(if (is_coded) "^(\\d{4}|\\d\\d?)[-.]\\d\\d?([-.]\\d{1,4})?$" else date_shapes)
}

#' @param k Integer: a column.
#' @param values Some of its values.
#' @param meaning Its part of `date_name_meanings()`.
#' @param is_dates Logical: whether the values look like dates.
#' @return A source, or `NULL`.
#' @noRd
single_source <- function(k, values, meaning, is_dates) {
  is_month <- meaning$role %in% "month" && meaning$topic == "event"
  if (meaning$role %in% c("code", "year")) {
    NULL
  } else if (is_dates) {
    if (is_month) new_date_source(k, "month") else guessed_source(k, values, meaning)
  } else if (meaning$role %in% "date" || is_month) {
    rank <- if (meaning$topic == "other") "other" else "plain"
    new_date_source(k, rank, "other", 0.9 + 0.05 * is_month, is_guess = !is_month)
  }
}

# Among columns of one topic, days come before longer periods, and R's dates before text.
guessed_source <- function(k, values, meaning) {
  role <- meaning$role
  is_classed <- inherits(values, date_classes)
  within <- 0.4 * (role %in% c("week", "month", "quarter")) + 0.2 * (!is_classed) +
    0.1 * (!role %in% c("date", "datetime")) + 0.05 * (!role %in% "datetime")
  c(
    new_date_source(k, meaning$topic, meaning$topic, within, is_guess = TRUE),
    is_plain = is_classed || role %in% "time" && meaning$topic == "event",
    is_unnamed = is.na(role) && !is_classed
  )
}

#' A year with its month and day, week or quarter, for each stem that has a year
#'
#' @param glance List: some values of each column.
#' @param meanings The result of `date_name_meanings()`.
#' @param is_dates Logical vector: which columns hold whole dates.
#' @noRd
part_sources <- function(glance, meanings, is_dates) {
  years <- which(meanings$role %in% "year" & meanings$topic != "other")
  unlist(recursive = FALSE, lapply(years[!duplicated(meanings$stem[years])], function(year) {
    own <- which(meanings$stem == meanings$stem[year] & !is_dates)
    part <- function(role) own[match(role, meanings$role[own])]
    month <- part("month")
    is_day <- function(k) is_day_of_month(glance[[k]], glance[c(year, month)], any(is_dates))
    day <- if (!is.na(month)) Find(is_day, own[meanings$role[own] %in% c("day", "date")])
    is_counted <- function(k) is.numeric(glance[[k]]) && any(glance[[k]] %in% 32:366)
    yday <- c(Find(is_counted, stats::na.omit(part("day"))), part("yday"))[1]
    sets <- list(
      year_month = c(year, month, day), year_month = c(year, yday),
      year_week = c(year, part("week")), year_week = c(year, part("quarter")), year = year
    )
    is_own <- !nzchar(meanings$stem[year])
    topic <- meanings$topic[year]
    lapply(which(!vapply(sets, anyNA, TRUE) & (is_own | lengths(sets) > 1)), function(k) {
      source <- new_date_source(
        sets[[k]], if (is_own) names(sets)[k] else topic, topic, 0.8 + k / 100, is_guess = !is_own
      )
      c(source, is_parts = TRUE, unused_day = if (is.null(day)) part("day"))
    })
  }))
}

# A column "day" may hold the day of the week, by its name or its number.
is_day_of_month <- function(values, year_and_month, has_full_dates) {
  text <- trim(as.character(values))
  days <- suppressWarnings(as.numeric(text[!is_missing_text(text)]))
  months <- length(unique(do.call(paste, unname(year_and_month))))
  isTRUE(mean(days %in% 0:31) > 0.9) &&
    (any(days > 7, na.rm = TRUE) || !has_full_dates && (months <= 2 || length(days) < 7))
}
