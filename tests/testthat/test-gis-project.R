skip_if_not_installed("sf")

# The area of a box of longitude and latitude on the WGS84 ellipsoid, in square km.
box_area <- function(width, latitudes) {
  strip <- function(phi) 6356.752^2 * cos(phi) / (1 - 0.00669438 * sin(phi)^2)^2
  width * pi / 180 * integrate(strip, latitudes[1] * pi / 180, latitudes[2] * pi / 180)$value
}

from_text <- function(...) sf::st_as_sfc(c(...), crs = 4326)

test_that("long edges stay straight on the map, in a window and in a partition", {
  halves <- sf::st_sfc(box_at(c(0, 30), c(40, 50)), box_at(c(0, 30), c(50, 60)), crs = 4326)
  events <- data.frame(lon = 15, lat = c(40.01, 49.99, 50.01, 59.99, 60.01))
  X <- read_quietly(events, halves)
  expect_identical(dropped_events(X)$row, 5L)
  expect_close(area(X), box_area(30, c(40, 60)), 1e-5)
  expect_identical(duplicated(snap_points(X, halves)$y), c(FALSE, TRUE, FALSE, TRUE))
})

test_that("a region across the 180th meridian is the same, however it is written", {
  events <- data.frame(lon = c(178.5, 179.9, -179.5, -178.5), lat = c(-17, -16.5, -17.5, -17))
  forms <- list(
    jumping = sf::st_sfc(box_at(c(178, -178), c(-18, -16))),
    beyond = sf::st_sfc(box_at(c(178, 182), c(-18, -16))),
    split = sf::st_sfc(box_at(c(178, 180), c(-18, -16)), box_at(c(-180, -178), c(-18, -16)))
  ) |> lapply(sf::st_set_crs, 4326)
  for (form in forms) {
    X <- read_quietly(events, form)
    expect_identical(X$n, 4L)
    expect_length(X$window$bdry, 1)
    expect_close(area(X), box_area(4, c(-18, -16)), 0.005)
    expect_close(delta_thirds(forms$split, X), delta_thirds(sqrt(area(X) / 2)), 1e-4)
  }
  hull <- quietly(read_events(events))
  expect_identical(hull$n, 4L)
  expect_lt(area(hull), box_area(3, c(-17.5, -16.5)))
})

test_that("heights, curves and open rings give the plain window", {
  events <- data.frame(lon = c(10.4, 10.6), lat = c(50.4, 50.6))
  square_area <- area(read_quietly(events, sf::st_sfc(box_at(10:11, 50:51), crs = 4326)))
  geojson <- function(type, coordinates) {
    features <- sprintf(
      '{"type":"Feature","properties":{"fid":"a"},"geometry":{"type":"%s","coordinates":%s}}',
      type, coordinates
    )
    lines <- c('{"type":"FeatureCollection","features":[', toString(features), "]}")
    write_export(lines, ".geojson", envir = test)
  }
  test <- environment()
  windows <- list(
    from_text("POLYGON Z ((10 50 1, 11 50 2, 11 51 3, 10 51 4, 10 50 1))"),
    from_text("POLYGON M ((10 50 1, 11 50 2, 11 51 3, 10 51 4, 10 50 1))"),
    from_text("MULTISURFACE (CURVEPOLYGON ((10 50, 11 50, 11 51, 10 51, 10 50)))"),
    geojson("Polygon", "[[[10,50],[11,50],[11,51],[10,51]]]"),
    geojson("Polygon", c(
      "[[[10,50],[11,50],[11,50.5],[10,50.5],[10,50]]]",
      "[[[10,50.5,9],[11,50.5,9],[11,51,9],[10,51,9],[10,50.5,9]]]"
    ))
  )
  for (window in windows) {
    expect_no_warning(X <- read_quietly(events, window))
    expect_close(area(X), square_area, 1e-7)
  }
  circle <- sf::st_as_sfc("CURVEPOLYGON (CIRCULARSTRING (0 5, 10 5, 0 5))")
  expect_close(area(as_window(circle)), 25 * pi, 1e-3)
  X <- read_quietly(geojson("Point", c("[10.4,50.4]", "[10.6,50.6,120]")), windows[[1]])
  expect_identical(coords(X), coords(read_quietly(events, windows[[1]])))
  expect_identical(X$marks$fid, c("a", "a"))
})

