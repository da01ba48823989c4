# A country and its islands, from the maps package, in longitude and latitude.
country_outline <- function(name) {
  outline <- maps::map("world", paste0(name, "(:|$)"), fill = TRUE, plot = FALSE)
  sf::st_set_crs(sf::st_set_crs(sf::st_as_sf(outline), NA), 4326)
}
