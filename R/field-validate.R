#' Compare fitted fields by how well they predict
#'
#' Says which of several models predicts new events best, and whether the difference is more than
#' chance. It takes the place of `AIC()` and `anova()`. Each model is fitted again with some events
#' held out, and is scored on those.
#'
#' The methods answer different questions.
#'
#' * `"random"` holds out single events. It asks which model gives the better map of the places that
#'   you have data for. The field makes up for much of what a covariate explains, so differences are
#'   small unless the covariate varies over short distances.
#' * `"blocks"` holds out whole areas. It asks which model does better where there are no data. This
#'   is the harder test of a covariate, and the one to use for counts in polygons.
#' * `"future"` forecasts the last periods, for fits that have them. It has its own section below.
#'
#' An event's score is the log of the predicted intensity at its place, over the mean intensity. A
#' flat map scores 0, and a score that is 0.1 higher means that the held-out events are 10%
#' likelier. A snapped event is scored over its cell, and one at a named place over its catchment.
#' Those are the cells and the catchments of the first fit. So that a covariate gets no credit for
#' explaining only the geocoding, the folds of all fits have the same model of the precision, with
#' the covariates of them all. A fit keeps its own if you gave it a `precision`, or if its `lambda`
#' is an image or a function.
#'
#' All fits get the same folds, so their differences are paired. The standard error allows for
#' nearby events being alike. Treat a difference of less than two standard errors as a tie.
#'
#' A block is made of whole districts, which are the `regions`, so that a snapped event is either in
#' it or not. Events that are known only to much larger areas, such as provinces, are left out of
#' every fold. Blocks are scored by the map of the posterior median, and single events by the mean.
#'
#' Every fold has the pixels and the priors of its fit, with half of its chains and its iterations.
#' The folds run in parallel, and five take from one to four times as long as the fit did. Use
#' `set.seed()` to repeat them.
#'
#' @section Forecasts:
#' With `method = "future"`, each of the last `folds` whole periods is forecast from a fit to those
#' before it, one after the other. What is scored is the count of each district. Events that are
#' known only to much larger areas help the fits, but are not counted. Those whose period is not
#' known are left out of both. The result has a row for each fit, and two for forecasts that need no
#' model. `"last value"` repeats the last count. `"smoothed past"` is a negative binomial about a
#' weighted mean of the district's earlier counts, whose weights are tuned on those periods.
#'
#' * `crps` is the continuous ranked probability score, a mean error in events. Lower is better.
#' * `log_score` is the mean log of the chance that was given to the count. Higher is better. It is
#'   `-Inf` for the last value, which allows no other count.
#' * `caught` is the share of the events in the tenth of the area where most were expected.
#' * `coverage` is the share of the counts within their 90% limits, in the districts that had at
#'   least five events in the period before.
#'
#' @param fit,... Fits from [fit_field()], to the same events; or one list of them. Names become
#'   their labels.
#' @param method String: `"random"`, `"blocks"` or `"future"`.
#' @param folds A whole number, from 2 to 100: the parts into which the events are divided; or the
#'   periods that are forecast, which may be just one.
#' @param block A number, in the unit of the events: the side of a block. By default there are about
#'   ten blocks for each fold.
#' @param regions `sf` polygons, or a file of them: the districts that are held out whole, or whose
#'   counts are forecast. By default they are those that the events were snapped to, or else
#'   squares.
#' @param group Character vector: the types whose events are scored, of the first fit that has
#'   types. The default is all. A fit with types scores each event by the map of its own type.
#' @return A data frame with a row for each fit, in their order: its label `model`; its mean
#'   `score`, where higher is better; the `difference` from the best, and the standard error `se` of
#'   that; and the number of `events` that were scored.
#' @seealso [goodness_of_fit()], which tests one model; [spatmmc_regression].
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' flat <- fit_field(X, partition = 50, eps = 25, chains = 2, ess = 50)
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
