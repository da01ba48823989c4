#' @section Where to start:
#' Events are often recorded at the centre of their district, or at the nearest town, and not where
#' they happened. This package calls such events *snapped*. An analysis starts by reading the events
#' and saying how they were snapped. Every method then allows for the snapping.
#'
#' ```r
#' districts <- sf::st_read("districts.geojson")
#' X <- read_events("events.csv", window = districts)
#' X <- set_snapping(X, districts)
#' ```
#'
#' The calls below answer the most common questions. They assume that the districts have the columns
#' `population` and `poverty`, and that the events have a date and a column `type`.
#'
#' ```r
#' # A map of the risk that poverty leaves unexplained, and a table of rate ratios
#' fit <- fit_field(X, lambda = ~ poverty + offset(log(population)))
#' plot(fit)
#' exp(cbind(estimate = coef(fit, "trend"), confint(fit, "trend")))
#'
#' # A map of the ratio of two types of event
#' types <- fit_field(X, by = "type")
#' plot(types, group = "riot", versus = "protest")
#'
#' # A forecast of each district's count, from data that end in 2023
#' yearly <- fit_field(X, period = "year")
#' predict(yearly, districts, time = 2024, interval = "prediction")
#' ```
#'
#' | to do this | read this page |
#' |---|---|
#' | read a file of events | [read_events()] |
#' | say how the events were located | [set_snapping()] |
#' | map the risk | [fit_field()], [predict.spatmmc_field()] |
#' | estimate the effects of covariates | [spatmmc_regression] |
#' | compare cases with controls, or one type with another | [spatmmc_types] |
#' | map change over time, and forecast | [spatmmc_periods] |
#' | choose between models | [cross_validate()] |
#' | measure how far clustering reaches | [pcf_snapped()], [fit_snapped()], [mmc()] |
#' | test for clustering | [test_clustering()] |
#' | ask whether events cluster in space and time together | [near_repeat()], [fit_spacetime()] |
#' | run the usual analysis, and write it to an HTML file | [write_report()] |
#'
#' `vignette("spatmmc")` works through an example, and [spatmmc_example()] gives files to practise
#' on. `vignette("methods")` says which method answers which question and which `phi` and `sigma2`
#' to report. It also has a glossary.
#'
#' @section Options:
#' Set these with [options()].
#' \describe{
#'   \item{`spatmmc.threads`}{A whole number: how many threads to use. The default is one for each
#'     core. The number of threads never changes a result.}
#'   \item{`spatmmc.simd`}{Logical. By default the package uses the processor's vector (SIMD)
#'     instructions, which it chooses at run time. `FALSE` turns them off. The results then differ
#'     by rounding only.}
#'   \item{`spatmmc.progress`}{Logical: whether a call that takes over two seconds shows its
#'     progress. The default is `interactive()`. Loops over many fits, such as simulation studies
#'     and bootstrap intervals, also report through the progressr package. If you turn on
#'     progressr's global handlers, they replace this package's display.}
#' }
#'
#' @section Limits on size:
#' A request beyond one of these limits is refused with an error, before any memory is allocated.
#'
#' | what | at most |
#' |---|---|
#' | distances `r` at which a curve is computed | 100,000 |
#' | pixels of an image or a Gaussian field | 2^24 |
#' | pixels along one side of the map, in [fit_field()] | 1,018 |
#' | events in polygons with counts | 10,000,000 |
#' | replicates, such as simulations | 1,000,000; 100,000 in [goodness_of_fit()] |
#' | rows in the result of a simulation study | 50,000,000 |
#' | events in a simulated pattern | 50,000,000 |
#' | coordinates and pixels returned by one simulation call | 500,000,000 |
#' | size of a text file, once unpacked | 2 GB |
#'
#' Within these limits, a large job first asks the operating system for roughly the memory that the
#' job will need. If the system refuses, the result is an error of class `spatmmc_error_memory`. A
#' system that promises more memory than it has can still end the R session, as it can with any
#' package.
#'
#' @section Errors and warnings:
#' Errors and warnings have classes, so that you can catch one kind with [tryCatch()] or silence it
#' with [suppressWarnings()]. Every error has the class `spatmmc_error`, and a subclass that names
#' what is at fault, such as `spatmmc_error_lambda`, `spatmmc_error_delta` or
#' `spatmmc_error_pattern`. In the same way, every warning has the class `spatmmc_warning` and a
#' subclass. The pages of [fit_field()] and [mmc()] list the warnings that a fit can give.
#'
#' @references Chen, L., Jun, M. and Cook, S. J. (2024) Addressing duplicated data in spatial point
#'   patterns. arXiv:2405.15192.
#' @keywords internal
#' @useDynLib spatmmc, .registration = TRUE
#' @importFrom spatstat.geom as.owin Window unitname marks<-
#' @importFrom stats anova coef confint deviance extractAIC fitted formula logLik nobs predict
#' @importFrom stats residuals simulate terms update vcov
"_PACKAGE"
