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
