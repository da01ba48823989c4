#' Summarise, plot and update a fit from fit_snapped() or mmc()
#'
#' These methods read a fit from [fit_snapped()] or [mmc()], much as they would read a `glm()`.
#' Start with `summary()`, which gives the estimates with their confidence intervals, and explains
#' them in words. `vignette("methods")` says what `phi` and `sigma2` mean, and which estimates to
#' report.
#'
#' @section The summary:
#' `summary()` computes bootstrap confidence intervals, as described in [confint.spatmmc_fit()], so
#' it takes longer than the fit. It also reports anything that should make you cautious:
#' * bootstrap refits that failed;
#' * a few locations with so many duplicates that they supply most of the close pairs of events;
#' * a fitted model that implies far more pairs of events than the data have;
#' * how far the estimates move under other plausible trends; see [trend_profile()].
#'
#' @section The plot:
#' For a fit from [fit_snapped()], `plot()` draws the pair correlation function of the model. Beside
#' it is the estimate of [pcf_snapped()], which assumes no model. The two curves should agree if the
#' model suits the data.
#'
#' For a fit from [mmc()], `plot()` draws the curve of the data and the fitted curve, which are
#' usually K-functions. The distances below `delta`, which the fit ignored, are shaded.
#'
#' @section Updating and saving:
#' `update()` fits the model again with the arguments that you change, as in
#' `update(fit, rmax = 50)`. Set an argument to `NULL` to restore its default. To change the trend,
#' give a formula such as `~ . + grad` or `. ~ . + grad`. A fit keeps the covariates and the
#' functions that its formula named, so you need not supply them again.
#'
#' A fit is a plain list, and `saveRDS()` stores all of it. Its element `format_version` lets later
#' releases of the package read it.
#'
#' @param x,object A fit from [mmc()] or [fit_snapped()].
#' @param ... For `plot()`, graphical parameters such as `main` and `xlim`. For `update()`, the
#'   arguments to change. Otherwise it must be empty.
#' @param which String: the coefficients to return. It is `"clustering"` for the two parameters of
#'   the clustering, `"trend"` for the coefficients of a formula in `lambda`, or `"all"`.
#' @param complete Logical. It is accepted for compatibility with the methods for `lm()`. A fit has
#'   no aliased terms, so both values give the same result.
#' @return
#' * `coef()` gives a named numeric vector. For a log-Gaussian Cox process it has the range `phi`
#'   and the variance `sigma2`. For a cluster process it has the number of clusters per unit area,
#'   `kappa`, and their size, `scale`; see [model_k()]. The coefficients of a trend are on the log
#'   scale, as in a Poisson `glm()`.
#' * `summary()` gives a list that prints. Its matrix `coefficients` has a row for each parameter,
#'   with the estimate, the standard error and the two ends of the confidence interval. If there can
#'   be no intervals, the printed summary says why.
#' * `predict()` gives the trend as a spatstat image (`im`), in events per unit area. The trend does
#'   not include the clusters; for a map of those, use [fit_field()].
#' * `fitted()` gives the value of the trend at each event, and `nobs()` gives the number of events.
#' * `update()` gives a new fit.
#' @seealso [spatmmc_methods] lists all the methods. See in particular [simulate.spatmmc_fit()],
#'   [goodness_of_fit()], [fitted_k()] and [spatmmc_tidiers].
#' @inherit spatmmc-package references
#' @examples
#' X <- set_snapping(spatstat.data::chorley, partition = 0.1)
#' fit <- mmc(X)
#' summary(fit)
#' plot(fit, scale = "L")
#' @name spatmmc_fit
NULL

fit_format_version <- 4L

#' An estimator's call, and the values of its arguments for `update()`
#'
#' @param call The result of `match.call()`, before any argument is changed.
#' @noRd
as_given <- function(call) {
  names <- as.character(names(call))
  list(call = call, values = mget(names[!names %in% c("", "X", "window")], parent.frame()))
}

#' Assemble a fit, and warn if it is doubtful
#'
#' @param class String: the estimator's class.
#' @param given The result of `as_given()`.
#' @param model The result of `as_model()`.
#' @param result A list with the `parameters` and the `diagnosis`.
#' @param settings List.
#' @param pattern The result of `prepare_pattern()`.
#' @param ... The estimator's other fields.
#' @noRd
new_fit <- function(class, given, model, result, settings, pattern, ...) {
  fit <- list(
    format_version = fit_format_version, call = given$call, arguments = given$values, model = model,
    coefficients = result$parameters, diagnosis = result$diagnosis,
    settings = settings, X = pattern$X, counts = count_duplicates(pattern), ...
  )
  # These stay valid when files, or the formula's surroundings, are gone.
  if (length(fit$partitions) > 0 && !is.null(fit$arguments$partition)) {
    fit$arguments$partition <- fit$partitions
  }
  if (has_trend(fit)) {
    fit$arguments[c("lambda", "data")] <- NULL
  }
  if (is_grid(fit$arguments$lambda)) {
    fit$arguments$lambda <- fit$lambda
  }
  with_advice(structure(fit, class = c(class, "spatmmc_fit")), pattern)
}

