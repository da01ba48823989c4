# Arguments: the report's path, and optionally an event file and its regions.
library(spatmmc)
arguments <- commandArgs(TRUE)
options(warn = 1, showErrorCalls = FALSE)
set.seed(1)

find_regions <- function(name) {
  countries <- function() sub(":.*", "", maps::map("world", plot = FALSE, namesonly = TRUE))
  if (file.exists(name) || !name %in% countries()) {
    return(name)
  }
  outline <- maps::map("world", paste0(name, "(:|$)"), fill = TRUE, plot = FALSE)
  sf::st_set_crs(sf::st_set_crs(sf::st_as_sf(outline), NA), 4326)
}

report <- if (length(arguments) == 1) {
  write_report(
    spatmmc_example("events"), spatmmc_example("districts"), arguments[1],
    title = "Simulated protests and riots"
  )
} else {
  regions <- if (length(arguments) > 2) find_regions(arguments[3])
  write_report(arguments[2], regions, arguments[1], title = basename(arguments[2]))
}
for (question in names(report$findings)) {
  writeLines(c(question, strwrap(report$findings[[question]], indent = 2, exdent = 2), ""))
}
writeLines(paste("Wrote", report$file))
