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
  withr::with_seed(1, quietly(fit_field(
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
  is_county <- seq_len(72) <= 36
  expect_close(predict(fit, counties)$count[is_county], fitted(peer)[is_county], 0.05)
})

test_that("simulated and imputed events follow the population within a pixel", {
  withr::local_seed(2)
  wide <- counties[seq(2, 72, 2), ]
  fit <- without_field(counties, lambda = cases ~ offset(log(population)))
  share_in_towns <- function(Y) {
    points <- sf::st_as_sf(coords(Y), coords = 1:2)
    sum(lengths(sf::st_intersects(wide[19:36, ], points))) / Y$n
  }
  expected <- sum(wide$population[19:36]) / sum(counties$population)
  expect_close(share_in_towns(simulate(fit)[[1]]), expected, 0.15)
  Y <- impute_locations(fit)
  holders <- sf::st_intersects(sf::st_as_sf(coords(Y), coords = 1:2), counties)
  expect_identical(unlist(holders), Y$marks$row)
})

test_that("the counts can be named in three ways, and changed by update()", {
  fit <- quick_field(counties, eps = 6)
  expect_identical(quick_field(counties, counts = "cases", eps = 6)$draws, fit$draws)
  expect_identical(nobs(fit), sum(counties$cases))
  refit <- withr::with_seed(1, quietly(update(fit, ~z)))
  expect_identical(refit$draws, quick_field(counties, lambda = cases ~ z, eps = 6)$draws)
})

test_that("counts that cannot be used are refused, or left out with a warning", {
  with_cases <- function(values) `[[<-`(counties, "cases", value = values)
  expect_refused(fit_field(counties["z"]), "counts", "They have")
  expect_refused(fit_field(counties, counts = "z"), "counts", "whole numbers")
  expect_refused(fit_field(counties, counts = "z", lambda = cases ~ 1), "counts")
  expect_refused(fit_field(with_cases(c(5, rep(0, 71)))), "counts", "two polygons")
  expect_refused(fit_field(counties[c(1:72, 3), ]), "X", "Rows 3 and 73")
  expect_refused(fit_field(counties, partition = 10), "partition")
  expect_refused(fit_field(spatstat.data::cells, counts = "n"), "counts")
  expect_warning(
    events <- counts_as_events(with_cases(replace(counties$cases, 1, NA)), "cases"),
    class = "spatmmc_warning_counts_na"
  )
  expect_close(area(events$X), 3600 - sf::st_area(counties)[1], 1e-9)
})
