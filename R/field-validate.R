#' Compare fitted fields by how well they predict
#'
#' @description
#' `cross_validate()` says which of several models from [fit_field()] predicts new events best, and
#' whether the difference is larger than chance would explain. Use it where you would use `AIC()` or
#' `anova()` with `glm()`. Each model is refitted with some events held out, and is then scored on
#' the held-out events.
#'
#' ```r
#' simple <- fit_field(X, lambda = ~ offset(log(population)))
#' full <- update(simple, ~ poverty + offset(log(population)))
#' cross_validate(simple, full, method = "blocks")
#' ```
#'
#' The model with the highest `score` predicts best. If a model's `difference` from the best is less
#' than twice its standard error `se`, treat the two models as tied.
#'
#' @section Choosing a method:
#' * `"random"` holds out single events. It asks which model gives the better map of the places for
#'   which you have data. The spatial random effect can make up for much of what a missing covariate
#'   would explain. So the differences are small, unless the covariate varies over short distances.
#' * `"blocks"` holds out whole areas, and is also known as spatial cross-validation. It asks which
#'   model predicts better where there are no data. This is the harder test of a covariate. It is
#'   also the method to use for counts in polygons.
#' * `"future"` holds out the last periods of a fit that has periods. It asks how good the forecasts
#'   are. See the section "Scoring forecasts".
#'
#' @section How events are scored:
#' An event's score is the log of a ratio: the predicted intensity at the event's location, divided
#' by the mean intensity. A flat map scores 0. If one model's mean score is higher by 0.1, that
#' model makes a typical held-out event about 10% more likely. The method `"random"` scores the map
#' of posterior means, and `"blocks"` scores the map of posterior medians.
#'
#' A snapped event is scored on the mean intensity over its cell, such as its district. An event at
#' a named place is scored over the catchment of that place. The cells and catchments of the first
#' fit are used for all the fits.
#'
#' All fits get the same folds, so the comparison is paired. The standard error allows for nearby
#' events having similar scores.
#'
#' With `"blocks"`, each block is made of whole districts (the `regions`), so a snapped event is
#' either inside a block or outside it. Events that are known only to much larger areas, such as
#' provinces, are left out of every fold.
#'
#' A covariate should get no credit for explaining only which events were snapped. So all the models
#' are refitted with one formula for the probability of being snapped, which has the covariates of
#' all the models; see [spatmmc_regression]. A fit keeps its own formula if you gave it a
#' `precision`, or if its `lambda` is an image or a function.
#'
#' @section Running time:
#' Each refit has the pixels and the priors of the original fit, with half as many chains and half
#' as many iterations. The folds run in parallel. Five folds take from one to four times as long as
#' the original fit. The folds are random, so call `set.seed()` first if you want to repeat the
#' result.
#'
#' @section Scoring forecasts:
#' With `method = "future"`, each of the last `folds` complete periods is forecast in turn, from a
#' fit to only the periods before it. Each period that is forecast needs at least three periods
#' before it. The forecast of each district's count is then compared with the observed count. One
#' fit is enough, because the result also has two benchmarks that need no model:
#'
#' * `"last value"` repeats each district's count from the period before.
#' * `"smoothed past"` is a negative binomial distribution around a weighted mean of the district's
#'   earlier counts. The weights are tuned on the earlier periods.
#'
#' Events that are known only to areas much larger than a district are used in the fits, but are not
#' in the counts. Events whose period is not known are left out of both the fits and the counts.
#'
#' @param fit,... Fits from [fit_field()], all to the same events; or one list of such fits. If you
#'   name the fits, the names label the rows of the result.
#' @param method String: `"random"`, `"blocks"` or `"future"`.
#' @param folds A whole number, from 2 to 100: how many parts the events are divided into. For
#'   `method = "future"`, it is how many periods are forecast, and can be 1.
#' @param block A number: the side of a block for `method = "blocks"`, in the unit of the
#'   coordinates. The default gives about ten blocks for each fold.
#' @param regions `sf` polygons, or the path of a file of them: the districts that are held out
#'   whole, or whose counts are forecast. The default is the districts that the events were snapped
#'   to, or else a grid of squares.
#' @param group Character vector: the types of event to score. The default is all types. The types
#'   are those of the first fit that has any. A fit with types scores each event on the map of the
#'   event's own type.
#' @return A data frame with one row for each fit, in the order given. For `"random"` and
#'   `"blocks"`, the columns are:
#'   * `model`: the label of the fit.
#'   * `score`: the mean score of the held-out events. Higher is better.
#'   * `difference`: the score minus the best model's score, so it is 0 for the best model.
#'   * `se`: the standard error of that difference.
#'   * `events`: how many events were scored.
#'
#'   For `"future"`, there are two more rows, for the benchmarks. The columns are `model` and:
#'   * `crps`: the continuous ranked probability score. It is like a mean absolute error in a
#'     district's count. Lower is better.
#'   * `log_score`: the mean log of the probability that the forecast gave to the observed count.
#'     Higher is better. It is `-Inf` for `"last value"`, which gives no probability to any other
#'     count.
#'   * `caught`: the share of the events that fell in the tenth of the area where the forecast
#'     expected most. Higher is better.
#'   * `coverage`: the share of the observed counts that fell within their 90% prediction intervals,
#'     which should be near 0.9. It uses only the districts that had at least five events in the
#'     period before.
#' @seealso [goodness_of_fit()], which tests one model; [spatmmc_regression]; [spatmmc_periods].
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' flat <- fit_field(X, eps = 25, chains = 2, ess = 50)
#' sloping <- update(flat, ~grad, data = spatstat.data::bei.extra)
#' \donttest{
#' cross_validate(flat, sloping, method = "blocks")
#' }
#' @export
cross_validate <- function(fit, ..., method = c("random", "blocks", "future"), folds = 5,
                           block = NULL, regions = NULL, group = NULL) {
  given <- fits_as_given(c(if (!missing(fit)) list(fit), list(...)), sys.call(), parent.frame())
  fits <- check_comparable(given$fits)
  method <- check_choice(method, "method", c("random", "blocks", "future"))
  folds <- check_count(folds, "folds", 100, least = if (method == "future") 1 else 2)
  if (method == "future") {
    warn_if_given("block", "`method = \"blocks\"`")
    warn_if_given("group", "fits with types")
    return(validate_forecasts(fits, model_labels(given$codes), folds, regions))
  }
  first <- fits[[1]]
  spacing <- sqrt(spatstat.geom::area(first$X$window) / (10 * folds))
  if (method == "random") {
    warn_if_given("block", "`method = \"blocks\"`")
    warn_if_given("regions", "`method = \"blocks\"`")
  }
  block <- if (is.null(block) || method == "random") spacing else check_positive(block, "block")
  is_wanted <- events_of_types(fits, group)
  units <- if (method == "blocks") units_of_fit(first, regions)
  precision <- common_precision(fits)
  held <- lapply(fits, hold_out, folds, units, block, draw_seed(), first$snapping, precision)
  if (length(unique(lapply(held, `[[`, "folds"))) > 1) {
    abort(
      "fit", "The fits do not agree on which events were snapped, so their blocks would differ. ",
      "Use `method = \"random\"`."
    )
  }
  scores <- vapply(held, `[[`, double(first$X$n), "scores")
  is_scored <- is.finite(rowSums(scores)) & is_wanted
  side <- if (method == "blocks") block else sqrt(spatstat.geom::area(first$X$window) / 100)
  squares <- floor(first$X$x / side) + 1i * floor(first$X$y / side)
  check_scored(squares[is_scored], sum(is_wanted), method)
  table <- paired_scores(scores[is_scored, , drop = FALSE], squares[is_scored])
  data.frame(model = model_labels(given$codes), table, row.names = NULL)
}

