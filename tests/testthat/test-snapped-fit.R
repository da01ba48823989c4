exact <- lgcp_pattern(1)
X <- withr::with_seed(1, snap_points(exact, 45, 0.6))

test_that("expected pairs match a closed form, and observed ones a count", {
  fit <- fit_snapped(X, 45)
  own_cell <- subset(fit$pairs, first == "snapped" & distance == 0)
  counts <- table(paste(X$x, X$y)[marks(X)])
  expect_equal(own_cell$observed, sum(counts * (counts - 1)))
  expect_close(own_cell$poisson, sum(counts)^2 / 324, 0.02)
  # The density of the offset between two uniform points of a cell is a product of tents.
  lags <- (1:300 - 0.5) / 300
  mean_g <- sum(outer(lags, lags, function(u, v) {
    4 * (1 - u) * (1 - v) * fitted_pcf(fit)(45 * sqrt(u^2 + v^2))
  })) / 300^2
  expect_close(own_cell$fitted / own_cell$poisson, mean_g, 0.02)
})

test_that("it recovers the parameters where minimum contrast fails", {
  skip_on_cran()
  designs <- list(
    all_grid = list(45, 1), two_scales = list(list(45, 135), 0.8),
    varying = list(45, function(x, y) 0.2 + 0.7 * x / 810),
    all_sites = list(uniform_pattern(324, square(810)), 1)
  )
  scenarios <- do.call(rbind, Map(function(design, label) {
    study_scenarios(
      "H.2", square(810), c(phi = 20, sigma2 = 2), 1000 / 810^2, design[[1]], design[[2]],
      label = label
    )
  }, designs, names(designs)))
  table <- summary(run_study(scenarios, 100, methods = c("MMC", "snapped"), seed = 1))
  ours <- table[table$method == "snapped", ]
  # The median of 100 has a standard error of about 3%, and phi is a few per cent low at this size.
  expect_close(ours$phi, rep(20, 4), 0.12)
  expect_close(ours$sigma2, rep(2, 4), 0.08)
  expect_lt(max(ours$error / table$error[table$method == "MMC"]), 0.75)
})

test_that("flags are inferred, also where the recorded place is not the centroid", {
  from_centre <- sqrt((X$x %% 45 - 22.5)^2 + (X$y %% 45 - 22.5)^2)
  is_inferred <- fit_snapped(X, 45)$snapping$classes == 2
  expect_true(all(is_inferred[marks(X)]))
  expect_false(any(is_inferred[from_centre > 0.02 * 45]))
  off_centre <- X
  off_centre$x[marks(X)] <- X$x[marks(X)] + 9
  cells <- quadrats(X, 18)
  expect_equal(
    coef(fit_snapped(off_centre, cells, marks(X))), coef(fit_snapped(X, cells, marks(X)))
  )
  piles <- marks(X) & multiplicity(unmark(X)) > 1
  is_inferred <- fit_snapped(off_centre, cells)$snapping$classes == 2
  is_clear <- from_centre > 0.02 * 45 | marks(X)
  expect_identical(is_inferred[is_clear], unname(piles[is_clear]))
})

test_that("precision codes give the classes, with their partitions and radii", {
  marks(X) <- data.frame(id = seq_len(X$n), where_prec = ifelse(marks(X), 3, 1))
  by_flags <- fit_snapped(X, 45, marks(X)$where_prec == 3)
  expect_equal(coef(fit_snapped(X, 45)), coef(by_flags))
  X$marks$where_prec[1:40] <- rep(c(2, 4), 20)
  fit <- fit_snapped(X, 45, radius = c("2" = 10))
  expect_output(print(fit), "2 +20 within 10 of.*4 +20 in approximated regions")
  expect_identical(
    fit_snapped(X, list("3" = 45, "4" = 135))$snapping$precisions[["4"]]$partition$side, 135
  )
  expect_refused(fit_snapped(X, list(a = 45)), "partition", "named by the classes")
  expect_refused(fit_snapped(X, 45, radius = c("3" = 1)), "radius")
  expect_refused(fit_snapped(X, 45, "absent"), "snapped")
  expect_refused(fit_snapped(X, 45, c(TRUE, FALSE)), "snapped")
})

test_that("piles at exact places are allowed for by a radius", {
  fits <- sapply(1:15, function(seed) {
    Y <- lgcp_pattern(seed)
    at_places <- function(X, ...) coef(fit_snapped(X, 45, FALSE, ...))
    in_towns <- snap_points(Y, uniform_pattern(6500, square(810), seed))
    c(at_places(in_towns, radius = 10 / sqrt(pi)), at_places(in_towns)) / at_places(Y)
  })
  expect_close(apply(fits, 1, median), rep(1, 4), 0.1)
})

