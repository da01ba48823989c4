#' @rdname paper_scenarios
#' @export
paper_geography <- function(districts = NULL) {
  need_package("maps", "Scenario IH2")
  need_package("sf", "Scenario IH2")
  utm <- new_projection(32642)
  in_km <- function(longitude, latitude) {
    as_xy_list(project_xy(cbind(longitude, latitude), 4326, utm))
  }
  if (is.null(districts)) {
    outline <- maps::map("world", "Afghanistan", fill = TRUE, plot = FALSE)
    ring <- do.call(cbind, in_km(outline$x, outline$y))
    regions <- mend_regions(sf::st_sfc(sf::st_polygon(list(rbind(ring, ring[1, ])))), "window")
  } else {
    regions <- read_regions(as_layer(districts, "districts"), "districts")
    if (is.na(sf::st_crs(regions))) {
      abort("districts", "`districts` has no coordinate system. Set it with `sf::st_set_crs()`.")
    }
    regions <- project_regions(regions, utm, "districts")
  }
  window <- set_projection(union_window(regions), utm)

  cities <- maps::world.cities[maps::world.cities$country.etc == "Afghanistan", ]
  cities <- cities[order(-cities$pop)[1:10], ]
  cities <- new_pattern(in_km(cities$long, cities$lat), window)
  towns <- in_km(ring_road[, 1], ring_road[, 2])
  following <- lapply(towns, function(values) c(values[-1], values[1]))
  road <- spatstat.geom::psp(towns$x, towns$y, following$x, following$y, window, check = FALSE)
  cells <- if (is.null(districts)) fixed_tessellation(window, 328) else as_tess(regions, window)
  list(
    window = window, districts = cells, cities = cities, road = road,
    mean = conflict_intensity(window, cities, road)
  )
}

conflict_intensity <- function(window, cities, road, floor_km = 2) {
  mask <- spatstat.geom::as.mask(window, eps = 2)
  pixels <- new_pattern(pixel_centres(mask), window)
  distance <- function(to) pmax(spatstat.geom::nncross(pixels, to, what = "dist"), floor_km)
  shape <- fill_mask(mask, distance(cities)^-0.392 * distance(road)^-1.075)
  shape * (1000 / image_integral(shape))
}

# Longitude and latitude of towns along the ring road, clockwise.
ring_road <- rbind(
  Kabul = c(69.17, 34.53), Ghazni = c(68.42, 33.56), Qalat = c(66.91, 32.11),
  Kandahar = c(65.69, 31.61), Gereshk = c(64.57, 31.82), Delaram = c(63.43, 32.16),
  Shindand = c(62.14, 33.30), Herat = c(62.18, 34.35), "Qala-i-Naw" = c(63.12, 34.99),
  Maymana = c(64.77, 35.93), Andkhoy = c(65.12, 36.95), Sheberghan = c(65.74, 36.66),
  "Mazar-i-Sharif" = c(67.10, 36.70), Kholm = c(67.69, 36.69), "Pul-i-Khumri" = c(68.70, 35.95),
  Charikar = c(69.17, 35.01)
)
