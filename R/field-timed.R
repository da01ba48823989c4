# Covariates that vary in time, from any of their forms to their values in each period.
#
# A *source* is a function of a period's start and end. It gives the covariate's value on each of
# its units, which are polygons or pieces, with `NA` where that is not known; or `NULL` if none is.
# In a formula's frame, the covariate's column holds each piece's unit until it is read.

# The most periods after the data for which a fit keeps the covariates.
most_known_ahead <- 12

# Grids with several layers, and lists of images, become a `spatmmc_series`: their `images` and
# the `dates` of those.
with_series <- function(values, window, calendar) {
  as_series <- function(value, name) {
    layers <- if (is_grid(value)) grid_layers(value, "data") else value
    is_images <- is.list(layers) && all(vapply(layers, function(x) inherits(x, "im"), TRUE))
    if (!(is_grid(value) || is_images) || length(layers) < 2) {
      return(value)
    }
    dates <- layer_dates(value, names(layers), name)
    images <- grids_as_images(stats::setNames(as.list(layers), rep(name, length(layers))), window)
    structure(list(images = unname(images), dates = dates), class = "spatmmc_series")
  }
  if (!is.null(calendar) && length(values) > 0) {
    values[] <- Map(as_series, values, names(values))
  }
  values
}

layer_dates <- function(grid, names, name) {
  times <- grid_times(grid)
  if (is.null(times)) {
    ends <- sub("^.*?([0-9]{4}([-./][0-9]{1,2}){0,2}|[0-9]+)$", "\\1", names, perl = TRUE)
    times <- utils::type.convert(chartr("./", "--", ends), as.is = TRUE)
  }
  dates <- if (length(times) > 0) in_silence(event_dates(times))
  if (is.null(dates) || anyNA(dates$start) || anyDuplicated(dates$start)) {
    abort(
      "data", "Each layer of `", name, "` needs a time of its own. Set those with ",
      "`terra::time()`, or name the layers by their dates, as in \"2016\" or \"2016-03\"."
    )
  }
  dates
}

#' The sources of those covariates that vary in time
#'
#' @param covariates The result of `find_covariates()`.
#' @param survey The result of `survey_pieces()`.
#' @param pattern The result of `prepare_pattern()`.
#' @param calendar That of the periods.
#' @return A named list, whose units are the pieces.
#' @noRd
sources_on_pieces <- function(covariates, survey, pattern, calendar) {
  places <- new_pattern(survey$places, pattern$window)
  as_time <- if (calendar$is_dated) .Date else identity
  source_of <- function(covariate, name) {
    if (name == "t" && !could_be_covariate(covariate)) {
      function(start, end) rep(as_time(start), places$n)
    } else if (inherits(covariate, "spatmmc_series")) {
      series_source(covariate, name, places, pattern$area, calendar)
    } else if (is.function(covariate) && any(names(formals(covariate))[3] %in% c("t", "time"))) {
      function(start, end) {
        values <- evaluating_lambda(covariate(places$x, places$y, as_time(start)))
        if (!is.atomic(values) || !length(values) %in% c(1, places$n)) {
          abort("data", "The function `", name, "` must give a value for each x and y, at one t.")
        }
        rep(values, length.out = places$n)
      }
    }
  }
  Filter(length, Map(source_of, covariates, names(covariates)))
}

series_source <- function(series, name, places, area, calendar) {
  is_first <- TRUE
  read <- function(k) {
    found <- with_remarks(
      covariate_at(series$images[[k]], name, places, rep(TRUE, places$n), area),
      # The layers mostly have the same gaps.
      if (!is_first) "spatmmc_warning"
    )
    is_first <<- FALSE
    found$value
  }
  dated_source(read, series$dates, name, calendar)
}

