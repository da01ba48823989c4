towns <- uniform_pattern(150, square(300), seed = 2)
exact <- uniform_pattern(1500, square(300))
named <- towns[nncross(exact, towns, what = "which")]
towns <- unique(named)
with_code <- function(X, ...) setmarks(X, data.frame(id = seq_len(X$n), ...))
kinds <- function(...) snapping(quietly(set_snapping(...)))$kind
hot <- function(fit) sum(exceedance(fit, 2)$v > 0.95, na.rm = TRUE)

test_that("repeats make places names, sooner with a code, unless they are said to be exact", {
  expect_message(set_snapping(named), "places.*radius = 0", class = "spatmmc_message_piles")
  a_fifth <- exact[c(1:1200, 1:300)]
  expect_identical(kinds(a_fifth), "exact")
  expect_identical(kinds(with_code(a_fifth, where_prec = 1)), "place")
  expect_identical(kinds(with_code(exact, where_prec = 1)), "exact")
  expect_identical(kinds(named, radius = 0), "exact")
  expect_identical(kinds(named, snapped = FALSE), "exact")
  expect_identical(kinds(quietly(set_snapping(named)), radius = 0), "exact")
  expect_identical(kinds(named, 50, snapped = named$x < 50), c("place", "cell"))
  coded <- with_code(named, where_prec = rep(1:2, 750))
  expect_identical(kinds(coded, radius = c("1" = 0)), c("exact", "place"))
})

test_that("a code for a town limits the reach to 25 km, in any unit", {
  reach <- function(X) max(carried(quietly(set_snapping(X)))$snapping$named$partition$reaches)
  X <- with_code(rescale(named, 0.1), where_prec = 1)
  expect_identical(reach(`unitname<-`(X, "km")), 25)
  expect_equal(reach(`unitname<-`(rescale(X, 0.001), "m")), 25000)
  expect_gt(reach(X), 100)
})

test_that("ACLED's code 2 is a town if a district has many, and else the district", {
  expect_identical(kinds(with_code(named, geo_precision = 2), quadrats(named, 3)), "place")
  at_centres <- with_code(unmark(snap_points(exact, 100)), geo_precision = 2)
  expect_identical(kinds(at_centres, quadrats(named, 3)), "cell")
})

test_that("towns are not hot spots, and their events are imputed to their catchments", {
  withr::local_seed(1)
  fit <- quick_field(named, eps = 6)
  expect_identical(hot(fit), 0L)
  expect_gt(hot(quick_field(named, eps = 6, radius = 0)), 50)
  Y <- impute_locations(fit)
  expect_identical(coords(towns[nncross(Y, towns, what = "which")]), coords(named))
  expect_close(mean(nncross(Y, towns)$dist), mean(nncross(exact, towns)$dist), 0.15)
  again <- simulate(fit, snap = TRUE)[[1]]
  expect_gt(mean(nncross(again, towns)$dist == 0), 0.85)
  expect_false(any(marks(again)))
})

test_that("discs around piles do not let the map put spikes where they meet", {
  fit <- quick_field(named, snapped = FALSE, radius = 30, eps = 6)
  expect_identical(snapping(fit)$kind, "place")
  expect_lt(coef(fit)[["sigma2"]], 1)
})

test_that("with an offset, a lone town is not hot for drawing events from far away", {
  withr::local_seed(1)
  uneven <- superimpose(towns[towns$x < 150], ppp(250, 150, window = towns$window))
  X <- with_code(uneven[nncross(exact, uneven, what = "which")], where_prec = 1)
  unitname(X) <- "km"
  people <- function(x, y) 1 + y / 1e4
  expect_identical(hot(quick_field(X, lambda = people, eps = 10)), 0L)
  expect_gt(hot(quick_field(X, eps = 10)), 2)
  expect_close(quietly(k_snapped(X, lambda = people, r = c(0, 60)))$est[2], pi * 60^2, 0.15)
})

test_that("independent events at named places are not found to be clustered, or to keep apart", {
  skip_on_cran()
  withr::local_seed(1)
  villages <- uniform_pattern(600, square(300), seed = 3)
  rejects <- function(X) {
    Y <- villages[nncross(X, villages, what = "which")]
    quietly(test_clustering(Y, near_places(), nsim = 19))$p_value <= 0.05
  }
  expect_lte(sum(replicate(100, rejects(spatstat.random::runifpoint(600, square(300))))), 14)
  expect_true(rejects(simulate_lgcp(square(300), 15, 1.5, 600 / 300^2)))
  expect_warning(test_clustering(named, near_places(), rmax = 20), class = "spatmmc_warning_rmax")
})
