#' What drives the events: regression with a field
#'
#' @description
#' [fit_field()] takes a formula, as `glm()` does, and estimates how the rate of events depends on
#' covariates. Unlike `glm()`, it allows for spatial autocorrelation, through a spatial random
#' effect called the *field*. It also allows for events whose location is known only to a district.
#' This page says how to get a regression table, what the coefficients mean, and which to report.
#'
#' In these calls, `districts` is an `sf` layer with the columns `poverty` and `population`.
#'
#' ```r
#' X <- set_snapping(read_events("events.csv", window = districts), districts)
#' fit <- fit_field(X, lambda = ~ poverty + offset(log(population)), data = districts)
#' summary(fit)
#'
#' # Rate ratios, with 95% credible intervals
#' exp(cbind(estimate = coef(fit, "trend"), confint(fit, "trend")))
#'
#' # The same as a data frame, with both kinds of slope
#' generics::tidy(fit, which = c("trend", "marginal"), conf.int = TRUE, exponentiate = TRUE)
#' ```
#'
#' A slope is a log rate ratio, as in a Poisson regression. A slope of 0.2 means that one more unit
#' of the covariate multiplies the rate by `exp(0.2)`, or 1.22. The estimates are posterior medians.
#'
#' A covariate can also be a raster, as in `data = list(elevation = terra::rast("elevation.tif"))`.
#' [fit_field()] lists the forms that covariates and offsets can take. For covariates that vary in
#' time, and for before-and-after designs, see [spatmmc_periods]. `vignette("regression")` has an
#' example on real data, and the measured accuracy.
#'
#' @section Two kinds of slope, and which to report:
#' Each covariate gets two slopes, which answer different questions. `summary()` prints both.
#'
#' * The slope **given the field**, `coef(fit, "trend")`, compares places that are near each other.
#'   It answers the question "do events follow this covariate locally, whatever else varies slowly
#'   over the map?" If the covariate marks a region, this slope rests on the jump in risk at the
#'   region's border.
#' * The **marginal** slope, `coef(fit, "marginal")`, compares places across the whole map. It
#'   answers the question "are events more common where this covariate is high?" It estimates the
#'   slope that a Poisson `glm()` would give if the true location of every event were known.
#'
#' Report the slope that answers your question, and say which it is. Neither slope is a causal
#' effect.
#'
#' The two slopes are alike if the covariate is unrelated to everything else that shapes the map.
#' Otherwise they differ, and can even have opposite signs. For example, a region can be violent as
#' a whole, while the districts just inside its border are calmer than the districts just outside.
#' This is spatial confounding: something else that varies over the map goes together with the
#' covariate. `summary()` tells you when each slope lies outside the other's interval. In that case,
#' report both.
#'
#' The interval of a marginal slope allows for the clustering and for the unknown locations. It is
#' found by simulating 400 new fields, and repeating the Poisson regression on the events of each.
#' The interval is very wide if the events cluster strongly and the covariate varies only over long
#' distances. For the marginal slopes, random effects of groups count as part of the field, while
#' smooth terms stay in the regression.
#'
#' @section Scaling a covariate:
#' A function that summarises a whole covariate, such as `scale(x)` or `median(x)`, is computed over
#' the area of the study region, so large districts weigh more than small ones. In `glm()`, every
#' district would weigh the same. To match `glm()`, scale the column before you fit.
#'
#' @section The probability of being snapped:
#' Remote events tend to be the ones that are *snapped*, that is, recorded only by their district.
#' The precisely located events then gather near towns. If the model ignored this, it would mistake
#' better geocoding for a higher risk. So `fit_field()` fits a second regression together with the
#' first: a logistic regression for the probability that an event is snapped to a cell, such as a
#' district. The package calls this the model of the *precision*. Events that were recorded at a
#' named place, such as a town, count as not snapped here.
#'
#' The argument `precision` gives the formula of this regression. By default it has the terms of
#' `lambda`, without offsets and without random effects of groups. That default is used only if at
#' least ten events are snapped and at least ten are not. Each cell also gets a random effect, whose
#' variance is `snapped_variance`.
#'
#' `coef(fit, "precision")` gives the slopes, as log odds ratios. `predict(fit, type = "precision")`
#' maps the probability of being snapped.
#'
#' @section What the data cannot show:
#' * **Events that were never reported.** Every slope describes *reported* events. If remote events
#'   are missed, the slope of remoteness is too low, and nothing in the data reveals that.
#' * **The effect of a covariate that varies only within cells.** If every cell has the same mix of
#'   the covariate's values, the cells' totals say nothing about the covariate. Its effect on the
#'   risk is then hard to tell from its effect on the geocoding, so its interval is wide.
#' * **Events that were recorded in the wrong district.** The model assumes that a snapped event
#'   happened in the cell where it was recorded.
#'
#' @section Smooth terms and random effects of groups:
#' In the formula, `s(x)` fits a smooth curve in place of a straight line. `s(group, bs = "re")`
#' gives a random intercept to each level of a factor, such as each province. Both need the mgcv
#' package, and take the arguments of [mgcv::s()], such as `k`, `bs` and `by`. A term may have only
#' one penalty, so tensor products from `te()` are not available.
#'
#' The smoothness of each term is estimated. It appears in the summary as a variance, with a name
#' like `variance_s(x)`. You can use that name in `priors` to change its prior.
#'
#' A smooth term has no single coefficient to report. `plot(fit, "effects")` draws each term as a
#' rate ratio, and [predict.spatmmc_field()] evaluates the terms at any values of the covariates.
#' Smooth terms and random effects of groups belong to the baseline, so the map of relative risk
#' shows what they leave unexplained.
#'
#' @section Comparing and checking models:
#' * [cross_validate()] says which of several models predicts best. It takes the place of `AIC()`.
#' * `goodness_of_fit(fit, method = "districts")` tests one model, and `plot()` of the result maps
#'   the residuals.
#' * `modelsummary::modelsummary(fits, which = "trend")` sets a list of fits side by side in one
#'   table. Use `which = "marginal"` for the marginal slopes. See [spatmmc_tidiers].
#'
#' @examplesIf requireNamespace("mgcv", quietly = TRUE)
#' # Trees against the slope and the elevation of the ground. 60% of them are snapped.
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' fit <- fit_field(
#'   X, lambda = ~ grad + s(elev), data = spatstat.data::bei.extra,
#'   eps = 25, chains = 2, ess = 50
#' )
#' cbind(estimate = coef(fit, "trend"), confint(fit, "trend"))
#' confint(fit, "marginal")
#' plot(fit, "effects")
#' predict(fit, data.frame(elev = c(130, 140, 150)), type = "terms")
#' @name spatmmc_regression
NULL
