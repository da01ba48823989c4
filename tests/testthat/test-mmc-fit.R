snapped <- snap_to_grid(lgcp_pattern(3), 45, 0.6)

test_that("the contrast is never worse than spatstat's, and the estimates agree", {
  skip_on_cran()
  skip_if_not_installed("spatstat.model")
  withr::defer(spatstat.options(fastK.lgcp = FALSE))
  spatstat.options(fastK.lgcp = TRUE)
  cases <- list(
    list(spatstat.data::bei, 0), list(spatstat.data::bei, 10), list(spatstat.data::chorley, 0),
    list(spatstat.data::chorley, 0.2), list(spatstat.data::nbfires, 0),
    list(spatstat.data::nbfires, 5), list(snapped, 0), list(snapped, 17),
    list(lgcp_pattern(4, 15), 0), list(snap_to_grid(lgcp_pattern(5, 30), 45, 0.4), 17)
  )
  for (case in cases) {
    delta <- case[[2]]
    fit <- quietly(mmc(case[[1]], delta))
    K <- k_function(case[[1]])
    start <- c(var = 1, scale = max(K$r) / 10)
    peer <- spatstat.model::lgcp.estK(K, start, rmin = delta, rmax = max(K$r))
    ours <- contrast_at(K, delta, coef(fit)[["phi"]], coef(fit)[["sigma2"]])
    expect_close(fit$contrast, ours, 1e-7)
    expect_lte(ours, contrast_at(K, delta, peer$par[[2]], peer$par[[1]]))
    expect_identical(peer$opt$convergence, 0L)
    expect_close(coef(fit), rev(peer$par), 0.01)
  }
})

test_that("no point of a fine grid beats the fit, for any powers", {
  K <- k_function(snapped, r = seq(0, 100, length.out = 513))
  for (powers in list(c(0.25, 2), c(0.5, 1), c(1, 3))) {
    fit <- quietly(mmc(snapped, delta = 17, rmax = 100, q = powers[1], p = powers[2]))
    contrast <- function(a, b) {
      contrast_at(K, 17, a * coef(fit)[[1]], b * coef(fit)[[2]], powers[1], powers[2])
    }
    factors <- c(0.3, 0.999, 1, 1.001, 2)
    around <- outer(factors, factors, Vectorize(contrast))
    expect_close(fit$contrast, around[3, 3], 1e-7)
    expect_identical(which.min(around), 13L)
  }
})

test_that("the unit of length only rescales phi", {
  chorley <- spatstat.data::chorley
  for (lambda in list(NULL, kernel_adaptive())) {
    for (case in list(list(chorley, 0.1), list(snapped, 45))) {
      in_km <- quietly(mmc(case[[1]], partition = case[[2]], lambda = lambda))
      in_metres <- quietly(
        mmc(rescale(case[[1]], 1e-3), partition = 1000 * case[[2]], lambda = lambda)
      )
      expect_close(coef(in_metres), coef(in_km) * c(1000, 1), 1e-5)
    }
  }
})

test_that("the Afghan conflict events give the reference estimate", {
  skip_if_not_installed("sf")
  to_km <- function(x) sf::st_geometry(sf::st_transform(x, 32642)) / 1000
  events <- read.csv(shared_file("ged_afghanistan_2008_2009.csv"))
  xy <- sf::st_coordinates(to_km(
    sf::st_as_sf(events, coords = c("longitude", "latitude"), crs = 4326)
  ))
  outline <- as.owin(to_km(sf::st_read(shared_file("afg_outline.geojson"), quiet = TRUE)))
  expect_gt(length(vertices(outline)$x), 8000)
  X <- ppp(xy[, 1], xy[, 2], window = outline, check = FALSE)[outline]
  expect_close(coef(mmc(X, delta = 17, lambda = kernel_adaptive(100))), c(19.4, 3.10), 0.1)
})

