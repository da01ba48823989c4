skip_if_not_installed("sf")
skip_if_not_installed("terra")
skip_if_not_installed("stars")
skip_if_not_installed("raster")

as_each_package <- function(grid) {
  as_raster <- raster::raster(grid)
  list(terra = grid, raster = as_raster, stars = stars::st_as_stars(as_raster))
}

test_that("a grid in the pattern's coordinates is the same image", {
  bei <- spatstat.data::bei
  image <- spatstat.data::bei.extra$elev / 144 * intensity(bei)
  expected <- coef(mmc(bei, lambda = ~ log(z), data = list(z = image)), "all")
  for (grid in as_each_package(terra::rast(as.data.frame(image), type = "xyz"))) {
    expect_equal(grid_as_image(grid, bei$window, "lambda")[bei], image[bei])
    expect_equal(coef(mmc(bei, lambda = ~ log(grid)), "all"), expected, ignore_attr = TRUE)
    seeded <- function(surface) {
      withr::with_seed(1, list(
        simulate_lgcp(bei$window, 50, 1, surface), snap_points(bei, 50, surface),
        coef(fit_snapped(bei, 50, FALSE, surface)), k_function(bei, surface)$iso
      ))
    }
    expect_equal(seeded(grid), seeded(image))
  }
})

test_that("a grid in any system is projected to match the events", {
  events <- expand.grid(lon = seq(68.05, 69.95, 0.1), lat = seq(34.05, 34.95, 0.1))
  X <- read_quietly(events)
  height <- function(lon, lat) 0.01 * (1 + (lon - 67) + 3 * (lat - 33))
  for (crs in c(4326, 3857, 32642)) {
    box <- sf::st_bbox(sf::st_transform(sf::st_sfc(box_at(c(67, 71), c(33, 36)), crs = 4326), crs))
    grid <- terra::rast(terra::ext(box[c(1, 3, 2, 4)]), 300, 400, crs = paste0("EPSG:", crs))
    places <- sf::sf_project(paste0("EPSG:", crs), "OGC:CRS84", terra::xyFromCell(grid, 1:120000))
    terra::values(grid) <- height(places[, 1], places[, 2])
    unlabelled <- terra::rast(terra::ext(grid), 300, 400, crs = "", vals = terra::values(grid))
    for (form in c(as_each_package(grid), if (crs != 3857) list(unlabelled))) {
      # Half a cell and half a pixel move the value by at most 0.03 in 5.
      values <- quietly(estimate_intensity(X, form, "points"))
      expect_close(values, height(events$lon, events$lat), 0.006)
    }
  }
})

test_that("classes stay classes, layers can be the data, and a fit keeps no pointer", {
  X <- uniform_pattern(400, square(100))
  grid <- terra::rast(terra::ext(0, 100, 0, 100), 2, 2, crs = "", vals = c(1, 2, 2, 1), names = "n")
  land <- terra::rast(grid, vals = c(1, 1, 2, 2))
  levels(land) <- data.frame(id = 1:2, land = c("wood", "town"))
  fit <- quietly(mmc(X, lambda = ~land, data = c(grid, land)))
  expect_close(exp(coef(fit, "trend")[["landtown"]]), sum(X$y < 50) / sum(X$y > 50), 1e-6)
  for (fit in list(fit, quietly(mmc(X, lambda = grid / 40)))) {
    expect_equal(coef(quietly(update(unserialize(serialize(fit, NULL)))), "all"), coef(fit, "all"))
  }
  expect_equal(area(as_window(terra::classify(grid, cbind(2, NA)))), 5000)
  expect_refused(mmc(X, lambda = c(grid, land)), "lambda", "one layer")
  expect_refused(mmc(X, lambda = terra::shift(grid, 500)), "lambda", "no values in the window")
  expect_refused(mmc(X, lambda = unserialize(serialize(grid, NULL))), "lambda", "saveRDS")
  expect_refused(mmc(X, lambda = terra::rast(vals = 1)), "lambda", "longitude and latitude")
})

test_that("classes that are only numbers stay classes", {
  codes <- terra::rast(terra::ext(0, 3, 0, 2), 2, 3, crs = "", vals = rep(c(10, 20, 70), 2))
  for (grid in list(terra::as.factor(codes), raster::as.factor(raster::raster(codes)))) {
    image <- grid_as_image(grid, owin(c(0, 3), c(0, 2)), "data")
    expect_identical(image[list(x = 0:2 + 0.5, y = rep(1, 3))], factor(c(10, 20, 70)))
  }
})
