skip_if_not_installed("sf")

# 36 counties, each around a town that is far smaller than a pixel and holds most of its people.
counties <- withr::with_seed(1, {
  squares <- sf::st_make_grid(sf::st_sfc(box_at(c(0, 60), c(0, 60))), 10)
  towns <- sf::st_buffer(sf::st_centroid(squares) + c(0.3, 0.2), rep(c(0.1, 0.7), 18), 4)
  table <- sf::st_sf(
    population = c(runif(36, 500, 2000), runif(36, 5000, 20000)), z = rnorm(72),
    geometry = c(sf::st_sfc(Map(sf::st_difference, squares, towns)), towns)
  )
  table$cases <- rpois(72, 0.01 * table$population * exp(0.5 * table$z))
  table
})
without_field <- function(...) {
  withr::with_seed(1, suppressWarnings(fit_field(
    ..., eps = 3, long = FALSE, nugget = FALSE, priors = list(sigma2 = c(1e-4, 0.1)), ess = 1000
  )))
}

test_that("with the field held near zero, counts in polygons are fitted as by glm()", {
  formula <- cases ~ z + offset(log(population))
  fit <- without_field(counties, lambda = formula)
  peer <- glm(formula, poisson, counties)
  errors <- sqrt(diag(vcov(peer)))
  expect_lt(max(abs(coef(fit, "trend") - coef(peer)) / errors), 0.25)
  expect_close(sqrt(diag(vcov(fit, "trend"))), errors, 0.15)
  # A town's events do not leak into the county that shares its pixel.
  expect_close(predict(fit, counties)$count, fitted(peer), 0.02)
  expect_identical(fitted(fit), predict(fit, counties)$count)
  expect_lt(max(abs(residuals(fit) - residuals(peer, "pearson"))), 0.15)
  expect_equal(residuals(fit, "response") + fitted(fit), counties$cases)
  expect_close(sum(predict(fit, sf::st_make_grid(counties, n = 3))$count), nobs(fit), 0.005)
})

test_that("simulated and imputed events follow the population within a pixel", {
  withr::local_seed(2)
  fit <- without_field(counties, lambda = cases ~ offset(log(population)))
  share_in_towns <- function(Y) {
    points <- sf::st_as_sf(coords(Y), coords = 1:2)
    sum(lengths(sf::st_intersects(counties[37:72, ], points))) / Y$n
  }
  expected <- sum(counties$population[37:72]) / sum(counties$population)
  expect_close(share_in_towns(simulate(fit)[[1]]), expected, 0.02)
  Y <- impute_locations(fit)
  holders <- sf::st_intersects(sf::st_as_sf(coords(Y), coords = 1:2), counties)
  expect_identical(unlist(holders), Y$marks$row)
})

test_that("the counts can be named in three ways, and changed by update()", {
  fit <- quick_field(counties, eps = 6)
  expect_identical(quick_field(counties, counts = "cases", eps = 6)$draws, fit$draws)
  expect_identical(nobs(fit), sum(counties$cases))
  refit <- withr::with_seed(1, quietly(update(fit, ~z)))
  halved <- cbind(counties, half = counties$cases %/% 2)
  expect_equal(nobs(quietly(update(fit, X = halved, lambda = half ~ 1))), sum(halved$half))
  expect_identical(refit$draws, quick_field(counties, lambda = cases ~ z, eps = 6)$draws)
})

test_that("counts that cannot be used are refused, or left out with a warning", {
  with_cases <- function(values) `[[<-`(counties, "cases", value = values)
  expect_refused(fit_field(counties["z"]), "counts", "numeric ones")
  expect_refused(fit_field(counties, counts = "z"), "counts", "whole numbers")
  expect_refused(fit_field(counties, counts = "z", lambda = cases ~ 1), "counts")
  expect_refused(fit_field(with_cases(c(5, rep(0, 71)))), "counts", "two polygons")
  expect_refused(fit_field(counties[c(1:72, 3), ]), "X", "Rows 3 and 73")
  shifted <- counties
  shifted$geometry[8] <- shifted$geometry[8] + c(2, 0)
  expect_refused(fit_field(shifted), "X", "Rows 8 and 9")
  expect_refused(fit_field(counties, cases ~ z), "lambda", "Name the formula")
  expect_refused(fit_field(cbind(counties, x = 1), lambda = ~x), "data", "coordinates")
  expected <- counties$population
  expect_refused(fit_field(counties, lambda = ~ offset(log(expected))), "data", "columns")
  expect_refused(fit_field(counties, partition = 10), "partition")
  expect_refused(fit_field(spatstat.data::cells, counts = "n"), "counts")
  expect_warning(
    events <- counts_as_events(with_cases(replace(counties$cases, 1, NA)), "cases"),
    class = "spatmmc_warning_counts_na"
  )
  expect_close(area(events$X), 3600 - sf::st_area(counties)[1], 1e-9)
})

test_that("towns far smaller than a pixel keep their own events, with no offset to place them", {
  found <- predict(quick_field(counties, eps = 6), counties, level = 0.9)
  is_town <- seq_len(72) > 36
  expect_close(sum(found$count[is_town]), sum(counties$cases[is_town]), 0.03)
  truth <- 0.01 * counties$population * exp(0.5 * counties$z)
  expect_gt(mean((found$lower <= truth & truth <= found$upper)[is_town]), 0.75)
})