test_that("a layer of the whole world gives the cells that are near the window", {
  world <- sf::st_make_grid(sf::st_sfc(box_at(c(-180, 180), c(-80, 80))), 10, crs = 4326)
  for (west in c(30, 175)) {
    window <- sf::st_sfc(box_at(west + c(1, 8), c(1, 8)), crs = 4326)
    X <- read_quietly(data.frame(lon = west + c(2, 7), lat = 5), window)
    around <- sf::st_sfc(box_at(10 * (west %/% 10) + c(0, 20), c(0, 10)))
    near <- sf::st_make_grid(around, 10, crs = 4326)
    for (layer in list(world, sf::st_transform(world, 3857))) {
      expect_equal(coords(snap_points(X, layer)), coords(snap_points(X, near)), tolerance = 1e-5)
    }
  }
  ocean <- sf::st_sfc(box_at(c(-180, 180), c(-80, 80)), crs = 4326)
  X <- read_quietly(data.frame(lon = c(68.5, 69.5), lat = 34.5))
  expect_identical(nrow(unique(coords(snap_points(X, ocean)))), 1L)
})

test_that("no raw error of GDAL or GEOS gets through", {
  events <- data.frame(lon = 68.5, lat = 34.5)
  folder <- withr::local_tempdir()
  sf::write_sf(two_districts(), file.path(folder, "lone.shp"))
  unlink(file.path(folder, "lone.shx"))
  infinite <- two_districts()
  infinite[[1]][[1]][2, 1] <- Inf
  flat <- from_text("POLYGON ((68 34, 69 35, 70 36, 68 34))")
  for (window in list(file.path(folder, "lone.shp"), infinite, flat, from_text("POLYGON EMPTY"))) {
    expect_refused(read_quietly(events, window), "window")
    expect_refused(quietly(delta_thirds(window, read_quietly(events))), "partition")
  }
  expect_refused(with_gis("window", stop("TopologyException")), "window", "Topology.*st_make_valid")
})

test_that("a wide box is not turned inside out, and a band round the globe is not flattened", {
  events <- data.frame(lon = c(-100, 0, 100), lat = 75)
  box <- function(x, y) sf::st_sfc(box_at(x, y), crs = 4326)
  X <- quietly(read_events(events, box(c(-130, 60), c(70, 80))))
  expect_identical(dropped_events(X)$lon, 100)
  expect_close(area(X), box_area(190, c(70, 80)), 1e-4)
  cap <- quietly(read_events(events, box(c(-180, 180), c(70, 90))))
  expect_close(area(cap), box_area(360, c(70, 90)), 1e-4)
  expect_refused(read_quietly(events, box(c(-180, 180), c(-60, 80))), "window", "round the globe")
})

test_that("events that share a place, or only one coordinate, are each projected to their own", {
  events <- data.frame(
    lon = c(3, 3, NA, 4, 3, 4, 3, NA, 4), lat = c(50, 51, 50, 50, 50, 51, NA, 51, 50)
  )
  X <- read_quietly(events, sf::st_sfc(box_at(c(2, 5), c(49, 52)), crs = 4326))
  expect_identical(dropped_events(X)$row, c(3L, 7L, 8L))
  by_sf <- sf::st_transform(sf::st_as_sf(na.omit(events), coords = 1:2, crs = 4326), 32631)
  expect_close(c(X$x, X$y), c(sf::st_coordinates(by_sf)) / 1000, 1e-10)
})

test_that("events that share a place, a coordinate or a key are each projected to their own", {
  xy <- cbind(c(pi, 0, 1, 1, NA, 1, 0, NaN, 2, Inf), c(0, 1, 2, 3, 2, 2, 1, 5, 2, 1))
  utm <- new_projection(32631)
  is_known <- is.finite(xy[, 1])
  expected <- matrix(NA_real_, nrow(xy), 2)
  expected[is_known, ] <- sf::sf_project("OGC:CRS84", "EPSG:32631", xy[is_known, ]) / 1000
  expect_equal(project_events(xy, 4326, utm), expected)
})