#' The source of values that each hold from their own date until the next
#'
#' A number is averaged over the period. Anything else is that of the date that covers most of it.
#'
#' @param read A function of the number of a date, which gives its values.
#' @param dates The result of `event_dates()`, with no repeats.
#' @param name String: that of the covariate.
#' @param calendar That of the periods.
#' @noRd
dated_source <- function(read, dates, name, calendar) {
  times <- on_line_of(calendar, dates, name)
  sorted <- order(times$start)
  starts <- times$start[sorted]
  # A day stands for the time until the next, but a month or a year only for itself.
  are_days <- calendar$is_dated & times$end - times$start <= 1 | times$end == times$start
  last <- max(times$end, max(starts) + utils::tail(diff(starts), 1))
  ends <- ifelse(are_days[sorted], c(starts[-1], last), times$end[sorted])
  function(start, end) {
    shares <- (pmin(ends, end) - pmax(starts, start)) / (end - start)
    # Months and years differ a little in length.
    used <- which(shares > 0.1 * min(1, max(shares)))
    values <- lapply(sorted[used], read)
    if (length(used) == 0 || sum(shares[used]) < 0.1) {
      NULL
    } else if (is.numeric(values[[1]]) && length(used) > 1) {
      each <- do.call(rbind, values)
      colSums(each * shares[used], na.rm = TRUE) / colSums((1 - is.na(each)) * shares[used])
    } else {
      values[[which.max(shares[used])]]
    }
  }
}

# Comparisons in which a date meets a year or any spelling of a date, as in `t >= 2016`. R's own
# would take that for a number of days.
date_comparisons <- function() {
  beside <- function(own, other) {
    if (inherits(own, "Date") && is.numeric(other)) {
      as.POSIXlt(own)$year + 1900
    } else if (is.character(own) && inherits(other, "Date")) {
      .Date(times_like(own, TRUE, "lambda")$start)
    } else {
      own
    }
  }
  lapply(mget(c("<", "<=", ">", ">=", "==", "!=", "%in%"), baseenv()), function(compare) {
    function(left, right) compare(beside(left, right), beside(right, left))
  })
}

# As `on_time_line()`. Years are dates or plain numbers, whichever the `calendar` has.
on_line_of <- function(calendar, dates, name) {
  times <- on_time_line(dates)
  if (times$is_dated == calendar$is_dated) {
    return(times)
  }
  years <- if (times$is_dated) as.double(format(dates$start, "%Y")) else times$start
  as_dates <- if (all(years %in% 1000:2999)) times_like(years, TRUE, "data")
  if (is.null(as_dates) || times$is_dated && !identical(as_dates$start, times$start)) {
    abort(
      "data", "The times of `", name, "` and those of the events must both be dates or years, or ",
      "both be plain numbers."
    )
  }
  if (calendar$is_dated) as_dates else list(start = years, end = years + 1)
}

#' Turn each lag or lead in some code into a name, such as `lag(x, 2)` in backticks
#'
#' @param code An expression or a formula.
#' @param env Where the formula was written.
#' @return A list: the new `code`; and the `lags` by name, each with its `variable` and its `count`.
#' @noRd
named_lags <- function(code, env) {
  lags <- list()
  rename <- function(code) {
    if (sub(".*::", "", deparse1(code[[1]])) %in% c("lag", "lead")) {
      lags[[deparse1(code)]] <<- check_lag(code, env)
      return(as.name(deparse1(code)))
    }
    for (k in setdiff(which(vapply(code, is.call, TRUE)), 1)) {
      code[[k]] <- rename(code[[k]])
    }
    code
  }
  list(code = rename(code), lags = lags)
}

check_lag <- function(code, env) {
  count <- if (length(code) == 2) 1 else value_in(code[[length(code)]], list(), env)
  is_usable <- length(code) %in% 2:3 && is.name(code[[2]]) && is_number(count) &&
    all(names(code) %in% c("", "x", "n", "k"))
  if (!is_usable || !count %in% seq_len(most_periods)) {
    abort(
      "lambda", "`", deparse1(code), "` must have the name of a covariate, and then any number of ",
      "periods from 1 up. Put other functions around it, as in `log(lag(rain, 2))`."
    )
  }
  is_lead <- endsWith(deparse1(code[[1]]), "lead")
  list(variable = as.character(code[[2]]), count = if (is_lead) -count else count)
}

