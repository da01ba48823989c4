skip_if_not_installed("sf")
table <- data.frame(lon = c(68.5, 69.5, 69.5, 68.1), lat = c(34.2, 34.5, 34.5, 34.7), code = 1:4)
layer <- sf::st_as_sf(table, coords = 1:2, crs = 4326)
X <- read_quietly(table)

test_that("the three lines run on the GED files, with the documented counts", {
  districts <- shared_file("afg_districts398.geojson")
  documented <- list(
    ged_afghanistan_2008_2009.csv = c(2274, 677, 74, 1),
    ged_afghanistan_2001_2016.csv = c(18127, 2993, 677, 7)
  )
  for (name in names(documented)) {
    expect_message(events <- read_events(shared_file(name), window = districts), "UTM zone 42N")
    expect_message(fit <- mmc(events, partition = districts, lambda = kernel_adaptive()), "skewed")
    expect_identical(fit$diagnosis, "sound")
    expect_close(fit$settings$delta, 2 / 3 * sqrt(1618 / pi), 1e-3)
    found <- describe_duplicates(events)
    outside <- dropped_events(events)
    elsewhere <- nrow(unique(outside[c("longitude", "latitude")]))
    expect_equal(
      c(events$n + nrow(outside), found$locations + elsewhere, found$largest_pile, nrow(outside)),
      documented[[name]]
    )
  }
})

test_that("the police.uk file fits with its own snap points", {
  expect_message(
    crimes <- read_events(
      shared_file("2019-08-cambridgeshire-street.csv"),
      shared_file("cambridgeshire_districts.geojson")
    ),
    "no coordinates .321., outside the window .45."
  )
  expect_identical(crimes$n, 7363L - 321L - 45L)
  expect_identical(describe_duplicates(crimes)$largest_pile, 33)
  fit <- quietly(mmc(crimes, partition = crimes, lambda = kernel_adaptive()))
  expect_identical(fit$diagnosis, "sound")
})

test_that("layers, files of them and named columns give the same pattern", {
  path <- withr::local_tempfile(fileext = ".gpkg")
  sf::write_sf(sf::st_transform(layer, 3857), path)
  projected <- data.frame(sf::st_coordinates(sf::st_transform(layer, 32642)), code = 1:4)
  others <- list(
    read_quietly(layer), read_quietly(path), read_quietly(projected, crs = 32642),
    read_quietly(projected, sf::st_transform(two_districts(), 32642)),
    read_quietly(setNames(table, c("a", "b", "code")), coords = c("A", "b")),
    read_quietly(table, Window(X)), read_quietly(table, owin(c(68, 70), c(34, 35)))
  )
  for (other in others) {
    expect_equal(coords(other), coords(X))
    expect_identical(other$marks, table["code"])
  }
  expect_refused(read_quietly(projected), "crs", "not degrees")
  expect_refused(read_quietly(two_districts()), "file", "POLYGON")
})

test_that("plain planar tables need no coordinate system", {
  Y <- read_quietly(data.frame(x = c(1, 2, 30), y = 1), square(10))
  expect_identical(Y$x, c(1, 2))
  expect_identical(dropped_events(Y)$row, 3L)
})

test_that("every dropped row is counted once, and can be retrieved", {
  faulty <- rbind(table, data.frame(lon = c(NA, 0, 75, -999), lat = c(34, 0, 34, 34), code = 5:8))
  messages <- capture_messages(Y <- read_events(faulty, two_districts()))
  expect_length(messages, 1)
  expect_match(messages, "Read 4 events.*Left out 4 rows")
  dropped <- dropped_events(Y[1:2])
  expect_identical(dropped$code, dropped$row)
  expect_identical(
    dropped$reason, c("no coordinates", "at (0, 0)", "outside the window", "impossible coordinates")
  )
  expect_refused(read_quietly(transform(table, lon = -lon)), "window", "No event")
})

