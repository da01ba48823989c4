#' Compare types of event: cases and controls, or several actors
#'
#' @description
#' Where are cases more common than the population at risk would explain? Where does one armed group
#' act rather than another? To answer such questions, name the column that holds each event's type
#' as `by` in [fit_field()]. One fit then gives a map of each type, and a map of the ratio of any
#' two types. That ratio is also known as the spatial relative risk. The fit allows for the types
#' being snapped to districts at different rates.
#'
#' In these calls, the file has a column `type`, whose values include "riot" and "protest".
#'
#' ```r
#' X <- set_snapping(read_events("events.csv", window = districts), districts)
#' fit <- fit_field(X, by = "type")
#' summary(fit)                                   # whether the types differ, and where
#' plot(fit, group = "riot", versus = "protest")  # the map of their ratio
#'
#' # The probability that the ratio is above 1, and the ratio in each district
#' plot(fit, "exceedance", threshold = 1, group = "riot", versus = "protest")
#' predict(fit, districts, group = "riot", versus = "protest")
#' ```
#'
#' Do not fit each type separately and divide the maps. Each fit would smooth the shared hot spots
#' by a different amount, so the ratio would be far from 1 even where the types are alike.
#'
#' `vignette("types")` has examples, and compares the accuracy with that of the sparr package.
#'
#' @section Giving the types:
#' There are three ways to give the types.
#'
#' * **A column of the events.** `by = "actor"` names a column of the *marks*, which are the columns
#'   that [read_events()] keeps with the events. For a multitype pattern from spatstat, write
#'   `by = "marks"`.
#' * **Polygons with a column of counts for each type.** Write `counts = c("cases", "controls")`, or
#'   `lambda = cbind(cases, controls) ~ 1`. In a formula, the types are then the factor `type`.
#' * **Two point patterns.** `fit_field(cases, lambda = controls)` calls the two types `"cases"` and
#'   `"controls"`. Each pattern has its own snapping, which comes from [set_snapping()] or from its
#'   marks. By default the maps then show the cases, and the relative risks compare the cases with
#'   the controls. The pattern that is stored in the fit holds both sets of events, with the type as
#'   its only mark.
#'
#' A fit can have from 2 to 12 types, and every event needs a type. Merge rare types, or keep only
#' some with `subset()`, before you fit. A fit cannot have both types and periods.
#'
#' @section Maps and ratios:
#' [predict.spatmmc_field()], [exceedance()] and `plot()` take two arguments for types. `group`
#' picks the type to show, and `versus` picks one or more types to divide it by.
#'
#' Before the division, each type's intensity is divided by that type's total. A ratio of 1
#' therefore means that the types are mixed as they are in the whole study region. A ratio of 2
#' means that the events of `group` are twice as common there, relative to the events of `versus`,
#' as they are overall. `sparr::risk()` defines its relative risk in the same way. The estimate is
#' the geometric mean of the posterior draws, so swapping `group` and `versus` gives exactly the
#' reciprocal.
#'
#' When you give districts to `predict()`, the ratio is in the column `relative_risk`, and its
#' credible interval is in `relative_risk_lower` and `relative_risk_upper`. The column `count` is
#' the expected count of `group` alone.
#'
#' With `group` but no `versus`, the relative risk compares that type's intensity with its own
#' baseline, and not with another type. Without `group`, `predict()` and `exceedance()` describe all
#' events together, and `plot()` draws one panel for each type, on a common colour scale. To plot
#' one map of all events together, give `group = NA`.
#'
#' The map of a ratio is smooth. The map of a single type can show steps where the mix of types
#' changes sharply, because expected counts treat the ratio as constant over blocks of about four by
#' four pixels.
#'
#' @section The model:
#' All types share the baseline and the field (the spatial random effect) that [fit_field()]
#' describes. Each type adds its own intercept, and its own smooth field. These own fields have the
#' variance `type_variance` and the range `type_range`. If the types have the same spatial
#' distribution, `type_variance` shrinks towards 0 and the ratio is flat. A rare type thus borrows
#' the shape of its map from the other types.
#'
#' Each type's own field has a Matérn covariance of smoothness 3/2. These fields are estimated on a
#' coarser grid, at about every fourth pixel, so they miss differences between types over shorter
#' distances. Lower `eps` to see finer differences.
#'
#' The own fields average to 0 over all events. So `phi`, `sigma2` and the slopes describe all
#' events together. `vignette("methods")` says which `phi` and `sigma2` to report.
#'
#' Each type may be snapped at its own rate. If the fit models the probability of being snapped (see
#' [spatmmc_regression]), each type has its own intercept in that model, and the types share its
#' slopes.
#'
#' @section A slope for each type:
#' By default the types share their slopes. To give each type its own slope, add an interaction with
#' the column of the types, as in `lambda = ~ distance * actor`. The coefficient `distance:actorB`
#' is then the slope of type B minus the slope of the first type. Unlike in `glm()`, the coefficient
#' `distance` remains the slope of all events together, and is not the slope of the first type.
#' `summary()` lists each type's own slope, and `plot(fit, "effects")` draws them.
#'
#' @section Other functions on a fit with types:
#' * [impute_locations()] moves each event according to the map of its own type.
#' * [simulate.spatmmc_field()] gives patterns whose marks are the types.
#' * [cross_validate()] scores each event on the map of its own type, so it can compare a fit that
#'   has types with a fit that has none.
#' * [goodness_of_fit()] checks all events together.
#'
#' @examples
#' # Two species of tree in one wood, with coordinates in feet.
#' wood <- spatstat.geom::rescale(spatstat.data::lansing)
#' trees <- subset(wood, marks %in% c("hickory", "maple"), drop = TRUE)
#' fit <- fit_field(trees, by = "marks", eps = 22, chains = 2, ess = 50)
#' summary(fit)
#' plot(fit)
#' plot(fit, group = "maple", versus = "hickory")
#' plot(fit, "exceedance", threshold = 1, group = "maple", versus = "hickory")
#' @name spatmmc_types
NULL
