#' @section Options:
#' \describe{
#'   \item{`spatmmc.threads`}{A whole number: the threads to use. The default is one for each
#'     core. It never changes a result.}
#'   \item{`spatmmc.simd`}{`FALSE` turns off the vector instructions that are otherwise chosen
#'     at run time. Results then differ by rounding only.}
#' }
#'
#' @section Conditions:
#' Every error has class `spatmmc_error`, and a subclass that names what is at fault, such as
#' `spatmmc_error_lambda`, `spatmmc_error_delta` or `spatmmc_error_pattern`. Warnings have class
#' `spatmmc_warning` and a subclass in the same way; [mmc()] lists those of a fit.
#'
#' @references Chen, L., Jun, M. and Cook, S. J. Addressing duplicated data in spatial point
#'   patterns.
#' @keywords internal
#' @useDynLib spatmmc, .registration = TRUE
#' @importFrom spatstat.geom Window unitname
#' @importFrom stats coef confint nobs predict simulate update vcov
"_PACKAGE"