#' @param fits A list of the `fit` and the dots.
#' @param call,env The call of `cross_validate()`, and where it was made.
#' @return A list: the `fits` in the order in which they were written, and their named `codes`.
#' @noRd
fits_as_given <- function(fits, call, env) {
  if (length(fits) == 1 && is.list(fits[[1]]) && !is.object(fits[[1]])) {
    return(list(fits = fits[[1]], codes = fits[[1]]))
  }
  # R matches `fit` by a name or by position, which loses its place and its label.
  call <- match.call(function(...) NULL, call, envir = env)
  codes <- as.list(call)[-1]
  call[-1] <- seq_along(codes)
  places <- match.call(cross_validate, call, expand.dots = FALSE)
  places <- as.integer(c(places$fit, places$...))
  list(fits = fits[order(places)], codes = codes[sort(places)])
}

# `squares` has a value for each event that was scored, of the `wanted` ones.
check_scored <- function(squares, wanted, method) {
  if (length(squares) < 2) {
    abort("regions", "No events can be held out. Give `regions` as large as their own cells.")
  }
  if (length(unique(squares)) < 3) {
    abort(
      "block", "The held-out events are in under three blocks, so chance cannot be judged. ",
      if (method == "blocks") "Lower `block`, or give more `regions`." else "Fit a smaller window."
    )
  }
  if (length(squares) < 0.9 * wanted) {
    inform(
      "unscored", "Only ", format_count(length(squares)), " of the ", count_of(wanted, "event"),
      " are scored. The others are in no district, or are known only to much larger areas."
    )
  }
}

events_of_types <- function(fits, group) {
  typed <- c(Filter(function(fit) !is.null(fit$strata), fits), fits)[[1]]
  if (is.null(group)) rep(TRUE, typed$X$n) else
    as.integer(typed$strata$values) %in% match_types(typed, group, "group")
}

check_comparable <- function(fits) {
  if (length(fits) == 0) {
    check_fit_class(class = "spatmmc_field", makers = "`fit_field()`")
  }
  for (name in setdiff(names(Filter(Negate(is.list), fits)), "")) {
    abort_unknown_argument(name, setdiff(names(formals(cross_validate)), "..."))
  }
  fits <- lapply(fits, current_field)
  events <- lapply(fits, function(fit) c(coordinates_of(fit$X), frame_of(fit$X$window)))
  if (length(unique(events)) > 1) {
    abort("fit", "The fits must be to the same events, in the same order and the same window.")
  }
  fits
}

model_labels <- function(codes) {
  labels <- paste("fit", seq_along(codes))
  is_code <- vapply(codes, is.language, TRUE)
  labels[is_code] <- vapply(codes[is_code], deparse1, "")
  is_named <- which(!names(codes) %in% c("", "fit"))
  replace(labels, is_named, names(codes)[is_named])
}

#' @param scores Matrix: a row for each event, and a column for each fit.
#' @param clusters Vector: events with the same value count as one observation.
#' @noRd
paired_scores <- function(scores, clusters) {
  gaps <- scores - scores[, which.max(colMeans(scores))]
  totals <- rowsum(t(t(gaps) - colMeans(gaps)), match(clusters, clusters))
  data.frame(
    score = colMeans(scores), difference = colMeans(gaps),
    se = sqrt(colSums(totals^2) * nrow(totals) / (nrow(totals) - 1)) / nrow(scores),
    events = nrow(scores)
  )
}