test_that("delta is given, or from the partition, or 0 without duplicates", {
  expect_identical(mmc(snapped, delta = 12, partition = 45)$settings$delta, 12)
  expect_identical(coef(mmc(snapped, partition = 45)), coef(mmc(snapped, delta_thirds(45))))
  expect_identical(mmc(spatstat.data::bei)$settings$delta, 0)
  expect_refused(mmc(spatstat.data::chorley), "delta", "1,036 events.*330 extra.*partition = ")
})

test_that("marks are ignored, also when counting duplicates", {
  marked <- setmarks(snapped, seq_len(snapped$n))
  expect_refused(mmc(marked), "delta", "duplicates")
  expect_identical(coef(mmc(marked, delta = 17)), coef(mmc(snapped, delta = 17)))
})

test_that("bounds limit or fix a parameter", {
  expect_warning(
    fit <- mmc(snapped, delta = 17, upper = c(sigma2 = 1)), "sigma2 = 1 sits on its upper",
    class = "spatmmc_warning_on_bound"
  )
  expect_identical(coef(fit)[["sigma2"]], 1)
  expect_silent(fit <- mmc(snapped, delta = 17, lower = c(phi = 25), upper = c(phi = 25)))
  K <- k_function(snapped)
  best <- optimise(function(sigma2) contrast_at(K, 17, 25, sigma2), c(0.1, 5), tol = 1e-8)
  expect_close(coef(fit), c(25, best$minimum), 1e-6)
})

test_that("a collapsed fit and a lack of clustering give warnings", {
  # Evenly spaced piles have no excess of pairs but that at distance 0.
  piles <- withr::with_seed(1, rstrat(square(810), 15))[rep(1:225, 5)]
  expect_warning(
    fit <- mmc(piles, delta = 17), "larger `delta`", class = "spatmmc_warning_collapsed"
  )
  expect_lt(coef(fit)[["phi"]], 17 / 4)
  expect_warning(mmc(spatstat.data::cells), class = "spatmmc_warning_no_clustering")
  diagnoses <- vapply(1:100, function(seed) {
    quietly(mmc(uniform_pattern(500, square(1), seed)))$diagnosis
  }, "")
  expect_gte(mean(diagnoses == "no_clustering"), 0.95)
})

test_that("bad arguments are refused by name", {
  expect_refused(mmc(snapped, delta = 202.5), "delta", "below `rmax`")
  expect_refused(mmc(snapped, delta = 202.4), "delta", "three values")
  expect_refused(mmc(snapped, partition = 45000), "delta", "rule of thirds")
  for (bad in list(-1, NA, Inf, "17", c(1, 2))) {
    expect_refused(mmc(snapped, bad), "delta")
    expect_refused(mmc(snapped, delta = 17, rmax = bad), "rmax")
    expect_refused(mmc(snapped, delta = 17, q = bad), "q")
    expect_refused(mmc(snapped, delta = 17, p = bad), "p")
    expect_refused(mmc(snapped, delta = 17, lower = c(phi = bad)), "bounds")
  }
  expect_refused(mmc(snapped, delta = 17, rmax = 600), "rmax", "edge correction")
  expect_refused(mmc(snapped, delta = 17, rmax = 2e5), "rmax", "diagonal")
  expect_refused(
    mmc(snapped, delta = 17, lower = c(phi = 9), upper = c(phi = 3)), "bounds", "exceed"
  )
  expect_refused(mmc(snapped, delta = 17, model = "strauss"), "model")
  expect_refused(mmc(snapped, delta = 17, correction = c("border", "none")), "correction")
  expect_refused(mmc(snapped, delta = 17, lamda = 1), "argument", "Did you mean `lambda`")
  expect_refused(mmc(snapped, rmin = 17), "argument", "Did you mean `delta`")
})

test_that("bounds so wide that the contrast is flat or overflows leave the estimate alone", {
  X <- withr::with_seed(14, rThomas(exp(runif(1, 2, 4)), exp(runif(1, -5, -2)), 5))
  for (p in c(1, 2, 20)) {
    fit <- function(...) coef(quietly(mmc(X, delta = 0, model = "matclust", p = p, q = 1, ...)))
    expect_close(fit(lower = c(kappa = 1e-60), upper = c(kappa = 1e40)), fit(), 1e-4)
  }
})
