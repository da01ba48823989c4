# The most precise dates that a table offers.

#' @param table Data frame.
#' @param style A list of the `order` and the `tz`.
#' @return As for `named_dates()`.
#' @noRd
best_dates <- function(table, style) {
  sources <- date_sources(table)
  choice <- choose_dates(sources, table, style)
  chosen <- choice$chosen
  if (is.null(chosen)) {
    columns <- unique(unlist(lapply(sources, `[[`, "columns")))
    names <- names(table)[if (length(columns) > 0) columns else TRUE]
    abort(
      "time", "It is not clear which of the columns ", list_names(names), " has the dates. ",
      "Name it, or give the dates themselves, as `time`."
    )
  }
  if (!is.null(chosen$error)) {
    stop(chosen$error)
  }
  announce_choice(choice, table)
  point_out_finer(chosen, choice$others, table)
  periods <- checked_periods(chosen, choice$others, style$tz)
  list(periods = periods, columns = chosen$columns, clock = choice$clock)
}

announce_choice <- function(choice, table) {
  chosen <- choice$chosen
  is_obvious <- !chosen$is_guess || isTRUE(chosen$is_plain) && length(choice$others) == 0
  clock <- if (length(choice$clock) > 0) {
    paste(", and the times of day from", quote_all(names(table)[choice$clock], "`"))
  }
  if (!is_obvious || !is.null(clock)) {
    inform("dates", "The dates are taken from ", chosen$label, clock, ".")
  }
  for (remark in chosen$remarks) {
    if (inherits(remark, "warning")) warning(remark) else message(remark)
  }
}

#' The columns that `event_dates()` will use, judged by some of the rows
#'
#' @param table Data frame.
#' @return Integer vector.
#' @noRd
find_date_columns <- function(table) {
  sources <- date_sources(table)
  first <- first_clear_source(sources)
  kinds <- vapply(sources, `[[`, "", "kind")
  if (length(sources) == 1 || is_final(first) && !any(kinds %in% named_days)) {
    return(first$columns)
  }
  table <- table[spread_rows(nrow(table)), , drop = FALSE]
  choose_dates(sources, table, list(tz = "UTC"))$chosen$columns
}

# Ranges and the GTD's parts are vague on purpose, so no guess may refine them.
is_final <- function(source) {
  isTRUE(source$kind %in% c("date_start", "start_date", "iyear"))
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
#' @return A list: the `chosen` source or `NULL`, and the `others`, each as read; and the columns of
#'   the `clock`.
#' @noRd
choose_dates <- function(sources, table, style) {
  first <- first_clear_source(sources)
  if (is.null(first)) {
    return(list())
  }
  sources <- read_date_sources(sources, first, table, style)
  chosen <- Find(function(source) identical(source$columns, first$columns), sources)
  chosen <- refined_source(if (is.null(chosen)) first_clear_source(sources) else chosen, sources)
  has_days <- inherits(chosen$periods$start, "Date") && !is_coarse(chosen) && !is_final(chosen)
  list(
    chosen = chosen, others = Filter(function(one) !identical(one, chosen), sources),
    clock = if (has_days) clock_columns(chosen, table)
  )
}

# The `first` source, and those that could refine it or check it.
read_date_sources <- function(sources, first, table, style) {
  is_wanted <- function(source) {
    identical(source, first) || if (is_final(first)) !source$is_guess else source$topic != "other"
  }
  # Beside dates, a `time` that counts from 1970 is told by agreeing with them.
  if (first$kind != "time") {
    for (k in stats::na.omit(date_columns_called("time", table))) {
      table[[k]] <- as_instants_if_epoch(table[[k]], style$tz)
    }
  }
  sources <- lapply(Filter(is_wanted, sources), read_date_source, table, style)
  sources <- lapply(sources, settle_order, Filter(is_witness, sources), table, style)
  # Parts in another language, say, need not stand in the way of whole dates.
  is_broken <- vapply(sources, function(one) isTRUE(one$is_parts) && !is.null(one$error), TRUE)
  has_days <- any(vapply(sources, function(one) has_dates(one) && !is_coarse(one), TRUE))
  sources[!(is_broken & has_days)]
}

named_days <- c("event_date", "datetime", "date")

# A day that was made from the ends of a range is no more precise than the range.
is_own_day <- function(source, range) {
  if (!source$kind %in% named_days || !is_finer(source, range) || range$kind == "iyear") {
    return(FALSE)
  }
  ends <- period_seconds(range)
  made <- cbind(ends$start, (ends$start + ends$end) / 2, ends$end)
  is_near <- abs(made - period_seconds(source)$start) <= seconds_per_day
  max(colMeans(is_near, na.rm = TRUE)) < 0.9
}

refined_source <- function(source, sources) {
  may_refine <- function(other) {
    if (is_final(source)) is_own_day(other, source) else !identical(other, source)
  }
  sources <- Filter(may_refine, sources)
  finer <- finer_source(source, sources)
  if (is.null(finer)) source else refined_source(finer, sources)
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

# The less a name says that it dates the event, the better its column must agree.
needed_agreement <- c(event = 0.5, unknown = 0.9, report = 1, other = Inf)

finer_source <- function(current, sources) {
  finer <- Filter(function(source) is_finer(source, current), sources)
  shares <- vapply(finer, agreement, 0, current)
  needed <- needed_agreement[vapply(finer, `[[`, "", "topic")]
  is_vague <- vapply(finer, is_coarse, TRUE)
  score <- 100 * is_vague + floor(vapply(finer, `[[`, 0, "rank")) - shares / 2
  needed[is_vague] <- pmax(needed[is_vague], 0.9)
  # Much else happens on the day of an event, so only its own time of day will do.
  if (!is_coarse(current)) {
    needed <- ifelse(names(needed) %in% c("event", current$topic), pmax(needed, 0.9), Inf)
  }
  score[shares < needed] <- Inf
  best <- finer[score == min(score, Inf) & score < Inf]
  days <- lapply(best, function(source) as.double(as.Date(as.POSIXlt(source$periods$start))))
  if (length(unique(days)) == 1) best[[1]]
}
