# The parts of `write_report()` on change and on the forecast, which share one fit with periods.

periods_in_report <- c(least = 4, most = 12)
events_for_periods <- c(in_all = 100, in_each = 5)
pixels_for_periods <- 8000

#' @param given As for the other parts.
#' @param static The fit without periods, or `NULL`.
#' @return That of the other parts; or `NULL`, if the data do not allow it.
#' @noRd
periods_part <- function(given, static) {
  plan <- if (!is.null(static)) plan_periods(carried(given$X)$dates$periods)
  if (is.null(plan)) {
    return(NULL)
  }
  # Controls are a type, which a fit with periods cannot have.
  baseline <- if (!inherits(given$lambda, "ppp")) Filter(length, given[c("lambda", "data")])
  settings <- list(period = plan$period, eps = eps_for_periods(static), chains = 2, ess = 60)
  recent <- if (all(plan$is_kept)) given$X else given$X[plan$is_kept]
  tried <- attempt(without_diagnoses(fit_field(
    recent, lambda = baseline$lambda, data = baseline$data, period = settings$period,
    eps = settings$eps, chains = settings$chains, ess = settings$ess
  )))
  fit <- tried$value
  if (is.null(fit)) {
    return(list(html = html_section("Where is it rising?", html_remarks(tried$remarks))))
  }
  arguments <- c(unlist(given$codes[names(baseline)]), vapply(settings, deparse1, ""))
  arguments <- toString(paste(names(arguments), "=", arguments))
  code <- c(
    paste("recent <-", plan$code), paste0("period_field <- fit_field(recent, ", arguments, ")")
  )
  # Doubts about `phi` are for the first fit to raise.
  doubts <- unlist(fit$advice[c("not_converged", "divergent")], use.names = FALSE)
  opening <- list(html_remarks(c(tried$remarks, doubts)), html_text(describe_plan(fit, plan)))
  regions <- if (NROW(given$regions) > 4) given$regions
  parts <- list(rising_part(fit, regions, opening, code), forecast_part(fit, regions))
  list(
    html = lapply(parts, `[[`, "html"), findings = unlist(lapply(parts, `[[`, "findings")),
    results = list(period_field = fit)
  )
}

#' The longest period of which the latest events fill enough
#'
#' @param dates The result of `event_dates()`, or `NULL`.
#' @return `NULL`, or a list: the `period`; whether each event `is_kept`; and the `code` that picks
#'   those.
#' @noRd
plan_periods <- function(dates) {
  if (sum(!is.na(dates$start)) < events_for_periods[["in_all"]]) {
    return(NULL)
  }
  times <- on_time_line(dates)
  extent <- diff(range(times$start, times$end, na.rm = TRUE))
  widths <- if (times$is_dated) c(year = 366, quarter = 92, month = 31, week = 7) else
    c(10, 5, 2, 1, 0.5) * 10^floor(log10(extent / periods_in_report[["least"]]))
  for (k in which(widths > 0)) {
    period <- if (times$is_dated) names(widths)[k] else widths[k]
    from <- in_silence(start_of_periods(times, period, widths[[k]]))
    if (!is.null(from)) {
      is_kept <- !is.na(times$start) & times$start >= from
      test <- if (!times$is_dated) paste("event_dates(X)$start >=", deparse1(from)) else
        paste0("format(event_dates(X)$start, \"%F\") >= \"", format(.Date(from)), "\"")
      code <- if (all(is_kept)) "X" else paste0("X[which(", test, ")]")
      return(list(period = period, is_kept = is_kept, code = code))
    }
  }
}

# The first break of the last run of periods that all have events, or `NULL` if it is too short.
start_of_periods <- function(times, period, width) {
  most <- periods_in_report[["most"]]
  is_late <- times$start >= max(times$start, na.rm = TRUE) - (most + 2) * width
  late <- which(is_late & times$end - times$start <= 1.01 * width)
  if (length(late) <= sum(is_late, na.rm = TRUE) / 2) {
    return(NULL)
  }
  times[c("start", "end")] <- lapply(times[c("start", "end")], `[`, late)
  calendar <- new_calendar(times, period)
  is_whole <- calendar$observed == 1
  counts <- tabulate(findInterval(times$start, calendar$breaks), length(is_whole))
  gaps <- which(is_whole & counts < events_for_periods[["in_each"]])
  run <- utils::tail(which(seq_along(counts) > max(0, gaps)), most)
  is_enough <- sum(is_whole[run]) >= periods_in_report[["least"]] &&
    sum(counts[run]) >= events_for_periods[["in_all"]]
  if (is_enough) calendar$breaks[run[1]]
}