without_lag_quotes <- function(text) {
  gsub("`([a-z.:]*(lag|lead)[(][^`]*[)])`", "\\1", text)
}

#' Read the covariates that vary in time, and their lags
#'
#' @param formula One that has all the names.
#' @param frame The result of `piece_frame()`, with a named list of its `sources`.
#' @inheritParams sources_on_pieces
#' @return A list with the result of `values_in_periods()` for each, and each piece's `unit`.
#' @noRd
read_timed <- function(formula, frame, survey, pattern, calendar) {
  sources <- frame$sources
  used <- named_lags(formula, environment(formula))
  plain <- names(sources)[names(sources) %in% all.vars(used$code) | "." %in% all.vars(formula)]
  wanted <- c(lapply(stats::setNames(nm = plain), function(name) {
    list(variable = name, count = 0)
  }), used$lags)
  places <- new_pattern(survey$places, pattern$window)
  read <- function(lag, name) {
    if (is.null(sources[[lag$variable]])) {
      abort(
        "lambda", "`", lag$variable, "` is the same in every period, so it has no lag. Give it as ",
        "a column of a panel, as a grid with a layer for each time, or as a function of x, y and t."
      )
    }
    found <- values_in_periods(sources[[lag$variable]], name, calendar, lag$count)
    unit <- frame$columns[[lag$variable]]
    unit[is.na(found$values[[1]])[unit]] <- NA
    if (all(is.na(unit))) {
      abort("data", "`", name, "` has no values in the window and the periods of the events.")
    }
    unit <- fill_gaps(unit, name, places, rep(TRUE, places$n), survey$areas, piece_side(survey))
    c(found, list(unit = unit))
  }
  Map(read, wanted, names(wanted))
}

#' @param source A source.
#' @param name String: that of its covariate.
#' @param calendar That of the periods.
#' @param lag A whole number of periods, which is negative for a lead.
#' @return A list: the `values`, with a vector for each period of the fit and each that is kept
#'   after it; and the number of the later ones that are `known`.
#' @noRd
values_in_periods <- function(source, name, calendar, lag) {
  count <- length(calendar$observed)
  breaks <- breaks_ahead(calendar, most_known_ahead + max(0, -lag))
  breaks <- c(breaks_behind(calendar, max(0, lag)), breaks[seq_along(breaks) > -lag])
  values <- lapply(seq_len(count + most_known_ahead), function(k) {
    # A function need not work beyond the data.
    read <- if (k <= count && (k - lag) %in% seq_len(count)) identity else in_silence
    read(source(breaks[k], breaks[k + 1]))
  })
  if (all(lengths(values[seq_len(count)]) == 0)) {
    abort("data", "The times of `", name, "` are in none of the periods. Check them.")
  }
  blank <- Find(length, values)[rep(NA_integer_, max(lengths(values)))]
  values[lengths(values) == 0] <- list(blank)
  filled <- filled_in_time(values, count)
  has_gaps <- mapply(function(given, filled) any(is.na(given) & !is.na(filled)), values, filled)
  if (any(has_gaps[seq_len(count)])) {
    warn(
      "covariate_na", "`", name, "` is not known everywhere in ",
      list_names(period_labels(calendar)[has_gaps[seq_len(count)]]), ", so each place has its ",
      "nearest earlier value there, or else its first. Give the values that are lacking",
      if (lag != 0) ", or leave out the events of those periods", "."
    )
  }
  list(values = filled, known = sum(cumsum(has_gaps[-seq_len(count)]) == 0))
}

# A gap takes the last value before it, or else the first after it among the `count` of the fit.
filled_in_time <- function(values, count) {
  fill <- function(other, own) replace(own, is.na(own), other[is.na(own)])
  if (is.factor(values[[1]])) {
    levels <- unique(unlist(lapply(values, levels)))
    values <- lapply(values, factor, levels)
  }
  for (k in seq_along(values)[-1]) {
    values[[k]] <- fill(values[[k - 1]], values[[k]])
  }
  for (k in rev(seq_len(count - 1))) {
    values[[k]] <- fill(values[[k + 1]], values[[k]])
  }
  values
}