test_that("with no window, the hull holds every event", {
  expect_warning(Y <- suppressMessages(read_events(table)), class = "spatmmc_warning_window")
  expect_identical(Y$n, 4L)
})

test_that("the projection survives subsetting, so any partition lines up", {
  in_mercator <- sf::st_transform(two_districts(), 3857)
  north <- 3800
  parts <- list(X[-1], subset(X, y > north), X[erosion(Window(X), 1)], unmark(X)[-1])
  for (part in parts) {
    centres <- sf::st_coordinates(to_sf(snap_points(part, in_mercator), 4326))
    expect_equal(unname(centres[nrow(centres), ]), c(68.5, 34.5), tolerance = 1e-4)
  }
  expect_named(X[-1]$marks, "code")
  expect_refused(delta_thirds(two_districts(), shift(X, c(1, 0))), "partition", "projection")
})

test_that("results go back to sf", {
  back <- sf::st_as_sf(X, crs = 4326)
  expect_equal(unname(sf::st_coordinates(back)), unname(as.matrix(table[1:2])))
  expect_identical(back$code, 1:4)
  expect_equal(as.numeric(sf::st_area(to_sf(Window(X)))), 1e6 * area(X))
  pixels <- to_sf(estimate_intensity(X, kernel_fixed(30), dimyx = 10))
  expect_true(all(sf::st_within(pixels, to_sf(Window(X)), sparse = FALSE)))
  expect_identical(nrow(to_sf(quadrats(Frame(X), 2), like = X)), 4L)
  expect_refused(to_sf(spatstat.data::cells), "projection")
})

test_that("distances are true in the chosen projection, wherever the region is", {
  regions <- list(
    "zone 19S" = c(-71, -69, -35, -33), "equal-area" = c(-5, 30, 5, 25),
    "zone 60S" = c(176, 181, -19, -16)
  )
  for (name in names(regions)) {
    box <- regions[[name]]
    ends <- data.frame(lon = mean(box[1:2]) + c(-0.5, 0.5), lat = mean(box[3:4]) + c(-0.5, 0.5))
    window <- sf::st_sfc(box_at(box[1:2], box[3:4]), crs = 4326)
    expect_message(Y <- read_events(ends, window), name)
    true <- sf::st_distance(sf::st_as_sf(ends, coords = 1:2, crs = 4326))[1, 2]
    expect_close(1000 * pairdist(Y)[1, 2], true, 0.01)
  }
  wide <- sf::st_sfc(box_at(c(0, 120), c(-10, 60)), crs = 4326)
  expect_warning(read_quietly(table, wide), class = "spatmmc_warning_distortion")
})

test_that("sf points are projected if geographic, and otherwise keep their unit", {
  in_km <- quietly(k_function(layer, window = two_districts()))
  expect_equal(in_km$iso, k_function(X)$iso)
  expect_equal(quietly(select_bandwidth(layer, window = two_districts())), select_bandwidth(X))
  expect_identical(quietly(describe_duplicates(layer, window = two_districts()))$events, 1 * X$n)
  expect_equal(
    quietly(estimate_intensity(layer, at = "points", window = two_districts())),
    estimate_intensity(X, at = "points")
  )
  in_metres <- quietly(mmc(sf::st_transform(layer, 32642), 1, two_districts()))
  expect_equal(in_metres$settings$rmax, 1000 * max(in_km$r))
  expect_refused(mmc(layer), "window")
  expect_refused(delete_duplicates(layer), "pattern", "read_events")
})

test_that("a ppp in degrees gives a warning, and made-up windows do not", {
  degrees <- ppp(c(68.5, 69), c(34.2, 34.5), c(68, 70), c(34, 35))
  expect_warning(k_function(degrees), class = "spatmmc_warning_degrees")
  unitname(degrees) <- "km"
  for (planar in list(degrees, spatstat.data::redwood, uniform_pattern(9, square(50)))) {
    expect_silent(k_function(planar))
  }
})
