# Scoring a field's forecasts on rolling origins, beside two that need no model.

#' @param fits A list of field fits to the same events.
#' @param labels Character vector: theirs.
#' @param folds A whole number: the last periods, each of which is forecast from those before it.
#' @param regions What the user gave.
#' @return The table of `cross_validate()`.
#' @noRd
validate_forecasts <- function(fits, labels, folds, regions) {
  first <- fits[[1]]
  breaks <- lapply(fits, function(fit) fit$strata$calendar$breaks)
  if (!has_periods(first) || length(unique(breaks)) > 1) {
    abort("fit", "`method = \"future\"` needs fits that all have the same `period`.")
  }
  observed <- first$strata$calendar$observed
  # The smoothed past is tuned on at least one forecast, from at least two periods.
  targets <- setdiff(which(observed == 1), 1:3)
  if (length(targets) < folds) {
    abort(
      "folds", "Only ", count_of(length(targets), "period"), " can be forecast, since each ",
      "must be whole and have three before it. Lower `folds`, or fit shorter periods."
    )
  }
  targets <- utils::tail(targets, folds)
  problems <- lapply(fits, problem_of)
  districts <- districts_in_time(first, regions, problems[[1]])
  durations <- diff(breaks[[1]])
  # As if each were whole, and as long as period `k`.
  past <- function(k) t(t(districts$counts) * durations[k] / durations / observed)[, seq_len(k - 1)]
  of_fit <- function(fit, problem) {
    lapply(targets, function(k) {
      forecast_after(refit_before(fit, problem, k), districts, durations[k])
    })
  }
  forecasts <- c(
    Map(of_fit, fits, problems),
    list(lapply(targets, function(k) last_value(past(k)[, k - 1]))),
    list(lapply(targets, function(k) smoothed_past(past(k))))
  )
  rows <- lapply(forecasts, score_forecasts, targets, districts)
  model <- c(labels, "last value", "smoothed past")
  data.frame(model, do.call(rbind, rows), row.names = NULL)
}

#' The events of each district in each period
#'
#' Those that are known only to much larger areas are left out.
#'
#' @inheritParams validate_forecasts
#' @param fit A field fit.
#' @param problem Its result of `problem_of()`.
#' @return A list: the districts' `shapes` and `areas`; a matrix of `counts`, with a row for each;
#'   and for each period the `shares` of its events that were counted.
#' @noRd
districts_in_time <- function(fit, regions, problem) {
  partition <- units_of_fit(fit, regions)$partition
  if (is.null(partition$cells)) {
    partition <- squares_over(fit, NULL)
  }
  shapes <- lapply(partition$cells, shape_for_core)
  homes <- core(rs_units_of_events(
    problem$pattern$handle, snapping_for_core(fit$snapping),
    field_for_core(fit$settings, problem$baseline), partition_for_core(partition)
  ))
  flat <- replace(fit$maps, "baseline", list(rep(1, length(fit$maps$mean))))
  is_dated <- count_spanned(problem$pattern$times) == 1
  if (!all(is_dated)) {
    inform(
      "unscored", "The forecasts leave out ", count_of(sum(!is_dated), "event"),
      " whose period is not known."
    )
  }
  periods <- fit$strata$values[is_dated]
  counts <- unclass(table(factor(homes[is_dated], seq_along(shapes)), periods))
  areas <- integrals_over(list(maps = flat, X = fit$X), shapes, is_refined = FALSE)
  areas <- matrix(areas, ncol = length(shapes))[2, ]
  is_used <- areas > 0
  list(
    shapes = shapes[is_used], areas = areas[is_used], counts = counts[is_used, , drop = FALSE],
    shares = (0.5 + colSums(counts)) / (0.5 + c(table(periods)))
  )
}

# A forecast is a list: each district's `mean`, and a function with its `chances` of some counts.
# This is that of the period after a `fit`'s last, which has this `duration`.
forecast_after <- function(fit, districts, duration) {
  target <- length(type_names(fit)) + 1
  fit <- with_forecast(fit, 1)
  columns <- integrals_over(view_of(fit, target), districts$shapes)
  # Events that are too vague to count are taken to stay as common as they last were.
  columns <- matrix(columns, ncol = length(districts$shapes)) * districts$shares[[target - 1]] *
    duration / fit$strata$each[[target]]$span[1]
  means <- columns[-(1:2), , drop = FALSE]
  list(mean = columns[1, ], chances = function(k, counts) {
    rowMeans(outer(counts, means[, k], stats::dpois))
  })
}

last_value <- function(last) {
  list(mean = last, chances = function(k, counts) as.double(counts == round(last[k])))
}

# A negative binomial about a mix of an exponentially weighted mean and the mean of all the `past`,
# which has a column for each period. Its constants are those that would have forecast the past
# best.
smoothed_past <- function(past) {
  means_of <- function(constants) {
    weights <- stats::plogis(constants[1:2])
    recent <- long <- past
    for (k in seq_len(ncol(past))[-1]) {
      recent[, k] <- weights[1] * past[, k] + (1 - weights[1]) * recent[, k - 1]
      long[, k] <- (past[, k] + (k - 1) * long[, k - 1]) / k
    }
    weights[2] * recent + (1 - weights[2]) * long + exp(constants[3])
  }
  loss <- function(constants) {
    means <- means_of(constants)[, -ncol(past)]
    -sum(stats::dnbinom(round(past[, -1]), exp(constants[4]), mu = means, log = TRUE))
  }
  constants <- stats::optim(c(0, 1, -2, 1), loss)$par
  mean <- means_of(constants)[, ncol(past)]
  list(mean = mean, chances = function(k, counts) {
    stats::dnbinom(counts, exp(constants[4]), mu = mean[k])
  })
}

# The means over districts and `targets`, of which each has one of the `forecasts`.
score_forecasts <- function(forecasts, targets, districts) {
  busy_count <- 5
  scores <- do.call(cbind, Map(function(forecast, target) {
    counts <- districts$counts[, target]
    vapply(seq_along(counts), function(k) score_count(forecast, k, counts[k]), double(3))
  }, forecasts, targets))
  is_busy <- districts$counts[, targets - 1] >= busy_count
  caught <- unlist(Map(function(forecast, target) {
    sum(districts$counts[, target] * in_riskiest_tenth(forecast$mean, districts$areas))
  }, forecasts, targets))
  data.frame(
    crps = mean(scores[1, ]), log_score = mean(scores[2, ]),
    caught = sum(caught) / sum(districts$counts[, targets]), coverage = mean(scores[3, is_busy])
  )
}

# The CRPS and the log score of district `k`, and whether its 90% limits hold the `count`.
score_count <- function(forecast, k, count) {
  counts <- 0:ceiling(max(count, 10 * forecast$mean[k] + 20))
  chances <- forecast$chances(k, counts)
  below <- cumsum(chances)
  is_held <- below[count + 1] >= 0.05 && below[count + 1] - chances[count + 1] < 0.95
  c(sum((below - (counts >= count))^2), log(chances[count + 1]), is_held)
}

# The share of each district that is in the tenth of the area where most events are expected.
in_riskiest_tenth <- function(means, areas) {
  ranked <- order(-means / areas)
  before <- (cumsum(areas[ranked]) - areas[ranked])[order(ranked)]
  pmin(pmax(0.1 * sum(areas) - before, 0) / areas, 1)
}
