X <- withr::with_seed(1, snap_points(lgcp_pattern(1), 45, 0.6))
fit <- withr::with_seed(1, quietly(fit_field(X, 45, eps = 15, chains = 2, ess = 30)))
box <- function(x, y) sf::st_polygon(list(cbind(x[c(1, 2, 2, 1, 1)], y[c(1, 1, 2, 2, 1)])))

test_that("the maps agree with one another, and with the number of events", {
  expect_close(integral(predict(fit)), X$n, 0.01)
  expect_close(predict(fit, type = "relative_risk")$v, predict(fit)$v * 810^2 / X$n, 1e-9)
  lower <- predict(fit, type = "quantile", prob = 0.1)$v / (X$n / 810^2)
  sure <- exceedance(fit, 2)$v
  expect_gt(sum(lower > 2.1), 20)
  expect_true(all(sure[lower > 2.1] >= 0.9) && all(sure[lower < 1.9] < 0.91))
})

test_that("a polygon's count is the integral of the map, with limits near Poisson's", {
  skip_if_not_installed("sf")
  regions <- sf::st_sf(id = 1:5, geometry = sf::st_sfc(
    box(c(0, 450), c(90, 810)), box(c(-50, 900), c(-50, 900)), box(c(31, 33), c(46, 47)),
    box(c(900, 950), c(0, 50)), sf::st_polygon()
  ))
  found <- predict(fit, regions)
  mean <- predict(fit)
  part <- mean[owin(c(0, 450), c(90, 810))]
  wanted <- c(integral(part), integral(mean), 2 * mean[list(x = 32, y = 46.5)], NA, NA)
  expect_close(found$count, wanted, 1e-5)
  expect_close(c(found$lower[2], found$upper[2]), qgamma(c(0.025, 0.975), X$n), 0.025)
  expect_close(found$relative_risk[1], wanted[1] / (X$n * 450 * 720 / 810^2), 1e-5)
  risks <- found[["relative_risk_upper"]][1]
  expect_close(risks, found$upper[1] / (X$n * 450 * 720 / 810^2), 1e-5)
  expect_close(found$relative_risk_upper[1], found$upper[1] / (X$n * 450 * 720 / 810^2), 1e-5)
  expect_equal(exceedance(fit, 0.5, newdata = regions)$probability[c(2, 4)], c(1, NA))
})

test_that("a point has its pixel's values", {
  skip_if_not_installed("sf")
  at <- data.frame(x = c(100, 700, 900), y = c(500, 20, 20))
  points <- sf::st_as_sf(at, coords = 1:2)
  found <- predict(fit, points, level = 0.8)
  expect_close(found$intensity, predict(fit)[at, drop = FALSE], 1e-12)
  expect_close(found$upper, predict(fit, type = "quantile", prob = 0.9)[at, drop = FALSE], 0.01)
  expect_equal(
    exceedance(fit, 1, newdata = points)$probability, exceedance(fit, 1)[at, drop = FALSE]
  )
})

test_that("on the Afghan file, districts in degrees get their own counts", {
  districts <- shared_file("afg_districts398.geojson")
  events <- read_quietly(shared_file("ged_afghanistan_2008_2009.csv"), districts)
  fit <- withr::with_seed(1, quietly(fit_field(events, districts, eps = 20, max_iter = 30)))
  expect_close(sum(predict(fit, districts)$count), events$n, 0.02)
  # With no variance, nothing is refined within the pixels, which is all that the map shows.
  fit$draws[, "sigma2"] <- 0
  found <- predict(fit, districts)
  busiest <- found[order(-found$count)[1:5], ]
  in_km <- sf::st_geometry(sf::st_transform(busiest, sf::st_crs(to_sf(events)))) / 1000
  map <- predict(fit)
  integrals <- vapply(in_km, function(district) {
    window <- as.owin(sf::st_sfc(district))
    mean(map[rasterxy.mask(as.mask(window, dimyx = 300), drop = TRUE)]) * area(window)
  }, 0)
  expect_close(busiest$count, integrals, 0.05)
})

test_that("a city that is smaller than a pixel gets its own events, with Poisson limits", {
  withr::local_seed(1)
  X <- superimpose(
    spatstat.random::runifpoint(150, owin(c(52, 55), c(53, 57))), uniform_pattern(200, square(100))
  )
  city <- sf::st_sfc(box_at(c(52, 55), c(53, 57)))
  ring <- sf::st_difference(sf::st_sfc(box_at(c(45, 65), c(45, 65))), city)
  fit <- quick_field(X, eps = 10)
  found <- predict(fit, c(city, ring))
  # By its area it would get 18. Its edges are blurred over about the distance between its events.
  expect_close(found$count[1], 150, 0.2)
  expect_close(found$upper[1] - found$lower[1], diff(poisson.test(150)$conf.int), 0.3)
  expect_lt(found$count[2], 40)
  expect_identical(predict(fit, c(city, ring)), found)
  in_city <- vapply(simulate(fit, 20), function(Y) Y[owin(c(52, 55), c(53, 57))]$n, 0L)
  expect_close(mean(in_city), found$count[1], 0.1)
})

test_that("where risk is even within a pixel, its parts are not given the noise of their counts", {
  withr::local_seed(1)
  fit <- quick_field(uniform_pattern(4000, square(100)), eps = 10)
  found <- predict(fit, sf::st_make_grid(box_at(c(0, 100), c(0, 100)), 5))
  # Each expects 10 events, so its own count would be off by 3.2.
  expect_lt(sqrt(mean((found$count - 10)^2)), 1.2)
})

test_that("where exact events crowd, the maps show the quarters of the busy pixels", {
  skip_if_not_installed("sf")
  country <- uniform_pattern(200, square(100))
  side <- pixel_side(quick_field(country))
  # It fills the lower left quarter of one pixel.
  corner <- predict(quick_field(country))$xrange[1] + 20 * side
  city <- owin(corner + c(0, side / 2), corner + c(0, side / 2))
  X <- superimpose(country[1:100], uniform_pattern(100, city, 2), W = square(100))
  fit <- quick_field(X)
  map <- predict(fit)
  expect_close(c(pixel_side(fit), map$xstep), c(side, side / 2), 1e-9)
  expect_close(c(max(map) * area(city), integral(map)), c(100, 200), 0.1)
  expect_close(max(predict(fit, type = "sd")) * area(city), sqrt(100), 0.25)
  at <- data.frame(x = corner + side * c(0.25, 0.75, 5.25), y = corner + side * 0.25)
  found <- predict(fit, sf::st_as_sf(at, coords = 1:2))
  expect_close(found$intensity, map[at], 1e-9)
  expect_close(found$relative_risk, predict(fit, type = "relative_risk")[at], 1e-9)
  expect_close(fitted(fit), map[X], 1e-9)
  expect_identical(dim(exceedance(fit, 2)), dim(predict(fit, type = "draws")[[200]]))
  expect_close(predict(quick_field(X, eps = side))$xstep, side, 1e-9)
})
