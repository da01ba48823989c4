# The most precise dates that a table offers, checked against its others.

#' @param table Data frame.
#' @param style A list of the `order` and the `tz`.
#' @return As for `named_dates()`.
#' @noRd
best_dates <- function(table, style) {
  choice <- choose_dates(date_sources(table), table, style)
  chosen <- choice$chosen
  if (is.null(chosen)) {
    abort(
      "time", "It is not clear which of the columns ", list_names(choice$names), " has the dates. ",
      "Name it, or give the dates themselves, as `time`."
    )
  }
  if (!is.null(chosen$error)) {
    stop(chosen$error)
  }
  is_only_one <- isTRUE(chosen$is_plain) && length(choice$others) == 0
  if (chosen$is_guess && !is_only_one || length(choice$clock) > 0) {
    inform(
      "dates", "The dates are taken from ", chosen$label,
      if (length(choice$clock) > 0) {
        paste(", and the times of day from", quote_all(names(table)[choice$clock], "`"))
      }, "."
    )
  }
  for (remark in chosen$remarks) {
    if (inherits(remark, "warning")) warning(remark) else message(remark)
  }
  point_out_finer(chosen, choice$others, table)
  is_unused <- function(source) is_coarse(chosen) && is_finer(source, chosen)
  witnesses <- Filter(function(one) is_witness(one) && !is_unused(one), choice$others)
  periods <- checked_periods(chosen, witnesses, style$tz)
  list(periods = periods, columns = chosen$columns, clock = choice$clock)
}

#' The columns that `event_dates()` will use, judged by some of the rows
#'
#' @param table Data frame.
#' @return Integer vector.
#' @noRd
find_date_columns <- function(table) {
  sources <- date_sources(table)
  first <- first_clear_source(sources)
  if (length(sources) == 1 || is_final(first)) {
    return(first$columns)
  }
  table <- table[spread_rows(nrow(table)), , drop = FALSE]
  choose_dates(sources, table, list(tz = "UTC"))$chosen$columns
}

# Ranges and the GTD's parts are vague on purpose.
is_final <- function(source) {
  isTRUE(source$kind %in% c("date_start", "start_date", "iyear"))
}

# What must agree with the dates, since it describes the same moment.
is_witness <- function(source) {
  !source$is_guess && source$kind != "start" && has_dates(source)
}

has_dates <- function(source) {
  inherits(source$periods$start, c("Date", "POSIXct")) && !all(is.na(source$periods$start))
}

# Of two guesses that are as good as each other, neither is taken.
first_clear_source <- function(sources) {
  ranks <- vapply(sources, `[[`, 0, "rank")
  is_unnamed <- vapply(sources, function(source) isTRUE(source$is_unnamed), TRUE)
  if (length(sources) > 1 && (ranks[1] == ranks[2] || all(is_unnamed))) {
    return(Find(function(source) !source$is_guess, sources))
  }
  if (length(sources) > 0) sources[[1]]
}

#' @param sources The result of `date_sources()`.
#' @inheritParams best_dates
#' @return A list: the `chosen` source or `NULL`, and the `others`, each as read; the columns of the
#'   `clock`; and the `names` of the columns that could be meant.
#' @noRd
choose_dates <- function(sources, table, style) {
  first <- first_clear_source(sources)
  if (is.null(first)) {
    columns <- unique(unlist(lapply(sources, `[[`, "columns")))
    return(list(names = names(table)[if (length(columns) > 0) columns else TRUE]))
  }
  is_wanted <- function(source) {
    identical(source, first) || if (is_final(first)) !source$is_guess else source$topic != "other"
  }
  sources <- lapply(Filter(is_wanted, sources), read_date_source, table, style)
  sources <- lapply(sources, settle_order, Filter(is_witness, sources), table, style)
  # Parts in another language, say, need not stand in the way of whole dates.
  is_broken <- vapply(sources, function(one) isTRUE(one$is_parts) && !is.null(one$error), TRUE)
  if (any(vapply(sources, function(one) has_dates(one) && !is_coarse(one), TRUE))) {
    sources <- sources[!is_broken]
  }
  chosen <- Find(function(source) identical(source$columns, first$columns), sources)
  chosen <- if (is.null(chosen)) first_clear_source(sources) else chosen
  if (is.null(chosen)) {
    return(list(names = names(table)))
  }
  while (!is_final(chosen) && !is.null(finer <- finer_source(chosen, sources))) {
    chosen <- finer
  }
  has_days <- inherits(chosen$periods$start, "Date") && !is_coarse(chosen) && !is_final(chosen)
  list(
    chosen = chosen, others = Filter(function(one) !identical(one, chosen), sources),
    clock = if (has_days) clock_columns(chosen, table), names = names(table)
  )
}

# Adds the `periods` or the `error`, and the `remarks` to make if the source is chosen.
read_date_source <- function(source, table, style) {
  remarks <- list()
  keep <- function(remark) {
    remarks <<- c(remarks, list(remark))
    invokeRestart(if (inherits(remark, "warning")) "muffleWarning" else "muffleMessage")
  }
  result <- tryCatch(
    withCallingHandlers(
      list(periods = periods_from_columns(table[source$columns], style)),
      spatmmc_message = keep, spatmmc_warning = keep
    ),
    spatmmc_error = function(error) list(error = error)
  )
  label <- quote_all(names(table)[source$columns], "`")
  c(source[setdiff(names(source), c("error", "remarks", "label"))], result,
    list(remarks = remarks, label = label))
}