# A whole multiple of the first fit's pixels still suits square cells.
eps_for_periods <- function(static) {
  multiple <- ceiling(sqrt(length(static$maps$inside) / pixels_for_periods))
  signif(multiple * pixel_side(static), 6)
}

describe_plan <- function(fit, plan) {
  labels <- period_names(fit)
  paste0(
    "One fit maps each of ", count_of(length(labels), c(fit$strata$calendar$step, "period")[1]),
    ", from ", labels[1], " to ", labels[length(labels)], ".",
    if (!all(plan$is_kept)) {
      paste0(" It leaves out ", count_of(sum(!plan$is_kept), "earlier or undated event"), ".")
    }
  )
}

# As they read in a sentence.
period_names <- function(fit, ahead = 0) {
  calendar <- fit$strata$calendar
  opening <- if (!calendar$is_dated) "the period from " else
    if (calendar$step == "week") "the week of "
  paste0(opening, period_labels(calendar, ahead))
}

# The last whole period, and that of the same season a year before; or else the first whole one.
periods_to_compare <- function(calendar) {
  whole <- which(calendar$observed == 1)
  earlier <- max(whole) - c(year = 1, quarter = 4)[c(calendar$step, "other")[1]]
  c(max(whole), if (earlier %in% whole) unname(earlier) else min(whole))
}

rising_part <- function(fit, regions, opening, code) {
  calendar <- fit$strata$calendar
  pair <- periods_to_compare(calendar)
  when <- list(time = type_names(fit)[pair[1]], versus = type_names(fit)[pair[2]])
  names <- period_names(fit)[pair]
  calls <- list(
    as.call(c(quote(plot), quote(period_field), when)),
    as.call(c(quote(plot), quote(period_field), "exceedance", threshold = 1, when))
  )
  draw <- function(k, alt) {
    html_plot(eval(calls[[k]], list(period_field = fit)), alt, map_height(fit$X))
  }
  table <- if (!is.null(regions)) attempt(changed_regions(fit, regions, pair))
  is_seasonal <- calendar$is_dated && abs(diff(calendar$breaks[pair])) < 360
  answer <- c(
    explain_overall_change(fit, pair, names),
    if (is_seasonal) "These are different times of year, so the season may explain a change.",
    if (NROW(table$value) > 0) name_changes(table$value) else name_changed_places(fit, pair),
    if (fit$diagnosis == "not_converged") "The sampler has not converged, so this may change."
  )
  html <- html_section(
    "Where is it rising?", opening, html_remarks(table$remarks),
    html_text(
      "The first map compares ", names[1], " with ", names[2], ". A ratio of 2 means that events ",
      "came twice as fast. The second map gives the probability of a rise, so a value near 0 ",
      "means a sure fall. Both maps are smooth, so a place with few events takes on the change of ",
      "its neighbours. A change in reporting looks the same as a change in the events."
    ),
    draw(1, "Map of the change"), draw(2, "Map of the probability of a rise"),
    if (NROW(table$value) > 0) html_table(table$value, "The regions that most surely rose or fell"),
    html_code(code, vapply(calls, deparse1, ""), if (!is.null(regions)) {
      deparse1(as.call(c(quote(predict), quote(period_field), quote(regions), when)))
    })
  )
  list(html = html, findings = c("Where is it rising?" = paste(answer, collapse = " ")))
}

explain_overall_change <- function(fit, pair, names) {
  rates <- lapply(fit$strata$each[pair], function(one) one$totals / one$span[1])
  ratio <- format_number(unlist(effect_limits(cbind(rates[[1]] / rates[[2]]), 0.95)), 3)
  paste0(
    "In ", names[1], ", the whole window had ", ratio[1], " times the rate of ", names[2],
    " (95% interval ", ratio[2], " to ", ratio[3], ")."
  )
}

name_changed_places <- function(fit, pair) {
  contrast <- contrast_of(fit, list(group = pair[1], versus = pair[2]))
  if (length(contrast$places) == 0) "No single place clearly rose or fell." else
    explain_contrast(contrast, fit)
}

