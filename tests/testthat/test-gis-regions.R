skip_if_not_installed("sf")

test_that("districts are united: holes stay, slivers close, invalid rings are mended", {
  holed <- sf::st_difference(box_at(c(0, 10), c(0, 10)), box_at(c(2, 4), c(2, 4)))
  notched <- sf::st_polygon(
    list(cbind(c(10, 20, 20, 10, 10, 10.0005, 10, 10), c(0, 0, 10, 10, 8, 5, 2, 0)))
  )
  bow_tie <- sf::st_polygon(list(cbind(c(30, 32, 32, 30, 30), c(0, 2, 0, 2, 0))))
  islands <- sf::st_multipolygon(
    list(box_at(c(0, 1), c(20, 21)), box_at(c(6, 5), c(20, 21)))
  )
  regions <- sf::st_sfc(holed, notched, bow_tie, islands, sf::st_polygon())
  events <- data.frame(x = c(10.0001, 3, 30.2, 5.5), y = c(5, 3, 1, 20.5))
  expect_message(X <- read_events(events, regions), "1 feature of no area") |> suppressMessages()
  expect_equal(area(X), 96 + 100 + 2 + 2)
  expect_identical(dropped_events(X)$row, 2L)
  expect_equal(quietly(delta_thirds(regions, X)), delta_thirds(sqrt(50)), tolerance = 1e-5)
})

test_that("a zipped shapefile in another system gives the same window", {
  folder <- withr::local_tempdir()
  districts <- finely(two_districts())
  sf::write_sf(sf::st_transform(districts, 3857), file.path(folder, "districts.shp"))
  events <- data.frame(lon = 68.5, lat = 34.5)
  X <- read_quietly(events, zip_up(list.files(folder, full.names = TRUE)))
  expect_equal(area(X), area(read_quietly(events, districts)))
})

test_that("regions in metres line up with a pattern that was rescaled to km", {
  regions <- sf::st_transform(finely(two_districts()), 32642)
  X <- ppp(c(450, 550), c(3800, 3800), c(400, 600), c(3750, 3900), unitname = "km")
  expect_equal(delta_thirds(regions, X), delta_thirds(regions) / 1000)
  expect_equal(delta_thirds(finely(two_districts())), delta_thirds(regions) / 1000)
})

test_that("what is not a boundary is refused", {
  points <- sf::st_sfc(sf::st_point(c(1, 1)))
  expect_refused(read_quietly(data.frame(x = 1, y = 1), points), "window", "POINT")
  expect_refused(
    delta_thirds(write_export("rubbish", ".geojson")), "partition", "could not be read"
  )
})

test_that("no district is lost from the union where edges nearly coincide", {
  tiles <- sf::st_as_sfc(readLines(test_path("fixtures", "touching-tiles.wkt")))
  inner <- sf::st_coordinates(sf::st_point_on_surface(tiles))
  X <- read_quietly(data.frame(x = inner[, 1], y = inner[, 2]), tiles)
  expect_close(area(X), sum(sf::st_area(tiles)), 1e-6)
})
