# Calls to GDAL.

# GDAL's own conversion to two dimensions and straight edges.
read_flattened <- function(source, name) {
  flat <- tempfile(fileext = ".sqlite")
  on.exit(unlink(flat))
  options <- c("-f", "SQLite", "-dim", "XY", "-nlt", "CONVERT_TO_LINEAR", "-lco", "LAUNDER=NO")
  sf::gdal_utils("vectortranslate", source, flat, c(options, "-lco", "FID=spatmmc_fid", name))
  read_gdal(flat)
}

# `sf::read_sf()` would need tibble. sf reads a time without a zone in the machine's, and forgets
# which times had one, so all are read in UTC, where they show as they were written.
read_gdal <- function(...) {
  zone <- Sys.getenv("TZ", NA)
  on.exit(if (is.na(zone)) Sys.unsetenv("TZ") else Sys.setenv(TZ = zone))
  Sys.setenv(TZ = "UTC")
  layer <- sf::st_read(..., quiet = TRUE, stringsAsFactors = FALSE, optional = TRUE)
  for (k in which(vapply(layer, inherits, TRUE, "POSIXct"))) {
    attr(layer[[k]], "tzone") <- "UTC"
  }
  layer
}
