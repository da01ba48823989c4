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
#' @param class String: the class that it must have.
#' @noRd
current_fit <- function(fit, class = "spatmmc_fit") {
  if (missing(fit) || !inherits(fit, class)) {
    abort(
      "fit", "`fit` must come from `mmc()`, not be ",
      if (missing(fit)) "missing" else describe_value(fit), "."
    )
  }
  check_format_version(fit, fit_format_version, "fit")
}

#' @rdname spatmmc_fit
#' @export
coef.spatmmc_fit <- function(object, ...) {
  current_fit(object)$coefficients
}
