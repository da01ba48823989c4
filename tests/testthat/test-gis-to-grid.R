skip_if_not_installed("sf")
X <- withr::with_seed(1, read_quietly(
  data.frame(lon = 68 + rbeta(200, 1, 3) * 2, lat = 34 + rbeta(200, 3, 1)), finely(two_districts())
))
fit <- quick_field(X, eps = 10)
points <- to_sf(X[1:20])

test_that("a grid has each map's values at the same places on the globe", {
  expected <- predict(fit, points)
  skip_if_not_installed("terra")
  found <- terra::extract(to_terra(fit), terra::vect(points))
  expect_close(found$mean, expected$intensity, 1e-12)
  expect_close(found$relative_risk, expected$relative_risk, 1e-12)
  expect_true(sf::st_crs(terra::crs(to_terra(fit))) == sf::st_crs(points))
  skip_if_not_installed("stars")
  expect_close(stars::st_extract(to_stars(predict(fit)), points)$value, expected$intensity, 1e-12)
  pixels <- to_sf(fit, 4326)
  expect_close(predict(fit, pixels["mean"])$intensity[20:30], pixels$mean[20:30], 1e-12)
})

test_that("a map with no projection has no system, and anything else is refused", {
  skip_if_not_installed("stars")
  expect_true(is.na(sf::st_crs(to_stars(spatstat.data::bei.extra$elev))))
  expect_refused(to_stars(X), "x")
})

test_that("the maps of several periods become the named layers of one grid", {
  skip_if_not_installed("terra")
  skip_if_not_installed("stars")
  dated <- quick_field(X, time = as.Date("2020-01-01") + 0:199 %% 91, period = "month", eps = 20)
  months <- c("2020-03", "2020-01", "2020-04")
  maps <- predict(dated, time = months)
  expected <- predict(dated, points, time = months)$intensity
  found <- terra::extract(to_terra(maps), terra::vect(points))[-1]
  expect_named(to_terra(maps), months)
  expect_close(unlist(found), expected, 1e-6)
  expect_named(to_stars(maps), months)
  found <- sf::st_drop_geometry(sf::st_as_sf(stars::st_extract(to_stars(maps), points)))
  expect_close(unlist(found), expected, 1e-6)

  mixed <- to_stars(list(2 * maps[[1]], a = maps[[2]], a = maps[[3]]))
  expect_named(mixed, c("map_1", "a", "a_1"))
  expect_true(sf::st_crs(mixed) == sf::st_crs(points))
  expect_refused(to_terra(list(maps[[1]], predict(fit))), "x", "same pixels")
  expect_refused(to_terra(list(maps, maps)), "x", "plain list")
  expect_refused(to_terra(list()), "x")
})
