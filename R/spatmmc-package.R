#' @section Where to start:
#' [read_events()] reads a download, and [set_snapping()] says how its events were located. Then
#' [fit_field()] maps the risk, and [write_report()] runs the usual analysis. `vignette("spatmmc")`
#' has an example, and the function for each question.
#'
#' @section Options:
#' \describe{
#'   \item{`spatmmc.threads`}{A whole number: the threads to use. The default is one for each
#'     core. It never changes a result.}
#'   \item{`spatmmc.simd`}{`FALSE` turns off the vector instructions that are otherwise chosen
#'     at run time. Results then differ by rounding only.}
#'   \item{`spatmmc.progress`}{Whether a call that takes over two seconds shows its progress. The
#'     default is `interactive()`. Loops over many fits, such as studies and intervals, also
#'     report through progressr, whose global handlers then replace this display.}
#' }
#'
#' @section Limits:
#' Each is refused with a classed error before memory is allocated.
#'
#' | what | at most |
#' |---|---|
#' | values of `r` | 100,000 |
#' | pixels of an image or a Gaussian field | 2^24 |
#' | pixels along a side, in [fit_field()] | 1,018 |
#' | events in polygons with counts | 10,000,000 |
#' | replicates | 1,000,000; 100,000 in [goodness_of_fit()] |
#' | rows of a study | 50,000,000 |
#' | events in a simulated pattern | 50,000,000 |
#' | coordinates and pixels returned by one simulation call | 500,000,000 |
#' | a text file, unpacked | 2 GB |
#'
#' Within these limits, a large job first asks the system for about the memory that it will need. A
#' refusal is an error of class `spatmmc_error_memory`. A system that promises more memory than it
#' has can still end R, as it can for any package.
#'
#' @section Conditions:
#' Every error has class `spatmmc_error`, and a subclass that names what is at fault, such as
#' `spatmmc_error_lambda`, `spatmmc_error_delta` or `spatmmc_error_pattern`. Warnings have class
#' `spatmmc_warning` and a subclass in the same way; [mmc()] lists those of a fit.
#'
#' @references Chen, L., Jun, M. and Cook, S. J. (2024) Addressing duplicated data in spatial point
#'   patterns. arXiv:2405.15192.
#' @keywords internal
#' @useDynLib spatmmc, .registration = TRUE
#' @importFrom spatstat.geom as.owin Window unitname marks<-
#' @importFrom stats anova coef confint deviance extractAIC fitted formula logLik nobs predict
#' @importFrom stats residuals simulate terms update vcov
"_PACKAGE"