# The year and the month beside an ambiguous spelling tell which order it has.
settle_order <- function(source, witnesses, table, style) {
  if (!inherits(source$error, "spatmmc_error_ambiguous_dates") || length(witnesses) == 0) {
    return(source)
  }
  readings <- lapply(date_orders, function(order) {
    read_date_source(source, table, utils::modifyList(style, list(order = order)))
  })
  fits <- function(one) has_dates(one) && all(vapply(witnesses, agreement, 0, one) == 1)
  fitting <- Filter(fits, readings)
  if (length(unique(lapply(fitting, `[[`, "periods"))) == 1) fitting[[1]] else source
}

period_seconds <- function(source) {
  lapply(as_instants(source$periods), as.double)
}

period_widths <- function(source) {
  seconds <- period_seconds(source)
  seconds$end - seconds$start
}

is_coarse <- function(source) {
  has_dates(source) && stats::median(period_widths(source), na.rm = TRUE) > 1.5 * seconds_per_day
}

is_finer <- function(source, than) {
  has_dates(source) && has_dates(than) &&
    isTRUE(mean(period_widths(source) < 0.9 * period_widths(than), na.rm = TRUE) > 0.5)
}

# For each event, whether two sources overlap. Zones differ, and so do ways to number weeks.
overlaps <- function(one, other) {
  slack <- function(source) {
    3600 * (14 * inherits(source$periods$start, "POSIXct") + 168 * (source$kind == "year_week"))
  }
  margin <- max(slack(one), slack(other))
  one <- period_seconds(one)
  other <- period_seconds(other)
  one$start < other$end + margin & other$start < one$end + margin
}

agreement <- function(one, other) {
  share <- mean(overlaps(one, other), na.rm = TRUE)
  if (is.nan(share)) 0 else share
}

# The less a name says that it dates the event, the better its column must agree.
needed_agreement <- c(event = 0.5, unknown = 0.9, report = 1, other = Inf)

finer_source <- function(current, sources) {
  finer <- Filter(function(source) is_finer(source, current), sources)
  shares <- vapply(finer, agreement, 0, current)
  needed <- needed_agreement[vapply(finer, `[[`, "", "topic")]
  is_vague <- vapply(finer, is_coarse, TRUE)
  score <- 100 * is_vague + floor(vapply(finer, `[[`, 0, "rank")) - shares / 2
  needed[is_vague] <- pmax(needed[is_vague], 0.9)
  score[shares < needed | shares < 0.9 & !is_coarse(current)] <- Inf
  best <- finer[score == min(score, Inf) & score < Inf]
  days <- lapply(best, function(source) as.double(as.Date(as.POSIXlt(source$periods$start))))
  if (length(unique(days)) == 1) best[[1]]
}

point_out_finer <- function(chosen, others, table) {
  if (!is_coarse(chosen) || is_final(chosen)) {
    return(invisible())
  }
  is_unread <- function(one) !is.null(one$error) && one$kind != "time"
  finer <- Find(function(one) is_unread(one) || is_finer(one, chosen), others)
  if (!is.null(finer)) {
    report_unused_source(finer, chosen)
  } else if (isTRUE(chosen$unused_day > 0)) {
    inform(
      "dates", "`", names(table)[chosen$unused_day], "` is not used, as it does not look like the ",
      "days of the month. If it is, name the year, the month and the day as `time` or `columns`."
    )
  }
}

# It is an error if the name says that the column dates the event, and the two are at odds.
report_unused_source <- function(finer, chosen) {
  share <- if (is.null(finer$error)) agreement(finer, chosen) else NA
  why <- if (is.na(share)) {
    paste("it cannot be read.", conditionMessage(finer$error))
  } else if (share < 1) {
    paste0("they disagree for ", format_percent(1 - share), " of the events.")
  } else {
    "so could another column."
  }
  is_at_odds <- finer$kind == "event" && !isTRUE(share >= 0.5) ||
    finer$kind == "year_week" && chosen$kind == "year"
  (if (is_at_odds) abort else warn)(
    c("time", "coarse_dates"), finer$label, " could be more precise than ", chosen$label, ", but ",
    why, " Name the column that you mean, as `time` or `columns`."
  )
}

#' The chosen periods, with blanks filled from the witnesses that agree with them
#'
#' @param chosen A source, as read.
#' @param witnesses A list of such.
#' @param tz String: the zone.
#' @noRd
checked_periods <- function(chosen, witnesses, tz) {
  periods <- chosen$periods
  if (!has_dates(chosen)) {
    return(periods)
  }
  shares <- vapply(witnesses, agreement, 0, chosen)
  for (witness in witnesses[utils::head(which(shares < 1), 1)]) {
    rows <- which(!overlaps(witness, chosen))
    is_refuted <- chosen$is_guess && length(rows) > 2 / 3 * nrow(periods)
    if (length(rows) > 0) (if (is_refuted) abort else warn)(
      c("time", "dates_disagree"), "The dates in ", chosen$label, " disagree with ", witness$label,
      " for ", count_of(length(rows), "event"), ". For event ", rows[1], " they give ",
      format(periods$start[rows[1]]), " and ", format(witness$periods$start[rows[1]]),
      ". Correct the table, or name the column that you mean, as `time` or `columns`."
    )
  }
  for (witness in witnesses[shares >= 0.9]) {
    rows <- which(is.na(periods$start) & !is.na(witness$periods$start))
    if (length(rows) > 0) {
      inform(
        "dates", chosen$label, " is blank for ", count_of(length(rows), "event"), ", which get the ",
        "period in ", witness$label, "."
      )
      both <- list(periods, witness$periods)
      is_mixed <- inherits(periods$start, "Date") != inherits(witness$periods$start, "Date")
      both <- if (is_mixed) lapply(both, as_instants, tz) else both
      periods <- both[[1]]
      periods[rows, ] <- both[[2]][rows, ]
    }
  }
  periods
}