test_that("a polygon that crosses itself is mended, and a column of the user's is kept", {
  grid <- sf::st_sf(geometry = sf::st_make_grid(box_at(c(0, 100), c(0, 100)), n = 5), count = 20)
  grid$geometry[[13]] <- sf::st_polygon(list(cbind(c(40, 60, 40, 60, 40), c(40, 60, 60, 40, 40))))
  fit <- quick_field(grid, eps = 10)
  expect_close(area(Window(fit)), 9800, 1e-9)
  expect_message(found <- predict(fit, grid), class = "spatmmc_message_columns")
  expect_identical(found$count_given, grid$count)
})

test_that("counts and a population at points are fitted as by glm()", {
  skip_if_not_installed("sf")
  villages <- withr::with_seed(1, {
    table <- data.frame(x = runif(80, 0, 100), y = runif(80, 0, 100), z = rnorm(80))
    table$people <- round(exp(rnorm(80, 5)))
    table$cases <- rpois(80, 0.03 * table$people * exp(0.5 * table$z))
    sf::st_as_sf(table, coords = 1:2)
  })
  formula <- cases ~ z + offset(log(people))
  fit <- quick_field(villages, lambda = formula, window = square(100), eps = 2.5)
  expect_equal(nobs(fit), sum(villages$cases))
  expect_close(coef(fit, "marginal"), coef(glm(formula, poisson, villages)), 0.02)
  expect_equal(nobs(quietly(update(fit, ~ . - z))), nobs(fit))
  # A place that is listed twice has the people of both rows.
  twice <- rbind(villages, villages[1, ])
  zones <- quietly(as_zones(twice, "people", square(100), "data", formula))
  expect_identical(unname(zones$table$people), villages$people * c(2, rep(1, 79)))
  expect_close(sum(sf::st_area(zones$shapes)), 1e4, 1e-9)
})

test_that("one layer can have exact events in some areas and totals in others", {
  skip_if_not_installed("sf")
  south <- uniform_pattern(200, owin(c(0, 100), c(0, 50)))
  points <- sf::st_as_sf(data.frame(x = south$x, y = south$y, cases = 1), coords = 1:2)
  north <- sf::st_sf(cases = rep(50, 8), geometry = square_districts(4)[9:16])
  fit <- quick_field(rbind(points, north), window = square(100), eps = 5)
  expect_identical(snapping(fit)$events, c(200L, 400L))
  halves <- c(box_of(0, 0, 100, 50), box_of(0, 50, 100, 100))
  expect_close(predict(fit, halves)$count, c(200, 400), 0.07)
  expect_match(with_remarks(fit_field(rbind(points, north), eps = 20))$remarks[1], "convex hull")
})

test_that("weights and tolls are refused, with the reason", {
  skip_if_not_installed("sf")
  X <- uniform_pattern(50, square(100))
  expect_refused(fit_field(X, weights = 1:50), "weights", "massacre")
  events <- sf::st_as_sf(data.frame(x = X$x, y = X$y, best = 1:50, deaths = 2), coords = 1:2)
  expect_refused(fit_field(events, counts = "best", window = X$window), "weights", "toll")
  expect_identical(nobs(quick_field(events, counts = "deaths", window = X$window, eps = 20)), 100L)
  events$where_prec <- 1
  expect_refused(fit_field(events, lambda = deaths ~ 1, window = X$window), "weights", "toll")
})

test_that("the report takes polygons with counts, and area is said to be their offset", {
  skip_if_not_installed("sf")
  skip_if_not_installed("htmltools")
  layer <- sf::st_sf(name = paste("Ward", LETTERS[1:25]), cases = 10, geometry = square_districts())
  layer$cases[7] <- 80
  report <- withr::with_seed(
    1, write_report(layer, file = withr::local_tempfile(fileext = ".html"))
  )
  expect_match(report$findings[[1]], "320 events in 25 polygons.*per unit of area")
  expect_match(report$findings[[2]], "^In Ward G")
  expect_output(print(summary(report$field)), "no offset")
})

test_that("the points of a mixed layer have their own covariates, and are held out too", {
  counties <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)
  counties <- sf::st_transform(counties, 32119)
  mixed <- counties
  sf::st_geometry(mixed)[51:100] <- sf::st_point_on_surface(sf::st_geometry(counties)[51:100])
  mixed <- sf::st_set_geometry(mixed, sf::st_sfc(as.list(mixed$geometry), crs = 32119))
  formula <- SID74 ~ I(NWBIR74 / BIR74) + offset(log(BIR74))
  fit <- quick_field(mixed, lambda = formula, window = sf::st_union(counties), eps = 20000)
  expect_close(coef(fit, "marginal")[2], coef(glm(formula, poisson, counties))[2], 0.1)
  expect_gt(cross_validate(fit, method = "blocks", folds = 2)$events, 0.95 * fit$X$n)
  counties$fatalities <- counties$SID74
  expect_refused(fit_field(counties, lambda = fatalities ~ 1), "weights")
})