test_that("it takes every form of lambda and of window", {
  trend <- function(x, y) 1e-3 * (1 + x / 4000)
  by_function <- coef(fit_snapped(X, 45, lambda = trend))
  expect_close(coef(fit_snapped(X, 45, lambda = as.im(trend, X$window))), by_function, 0.01)
  expect_close(coef(fit_snapped(X, 45, lambda = trend(X$x))), by_function, 0.02)
  expect_equal(coef(fit_snapped(X, 45, lambda = 7)), coef(fit_snapped(X, 45)), tolerance = 1e-5)
  expect_equal(
    coef(fit_snapped(X[as.mask(X$window)], 45)), coef(fit_snapped(X, 45)), tolerance = 1e-5
  )
  expect_refused(fit_snapped(X, 45, lambda = -1), "lambda")
})

test_that("it is deterministic, and the unit only rescales it", {
  fit <- function(X, side) coef(fit_snapped(X, side, lambda = kernel_adaptive(5 * side)))
  expect_identical(withr::with_options(list(spatmmc.threads = 1), fit(X, 45)), fit(X, 45))
  expect_close(fit(rescale(X, 1e-3), 45000), fit(X, 45) * c(1000, 1), 1e-4)
})

test_that("it says when the cells hide the range, or there is no clustering", {
  tight <- withr::with_seed(1, rstrat(square(810), 15))[rep(1:225, 6)]
  expect_warning(
    fit <- fit_snapped(snap_points(tight, 45), 45), class = "spatmmc_warning_unresolved"
  )
  expect_warning(
    limits <- confint(fit, nsim = 20), "cell size", class = "spatmmc_warning_unidentified"
  )
  expect_equal(limits["phi", ], c(0, Inf), ignore_attr = TRUE)
  expect_warning(
    fit_snapped(snap_to_grid(uniform_pattern(1000, square(810)), 45, 0.6), 45),
    class = "spatmmc_warning_no_clustering"
  )
})

test_that("it runs on the GED and police.uk files", {
  districts <- shared_file("afg_districts398.geojson")
  for (name in c("ged_afghanistan_2008_2009.csv", "ged_afghanistan_2001_2016.csv")) {
    events <- read_quietly(shared_file(name), districts)
    fit <- fit_snapped(events, districts, lambda = kernel_auto())
    expect_equal(snapping(fit)$events, tabulate(marks(events)$where_prec))
    expect_identical(fit$diagnosis, "sound")
    in_district <- to_sf(events[marks(events)$where_prec == 3])
    cells <- sf::st_transform(sf::st_read(districts, quiet = TRUE), sf::st_crs(in_district))
    counts <- lengths(sf::st_intersects(cells, in_district))
    pairs <- quietly(fit_snapped(events, districts))$pairs
    own_cell <- subset(pairs, first == "3" & second == "3" & distance == 0)
    # The smallest districts are too few to be kept in the table.
    expect_close(own_cell$observed, sum(counts * (counts - 1)), 0.02)
  }
  crimes <- read_quietly(
    shared_file("2019-08-cambridgeshire-street.csv"),
    shared_file("cambridgeshire_districts.geojson")
  )
  fit <- fit_snapped(crimes, crimes, lambda = kernel_auto())
  expect_true(all(fit$snapping$classes == 2))
  rmax <- fit$settings$rmax
  factor <- fitted_k(fit)(rmax) / k_function(crimes, fit$lambda, c(0, rmax))$iso[2]
  summary <- summary(fit, nsim = 0)
  expect_match(summary$notes, paste(signif(factor, 2), "times as many"), all = FALSE)
  expect_match(spatmmc:::answer_of_model(summary), "likely too long", all = FALSE)
})

test_that("a constant intensity gives one fit, however it is written", {
  for (lambda in list(~1, as.im(1e-3, X$window), function(x, y) 0 * x + 2)) {
    expect_close(coef(fit_snapped(X, 45, lambda = lambda)), coef(fit_snapped(X, 45)), 1e-3)
  }
})

test_that("odd precision codes are read or reported", {
  coded <- function(codes) setmarks(X, data.frame(id = 0, where_prec = codes[marks(X) + 1]))
  expect_equal(coef(fit_snapped(coded(c("1 ", "3.0")), 45)), coef(fit_snapped(X, 45, marks(X))))
  expect_warning(fit_snapped(coded(c(-9, 3)), 45), class = "spatmmc_warning_precision_code")
  expect_warning(fit_snapped(coded(c(1, 4)), 45), "`partition` is not used")
  by_finest <- mmc(coded(c(1, 3)), partition = list("4" = 135, "3" = 45))
  expect_identical(by_finest$settings$delta, delta_thirds(45))
})

test_that("districts to which nothing was snapped are questioned, and true ones are not", {
  tracts <- shared_file("memphis_tracts.geojson")
  X <- unmark(read_quietly(shared_file("memphis_robberies.csv"), tracts))
  expect_message(fit_snapped(X, tracts), class = "spatmmc_message_partition_doubt")
  snapped <- withr::with_seed(1, unmark(snap_points(X, tracts, 0.4)))
  expect_no_message(fit_snapped(snapped, tracts))
})
