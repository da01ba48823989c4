#' Example files of simulated events and districts
#'
#' The paths of two small files that stand for a download, to try the package on. **They are
#' simulated.** The island does not exist, and lies in the open South Atlantic.
#'
#' `"events"` is a CSV file of three years of protests and riots, with the columns `date`, `type`,
#' `latitude`, `longitude` and `where_prec`. As in UCDP GED, that code is 3 for an event that was
#' put at the centre of its district, as 55% were. It is 1 for one that was put at the nearest of
#' 700 villages. So no event is at its true place, and six rows have no place at all.
#'
#' `"districts"` is a GeoJSON file of 80 polygons, with the columns `district` and `population`.
#'
#' The events follow the population, times two random effects. One lasts, with `phi` = 6 km and
#' `sigma2` = 1. The other passes, with `phi` = 4 km, `sigma2` = 1 and `tau` = 20 days. Riots are
#' more common where the lasting risk is high.
#'
#' @param file String: `"events"` or `"districts"`.
#' @return A string: the path.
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
