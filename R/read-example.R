#' Example files of simulated events and districts
#'
#' `spatmmc_example()` gives the path of one of two small files on which you can try the package.
#' One file imitates a download of events, and the other has the districts. **The data are
#' simulated.** They describe an island that does not exist, placed in the open South Atlantic.
#'
#' `"events"` is a CSV file with three years of protests and riots. Its columns are `date`, `type`,
#' `latitude`, `longitude` and `where_prec`. As in UCDP GED, `where_prec` is a code for how
#' precisely the event was located. Code 3 means that the event was recorded at the centre of its
#' district, as 55% of the events were. Code 1 means that it was recorded at the nearest of 700
#' villages. So no event is at its true location. Six rows have no coordinates at all.
#'
#' `"districts"` is a GeoJSON file of 80 polygons, with the columns `district` and `population`.
#'
#' The true rate of events is proportional to the population, multiplied by two spatial random
#' effects. The first effect is persistent, with the range `phi` = 6 km and the variance `sigma2`
#' = 1. The second effect is transient, with `phi` = 4 km, `sigma2` = 1 and the duration `tau` = 20
#' days. Riots make up more of the events where the persistent risk is high. `vignette("methods")`
#' explains these parameters.
#'
#' @param file String: which file, `"events"` or `"districts"`.
#' @return A string: the path of the file.
#' @examples
#' head(read.csv(spatmmc_example("events")))
#' @examplesIf requireNamespace("sf", quietly = TRUE)
#' X <- read_events(spatmmc_example("events"), window = spatmmc_example("districts"))
#' plot(describe_duplicates(X))
#' @export
spatmmc_example <- function(file = c("events", "districts")) {
  names <- c(events = "simulated-events.csv", districts = "simulated-districts.geojson")
  name <- names[[check_choice(file, "file", names(names))]]
  system.file("extdata", name, package = "spatmmc", mustWork = TRUE)
}