# Up to five each way, by the limit that is nearer to 1. Those with hardly any events are left out.
changed_regions <- function(fit, regions, pair) {
  fit <- with_refiner(fit)
  found <- risks_at(fit, sf::st_geometry(regions), list(group = pair[1], versus = pair[2]))
  before <- field_at(view_of(fit, pair[2]), found$layer)$mean
  limits <- effect_limits(found$risks, 0.95)
  is_busy <- pmax(before, found$mean) >= min(5, mean(found$mean, na.rm = TRUE))
  surest <- function(margins) {
    rows <- which(is_busy & margins > 1)
    utils::head(rows[order(-margins[rows])], 5)
  }
  rows <- c(surest(limits$lower), surest(1 / limits$upper))
  shown <- function(values, digits = 2) format_number(values[rows], digits)
  chances <- colMeans(found$risks > 1)[rows]
  table <- data.frame(
    region_labels(regions, rows, fit), shown(before, 3), shown(found$mean, 3), shown(found$risk),
    paste(shown(limits$lower), "to", shown(limits$upper), recycle0 = TRUE),
    # The kept maps cannot tell a certainty.
    c("under 0.01", sprintf("%.2f", 1:99 / 100), "over 0.99")[1 + round(100 * chances)]
  )
  names(table) <- c(
    "Region", paste("Expected,", type_names(fit)[rev(pair)]), "Ratio", "95% interval",
    "Chance of a rise"
  )
  structure(table, has_risen = found$risk[rows] > 1)
}

name_changes <- function(table) {
  of_side <- function(verb, is_side) {
    rows <- utils::head(which(is_side), 3)
    if (length(rows) == 0) {
      return(paste0("No region clearly ", verb, "."))
    }
    ratios <- paste0(table$Ratio[rows], c(" times the earlier rate", "", "")[seq_along(rows)])
    places <- paste0(table$Region[rows], " (", ratios, ")")
    paste0("It most surely ", verb, " in ", toString(places), ".")
  }
  c(of_side("rose", attr(table, "has_risen")), of_side("fell", !attr(table, "has_risen")))
}

forecast_part <- function(fit, regions) {
  target <- length(type_names(fit)) + 1
  extended <- with_forecast(fit, 1)
  time <- type_names(extended)[target]
  name <- period_names(fit, 1)[target]
  calls <- list(
    call("plot", quote(period_field), "course", time = time, interval = "prediction"),
    call("plot", quote(period_field), "mean", time = time),
    call("predict", quote(period_field), quote(regions), time = time, interval = "prediction")
  )
  shapes <- if (!is.null(regions)) sf::st_geometry(regions)
  run <- function(k) eval(calls[[k]], list(period_field = fit, regions = shapes))
  total <- window_count(extended, target)
  limits <- format_count(unlist(prediction_limits(total$draws, 0.95)))
  table <- if (!is.null(regions)) attempt(busiest_regions(run(3), regions, fit))
  top <- utils::head(table$value, 3)
  answer <- paste0(
    "For ", name, ", the forecast is about ", count_of(signif(total$mean, 2), "event"),
    " (95% prediction limits ", limits[1], " to ", limits[2], ").",
    if (NROW(top) > 0) {
      places <- toString(paste0(top[[1]], " (", top[[2]], ")"))
      paste0(" The highest counts are expected in ", places, ".")
    }
  )
  html <- html_section(
    "What is expected next?", html_remarks(table$remarks),
    html_text(
      "The forecast is for ", name, ", which follows the data. It carries the recent level and ",
      "the recent hot spots forward. It does not extend a trend, and it cannot foresee a new ",
      "cause. Its limits are for the count that will be observed."
    ),
    html_plot(run(1), "The events in each period, and the forecast"),
    html_plot(run(2), "Map of the forecast", map_height(fit$X)),
    if (NROW(top) > 0) html_table(table$value, "The regions where most events are expected"),
    html_code(vapply(calls[seq_len(2 + !is.null(regions))], deparse1, ""))
  )
  list(html = html, findings = c("What is expected next?" = answer))
}

# `found` is the result of `predict()` for the `regions`.
busiest_regions <- function(found, regions, fit) {
  rows <- utils::head(order(-found$count, na.last = NA), 10)
  data.frame(
    Region = region_labels(regions, rows, fit),
    "Expected events" = format_number(found$count[rows], 2),
    "95% prediction limits" = paste(
      format_count(found$lower[rows]), "to", format_count(found$upper[rows]), recycle0 = TRUE
    ),
    check.names = FALSE
  )
}
