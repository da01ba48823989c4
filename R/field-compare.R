#' Compare types of event: cases and controls, or several actors
#'
#' Where are cases more common than the population at risk would explain? Where does one armed group
#' act rather than another? `fit_field(by = )` maps each type and their ratios in one fit, allowing
#' for each type's own snapping. `vignette("types")` has examples, and the accuracy beside sparr's.
#'
#' Do not divide the maps of two separate fits. Each smooths the shared hot spots by a different
#' amount, so their ratio is far from 1 even where the types are alike.
#'
#' @section Giving the types:
#' * `by = "actor"` names a column of the marks. For a multitype pattern from spatstat, write
#'   `by = "marks"`. There can be from 2 to 12 types.
#' * Polygons can have a column of counts for each type: `counts = c("cases", "controls")`, or
#'   `lambda = cbind(cases, controls) ~ 1`. A formula knows them as `type`.
#' * `fit_field(cases, lambda = controls)` takes two patterns, and calls their types `"cases"` and
#'   `"controls"`. Each is located on its own, by its marks or by [set_snapping()]. Maps are then of
#'   the cases, and relative risks are against the controls, unless you ask for others. The
#'   fit's pattern has both, with the type as its only mark.
#'
#' @section The model:
#' All types share the baseline and the field. Each adds a level and a smooth field of its own, with
#' the variance `type_variance` and the range `type_range`. If the types lie alike, that variance
#' shrinks towards 0, and the ratio is flat. A rare type thus borrows the shape of the others.
#'
#' The own fields have a Matérn covariance of smoothness 3/2. They are estimated on about every
#' fourth pixel, so they miss differences over shorter distances; lower `eps` to see those. They
#' average to 0 over all events, so `phi`, `sigma2` and the slopes describe all events together.
#'
#' The types share their slopes, unless the formula has an interaction with the column of the types,
#' as in `~ distance * actor`. The coefficient `distance:actorB` is then B's slope less that of the
#' first type. Unlike in `glm()`, `distance` stays the slope of all events together. `summary()`
#' lists each type's own slope, and `plot(fit, "effects")` draws it.
#'
#' Each type may be snapped at its own rate. If the precision is modelled, each gets its own
#' intercept there, and they share its slopes.
#'
#' @section Maps and ratios:
#' In [predict.spatmmc_field()], [exceedance()] and `plot()`, `group` picks a type and `versus` the
#' types to divide it by. Each is first divided by its own total, so a ratio of 1 means that the
#' types are mixed as they are in the whole window. This is the relative risk of `sparr::risk()`.
#' Its estimate is the geometric mean of the draws, so the reverse ratio is its reciprocal. The map
#' of a ratio is smooth. Expected counts take the ratio as constant over about four pixels each
#' way, so a type's own map can show steps where the mix changes sharply.
#'
#' Without `group`, `predict()` and `exceedance()` are of all events together, and `plot()` draws a
#' panel for each type, on one scale. Give `group = NA` for one map of all events together.
#' `summary()` says whether the types differ, and where.
#'
#' [impute_locations()] moves each event by the map of its own type, and
#' [simulate.spatmmc_field()] gives patterns with types. [cross_validate()] scores each event by the
#' map of its type, so it can compare a fit with types against one without. [goodness_of_fit()]
#' checks all events together.
#'
#' @examples
#' # Cancers of the larynx, against those of the lung.
#' fit <- fit_field(spatstat.data::chorley, by = "marks", eps = 0.5, chains = 2, ess = 50)
#' summary(fit)
#' plot(fit)
#' plot(fit, group = "larynx", versus = "lung")
#' plot(exceedance(fit, 1, group = "larynx", versus = "lung"))
#' @name spatmmc_types
NULL
