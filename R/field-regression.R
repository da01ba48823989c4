#' What drives the events: regression with a field
#'
#' [fit_field()] takes a formula, as `glm()` does, and allows for the clustering and the geocoding
#' of the events. This page says what its coefficients mean, and which to report.
#' `vignette("regression")` has an example, and the measured accuracy.
#'
#' @section Two kinds of slope:
#' `summary()` gives both, and says when each is outside the other's interval.
#'
#' * The slope **given the field**, `coef(fit, "trend")`, compares places that are near each other.
#'   It answers "do events follow this covariate locally, whatever else varies slowly over the map?"
#'   For a covariate that marks a region, it rests on the step at the region's border.
#' * The **marginal** slope, `coef(fit, "marginal")`, is the one that a Poisson `glm()` would give
#'   if it had the true places. It answers "are events more common where this covariate is high?"
#'
#' They are alike if the covariate is unrelated to the rest of the map. Otherwise they can even
#' differ in sign: a region can be violent as a whole, while its border districts are calmer than
#' their neighbours outside it. Neither is a causal effect. If they disagree, something else that
#' varies over the map goes with the covariate, and you should report both.
#'
#' The marginal interval allows for the clustering, and for the unknown places. It comes from 400
#' simulations of new fields, on each of which the regression is repeated. Where events cluster
#' strongly and the covariate varies only broadly, it is very wide. Groups count as part of the
#' field in it, and smooths stay in the regression.
#'
#' A function of a whole covariate, such as `scale(x)` or `median(x)`, is taken over the window's
#' area. For a mean or a standard deviation over districts, as in `glm()`, scale the column first.
#'
#' For covariates that vary in time, and for before-and-after designs, see [spatmmc_periods].
#'
#' @section The chance of being snapped:
#' Remote events tend to be the vague ones. If that is ignored, the precisely located events gather
#' near towns, and better geocoding passes for a higher risk. So the chance that an event is snapped
#' to a cell gets a logistic regression of its own, which is fitted together with the risk. Events
#' at named places count as not snapped.
#'
#' Its terms are those of `precision`, or by default those of `lambda` without offsets and groups.
#' The default applies if at least ten events are snapped and ten are not. Each cell also has a
#' random effect, whose variance is `snapped_variance`. `coef(fit, "precision")` gives the slopes,
#' on the scale of log odds, and `predict(fit, type = "precision")` maps the chance.
#'
#' Some things cannot be learnt from any file of events.
#'
#' * **Events that were never reported.** If remote events are missed, the slope of remoteness is
#'   too low, and nothing in the data shows it. Every slope is one of *reported* events.
#' * **A covariate that varies only within cells,** with the same values in each one. Their
#'   totals then say nothing of it, so its effect on the risk is hard to tell from its effect on the
#'   geocoding, and its interval is wide.
#' * **Events in the wrong district.** A snapped event is taken to be in its own cell.
#'
#' @section Smooths and groups:
#' `s(x)` is a smooth curve, and `s(group, bs = "re")` gives each group a random effect. They need
#' the mgcv package, and take the arguments of [mgcv::s()], such as `k`, `bs` and `by`. A term may
#' have only one penalty, so `te()` is not offered. The smoothness is estimated, as a variance that
#' is named like `variance_s(x)`, and that can be given a prior in `priors`.
#'
#' A smooth has no coefficient to read. `plot(fit, "effects")` draws each term as a rate ratio, and
#' [predict.spatmmc_field()] gives it at any values of the covariates. Smooths and groups are part
#' of the baseline, so the relative risk is what they leave unexplained.
#'
#' @section Comparing and checking:
#' [cross_validate()] compares models. `goodness_of_fit(fit, method = "districts")` tests one, and
#' maps its residuals. For a table of several fits, use
#' `modelsummary::modelsummary(fits, which = "trend")`, or `which = "marginal"`; see
#' [spatmmc_tidiers].
#'
#' @examplesIf requireNamespace("mgcv", quietly = TRUE)
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' fit <- fit_field(
#'   X, 50, lambda = ~ grad + s(elev), data = spatstat.data::bei.extra,
#'   eps = 25, chains = 2, ess = 50
#' )
#' confint(fit, "trend")
#' confint(fit, "marginal")
#' plot(fit, "effects")
#' predict(fit, data.frame(elev = c(130, 140, 150)), type = "terms")
#' @name spatmmc_regression
NULL