#' Every method passes its fit through here, which is where a migration belongs
#'
#' @param fit What the user gave as a fit.
#' @param class String: the class that it must have.
#' @noRd
current_fit <- function(fit, class = "spatmmc_fit") {
  check_fit_class(fit, class, paste0("`mmc()`", if (class == "spatmmc_fit") " or `fit_snapped()`"))
  if (identical(fit$format_version, 1L)) {
    fit <- fit_from_format_1(fit)
  }
  if (identical(fit$format_version, 2L)) {
    fit <- fit_from_format_2(fit)
  }
  # Format 4 only adds kinds of partition and of trend, which an older release would misread.
  if (identical(fit$format_version, 3L)) {
    fit$format_version <- 4L
  }
  check_format_version(fit, fit_format_version, "fit")
}

current_any_fit <- function(fit) {
  makers <- "`fit_field()`, `fit_snapped()`, `mmc()` or `fit_spacetime()`"
  check_fit_class(fit, c("spatmmc_fit", "spatmmc_field", "spatmmc_spacetime"), makers)
  if (inherits(fit, "spatmmc_spacetime")) {
    current_spacetime(fit)
  } else if (inherits(fit, "spatmmc_field")) {
    current_field(fit)
  } else {
    current_fit(fit)
  }
}

# For the methods that need a model of the places alone.
current_fit_or_field <- function(fit) {
  fit <- current_any_fit(fit)
  if (inherits(fit, "spatmmc_spacetime")) {
    abort(
      c("unsupported", "fit"), "A fit in space and time leaves the lasting map out, so it has no ",
      "model of the places alone. `predict()` gives its clustering at each distance and lag, and ",
      "`goodness_of_fit()` tests it."
    )
  }
  fit
}

#' @inheritParams current_fit
#' @param makers String: the functions that return such a fit.
#' @noRd
check_fit_class <- function(fit, class, makers) {
  if (missing(fit) || !is.list(fit) || !inherits(fit, class)) {
    abort(
      "fit", "`fit` must come from ", makers, ", not be ",
      if (missing(fit)) "missing" else describe_value(fit), "."
    )
  }
}

# Format 2 added what `update()` needs of a formula's environment, and the optional `advice`.
fit_from_format_1 <- function(fit) {
  if (has_trend(fit)) {
    fit$lambda$functions <- stats::setNames(list(), character())
    fit$lambda$in_data <- as.character(names(fit$lambda$covariates))
    fit$lambda$is_global <- FALSE
  }
  fit$format_version <- 2L
  fit
}

# Format 3 added the `level` of `fit_snapped()`. An `NA` is worked out when it is needed.
fit_from_format_2 <- function(fit) {
  if (inherits(fit, "spatmmc_snapped")) {
    level <- list(level = if (is_kernel(fit$lambda)) NA_real_ else 1)
    fit <- structure(append(unclass(fit), level, match("range", names(fit))), class = class(fit))
  }
  fit$format_version <- 3L
  fit
}

fitted_scale <- function(fit) {
  fit$coefficients[[scale_name(fit$model)]]
}

#' Whether positions in `coef(fit, "all")` hold the model's parameters, which precede the trend's
#'
#' @param fit A fit.
#' @param terms Integer vector.
#' @noRd
is_clustering <- function(fit, terms) {
  terms <= length(fit$coefficients)
}

has_trend <- function(fit) {
  inherits(fit$lambda, "spatmmc_trend")
}

#' @rdname spatmmc_fit
#' @export
coef.spatmmc_fit <- function(object, which = c("clustering", "trend", "all"), ...,
                             complete = TRUE) {
  check_dots_empty(...)
  fit <- current_fit(object)
  estimates <- c(fit$coefficients, if (has_trend(fit)) fit$lambda$coefficients)
  estimates[choose_group(fit, which, complete)]
}

# The count is always known, so `use.fallback` makes no difference.
count_fitted_events <- function(object, ..., use.fallback = FALSE) { # nolint: object_name_linter.
  check_dots_empty(...)
  current_any_fit(object)$X$n
}

#' @rdname spatmmc_fit
#' @inheritParams estimate_intensity
#' @export
predict.spatmmc_fit <- function(object, ..., dimyx = NULL) {
  if (...length() == 1 && c(...names(), "")[1] %in% c("", "newdata")) {
    abort(
      c("unsupported", "argument"), "This fit takes no `newdata`: `predict(fit)` gives its trend ",
      "as an image. For the events expected in polygons, use `fit_field()`."
    )
  }
  check_dots_empty(...)
  fit <- current_fit(object)
  unchecked(estimate_intensity(fit$X, fit$lambda, dimyx = dimyx))
}

#' @rdname spatmmc_fit
#' @export
fitted.spatmmc_fit <- function(object, ...) {
  check_dots_empty(...)
  fit <- current_fit(object)
  c(unchecked(estimate_intensity(fit$X, fit$lambda, "points")))
}

#' @param results A list of lists with `parameters` and a `diagnosis`.
#' @return A data frame with a row for each.
#' @noRd
tabulate_results <- function(results) {
  data.frame(
    do.call(rbind, lapply(results, `[[`, "parameters")),
    diagnosis = vapply(results, `[[`, "", "diagnosis")
  )
}

#' @param x Rows of a profile, as a data frame.
#' @param keys Character vector: the columns that were varied.
#' @return The names of the parameters; none if a column is missing.
#' @noRd
profiled_parameters <- function(x, keys) {
  if (nrow(x) > 0 && all(c(keys, "diagnosis") %in% names(x))) {
    setdiff(names(x)[seq_len(match("diagnosis", names(x)))], c(keys, "diagnosis"))
  }
}
