# Writes the simulated island of inst/extdata. `?spatmmc_example` describes it.
library(spatmmc)
set.seed(2026)
plane <- "+proj=laea +lon_0=-21 +lat_0=-33 +datum=WGS84 +units=km"

angle <- 2 * pi * c(0:119, 0) / 120
ripples <- sapply(2:12, function(k) cos(k * angle + runif(1, 0, 2 * pi)) * 0.25 / k^1.2)
radius <- 1 + rowSums(ripples)
island <- sf::st_sfc(
  sf::st_polygon(list(round(cbind(85 * radius * cos(angle), 58 * radius * sin(angle)), 6))),
  crs = plane
)

# Districts are smaller, and denser, near the two towns.
density_at <- function(xy) {
  town <- function(x, y, width) exp(-((xy[, 1] - x)^2 + (xy[, 2] - y)^2) / (2 * width^2))
  25 + 200 * town(-35, 10, 16) + 110 * town(40, -15, 13)
}
candidates <- sf::st_coordinates(sf::st_sample(island, 4000))
chosen <- candidates[runif(nrow(candidates)) < sqrt(density_at(candidates) / 225), ]
seats <- kmeans(chosen, 80, iter.max = 50)$centers
cells <- sf::st_collection_extract(sf::st_voronoi(sf::st_multipoint(seats)))
cells <- sf::st_intersection(sf::st_sfc(cells, crs = plane), island)
centres <- sf::st_coordinates(sf::st_centroid(cells))
cells <- cells[order(centres[, 1])]
centres <- centres[order(centres[, 1]), ]
people <- density_at(centres) * as.numeric(sf::st_area(cells)) * exp(rnorm(length(cells), 0, 0.2))
districts <- sf::st_sf(
  district = sprintf("D%02d", seq_along(cells)), population = as.integer(round(people, -2)),
  geometry = sf::st_transform(cells, 4326)
)
districts_file <- "inst/extdata/simulated-districts.geojson"
unlink(districts_file)
sf::write_sf(
  districts, districts_file, layer = "Simulated districts of an island that does not exist",
  layer_options = c("COORDINATE_PRECISION=4", "RFC7946=YES")
)
districts <- sf::st_transform(sf::st_read(districts_file, quiet = TRUE), plane)

window <- spatstat.geom::as.owin(sf::st_set_crs(sf::st_union(districts), NA))
lasting <- attr(simulate_lgcp(window, 6, 1, 0.1, eps = 0.5, field = TRUE), "field")
density_in <- function(x, y) {
  places <- sf::st_as_sf(data.frame(x, y), coords = 1:2, crs = plane)
  densities <- districts$population / as.numeric(sf::st_area(districts))
  densities[sf::st_nearest_feature(places, districts)]
}
risk <- spatstat.geom::as.im(density_in, W = spatstat.geom::as.owin(lasting)) * exp(lasting)
X <- simulate_spacetime(
  window, 4, 1, 20, spatstat.geom::nearestValue(1800 * risk / spatstat.geom::integral(risk)),
  as.Date(c("2021-01-01", "2023-12-31"))
)

field_at_events <- spatstat.geom::safelookup(lasting, X, warn = FALSE)
is_riot <- runif(X$n) < plogis(field_at_events - mean(field_at_events) - 0.7)
is_snapped <- runif(X$n) < 0.55
places <- sf::st_geometry(sf::st_as_sf(data.frame(X$x, X$y), coords = 1:2, crs = plane))
homes <- sf::st_nearest_feature(places, districts)
places[is_snapped] <- sf::st_centroid(sf::st_geometry(districts))[homes[is_snapped]]
# The rest are recorded at the nearest village. Villages are denser where people are.
villages <- candidates[sample(nrow(candidates), 700, prob = density_at(candidates)), 1:2]
villages <- sf::st_geometry(sf::st_as_sf(as.data.frame(villages), coords = 1:2, crs = plane))
places[!is_snapped] <- villages[sf::st_nearest_feature(places[!is_snapped], villages)]
degrees <- round(sf::st_coordinates(sf::st_transform(places, 4326)), 4)
events <- data.frame(
  date = X$marks$time, type = ifelse(is_riot, "riot", "protest"), latitude = degrees[, 2],
  longitude = degrees[, 1], where_prec = ifelse(is_snapped, 3, 1)
)
events[sample(X$n, 6), c("latitude", "longitude", "where_prec")] <- list(NA, NA, 6)
write.csv(events, "inst/extdata/simulated-events.csv", row.names = FALSE, quote = FALSE, na = "")
