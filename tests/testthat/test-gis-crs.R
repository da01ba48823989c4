skip_if_not_installed("sf")
events <- expand.grid(lon = seq(68.1, 69.9, 0.2), lat = seq(34.1, 34.9, 0.2))
districts <- finely(two_districts())
X <- read_quietly(events, districts)
without_crs <- function(layer) sf::st_set_crs(layer, NA)

test_that("the unit comes from PROJ, however the system is written", {
  utm <- "+proj=utm +zone=42 +ellps=GRS80"
  metres <- c(
    "+units=us-ft +towgs84=1,2,3" = 1200 / 3937, "+units=km" = 1000, "+to_meter=2.5" = 2.5,
    "+units=ft +vunits=m +geoidgrids=none.gtx" = 0.3048, "+datum=WGS84" = 1
  )
  for (ending in names(metres)) {
    expect_equal(1000 * km_per_unit(sf::st_crs(paste(utm, ending))), metres[[ending]])
  }
  in_feet <- sf::st_transform(districts, paste(utm, "+units=us-ft +towgs84=1,2,3"))
  expect_close(area(read_quietly(events, in_feet)), area(X), 1e-5)
})

test_that("a missing or undefined system is settled alike for events, window and partition", {
  write_layer <- function(layer, extension) {
    path <- withr::local_tempfile(fileext = extension, .local_envir = test)
    suppressMessages(sf::write_sf(layer, path))
    path
  }
  test <- environment()
  points <- sf::st_as_sf(events, coords = 1:2, crs = 4326)
  in_metres <- sf::st_transform(districts, 32642)
  for (extension in c(".shp", ".gpkg")) {
    bare <- write_layer(without_crs(districts), extension)
    expect_message(Y <- read_events(events, bare), "`window` has no coordinate system.*WGS 84")
    expect_equal(coords(Y), coords(X))
    expect_equal(coords(read_quietly(sf::st_transform(points, 32642), bare)), coords(X))
    expect_equal(coords(read_quietly(write_layer(without_crs(points), extension))), coords(X))
    expect_message(delta <- delta_thirds(bare, X), class = "spatmmc_message_crs")
    expect_equal(delta, delta_thirds(districts, X))
  }
  for (partition in list(without_crs(in_metres), without_crs(in_metres) / 1000)) {
    expect_equal(quietly(delta_thirds(partition, X)), delta_thirds(districts, X))
  }
  expect_equal(quietly(delta_thirds(without_crs(points), X)), quietly(delta_thirds(points, X)))
  # GeoJSON claims to be in degrees.
  for (window in list(without_crs(in_metres), write_layer(without_crs(in_metres), ".geojson"))) {
    expect_refused(read_quietly(events, window), "window", "no coordinate system")
  }
  expect_warning(delta_thirds(without_crs(districts)), class = "spatmmc_warning_degrees")
})

test_that("a system that is no map of the Earth is refused", {
  expect_refused(read_quietly(events, crs = 4978), "crs", "for a map")
  expect_refused(read_quietly(events, projection = 5703), "projection", "for a map")
  expect_refused(read_quietly(events, sf::st_transform(districts, 4978)), "window", "geocentric")
  expect_refused(read_quietly(events, crs = "+proj=longlat +R=3396190"), "crs", "no transformation")
  swapped <- sf::st_sfc(box_at(c(34, 35), c(110, 112)), crs = 4326)
  expect_refused(read_quietly(events, swapped), "crs", "off the globe")
})

test_that("a projection that distorts distances is replaced, or named with its error", {
  points <- sf::st_transform(sf::st_as_sf(events, coords = 1:2, crs = 4326), 3857)
  mercator <- sf::st_transform(districts, 3857)
  expect_equal(coords(read_quietly(points, mercator)), coords(X))
  # Web Mercator stretches by about 1 / cos(latitude), which is 1.22 at 35 degrees.
  calls <- alist(
    k_function(points, window = mercator), read_events(events, districts, projection = 3857),
    delta_thirds(mercator), simulate_lgcp(mercator, 1e4, 1, 1e-9),
    read_events(points, as.owin(mercator))
  )
  for (call in calls) {
    expect_warning(suppressMessages(eval(call)), "up to 22%", class = "spatmmc_warning_distortion")
  }
  # The sinusoidal projection keeps east-west lengths and areas, but shears.
  places <- cbind(60, 45)
  shear <- pi / 3 * sinpi(1 / 4)
  expect_close(
    scale_error(places, new_projection("+proj=sinu +datum=WGS84")),
    sqrt(1 + shear^2 / 4) + shear / 2 - 1, 1e-3
  )
})

test_that("outlines in degrees near the origin are noticed, and made-up windows are not", {
  skip_if_not_installed("maps")
  outline <- function(country) {
    as.owin(without_crs(sf::st_as_sfc(maps::map("world", country, fill = TRUE, plot = FALSE))))
  }
  for (country in c("Ghana", "Ivory Coast", "Nigeria")) {
    expect_true(looks_like_degrees(outline(country)))
  }
  made_up <- list(square(1), square(80), disc(30, npoly = 500), spatstat.data::letterR)
  expect_false(any(vapply(made_up, looks_like_degrees, TRUE)))
})
