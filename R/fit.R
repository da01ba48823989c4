#' Methods for a fit
#'
#' A fit is a plain list, which `saveRDS()` stores whole. Its `format_version` lets later releases
#' read it.
#'
#' @param x,object A fit from [mmc()].
#' @param ... For `plot()`, graphical parameters such as `main` and `xlim`. Otherwise unused.
#' @return `coef()` gives `c(phi = , sigma2 = )`: the range of the Gaussian field, in the unit of
#'   the coordinates, and its variance. `summary()` gives a list that prints the settings and the
#'   size of the misfit too. `print()` and `plot()` return the fit invisibly.
#' @examples
#' fit <- mmc(spatstat.data::chorley, partition = 0.1)
#' summary(fit)
#' plot(fit, scale = "L")
#' @name spatmmc_fit
NULL

fit_format_version <- 1L

#' @param class String: the estimator's class.
#' @param ... The fields.
#' @noRd
new_fit <- function(class, ...) {
  structure(list(format_version = fit_format_version, ...), class = c(class, "spatmmc_fit"))
}

#' Every method passes its fit through here, which is where a migration belongs
#'
#' @param fit What the user gave as a fit.
#' @noRd
current_fit <- function(fit) {
  if (!inherits(fit, "spatmmc_fit")) {
    abort("fit", "`fit` must come from `mmc()`, not be ", describe_value(fit), ".")
  }
  if (!identical(fit$format_version, fit_format_version)) {
    abort(
      "format", "This fit has format version ", describe_value(fit$format_version),
      ", but this spatmmc reads version ", fit_format_version, ". Update spatmmc."
    )
  }
  fit
}

#' @rdname spatmmc_fit
#' @export
coef.spatmmc_fit <- function(object, ...) {
  current_fit(object)$coefficients
}
