exact <- lgcp_pattern(1)
X <- snap_to_grid(exact, 45, 0.6)
typed <- withr::with_seed(1, setmarks(exact, factor(sample(c("a", "b", "c"), exact$n, TRUE))))

test_that("with nothing snapped, K is spatstat's", {
  r <- 0:100
  expect_close(k_snapped(exact, r = r)$est[-1], Kest(exact, r = r)$iso[-1], 1e-6)
  trend <- function(x, y) 1e-3 * exp(x / 810)
  expect_close(
    k_snapped(exact, lambda = trend, r = r)$est[-1],
    Kinhom(exact, trend, r = r, correction = "iso", normpower = 2)$iso[-1], 0.005
  )
  both_ways <- Kcross(typed, "a", "b", r = r)$iso + Kcross(typed, "b", "a", r = r)$iso
  between <- k_snapped(typed, r = r, from = "a", to = "b")
  expect_close(between$est[-(1:2)], both_ways[-(1:2)] / 2, 1e-6)
  own <- k_snapped(typed, from = "c")
  expect_close(own$est[-(1:5)], k_function(split(typed)$c)$iso[-(1:5)], 1e-9)
})

test_that("the curves of snapped events are near those of their true places", {
  own <- Kest(exact, r = 0:100)$iso[-(1:5)]
  error <- function(Y) sqrt(mean((sqrt(k_snapped(Y, 45, r = 0:100)$est[-(1:5)] / own) - 1)^2))
  expect_lt(error(X), 0.028)
  expect_lt(error(snap_to_grid(exact, 45, 1)), 0.08)
  skip_on_cran()
  r <- c(15, 30, 60, 120)
  draws <- withr::with_seed(1, replicate(30, {
    pcf_snapped(snap_points(rThomas(1.5e-4, 15, 10, square(810)), 45, 0.6), 45, r = r)$est
  }))
  expect_mean(draws, 1 + exp(-r^2 / 900) / (900 * pi * 1.5e-4))
})

test_that("a hard core shows through the snapping", {
  spaced <- withr::with_seed(1, rSSI(15, 800, square(810)))
  g <- pcf_snapped(snap_to_grid(spaced, 45, 0.6), 45, r = c(3, 10, 60, 120), level = 0.95)
  expect_lt(max(g$hi[1:2]), 0.5)
  expect_close(g$est[3:4], c(1, 1), 0.06)
})

test_that("two independent types at the same centroids do not attract each other", {
  draws <- vapply(1:20, function(seed) {
    snapped <- function(seed, p) snap_to_grid(uniform_pattern(400, square(810), seed), 45, p)
    both <- superimpose(a = snapped(seed, 0.3), b = snapped(seed + 100, 0.8), check = FALSE)
    k_snapped(both, 45, r = c(20, 50), from = "a", to = "b")$est
  }, c(0, 0))
  expect_mean(draws, pi * c(20, 50)^2)
})

test_that("repeats at exact places are reported apart", {
  repeated <- superimpose(exact, exact[1:100], check = FALSE)
  k <- k_snapped(repeated)
  expect_close(attr(k, "repeats"), 200 * 810^2 / (repeated$n * (repeated$n - 1)), 1e-9)
  expect_close(k$est + attr(k, "repeats"), k_function(repeated)$iso, 1e-9)
  expect_close(pcf_snapped(repeated, r = c(3, 9))$est, pcf_snapped(exact, r = c(3, 9))$est, 0.15)
  expect_identical(attr(k_snapped(X, 45), "repeats"), 0)
})

test_that("a band is as wide as the estimates vary", {
  skip_on_cran()
  curves <- withr::with_seed(2, replicate(40, simplify = FALSE, {
    Y <- snap_points(rThomas(1.5e-4, 15, 10, square(810)), 45, 0.6)
    k_snapped(Y, 45, r = c(10, 30, 80), level = 2 * pnorm(1) - 1)
  }))
  errors <- rowMeans(sapply(curves, function(k) k$hi - k$lo)) / 2
  expect_lt(max(abs(log(errors / apply(sapply(curves, `[[`, "est"), 1, sd)))), log(1.5))
})

test_that("spatstat takes the curves, and threads do not change them", {
  k <- k_snapped(X, 45, level = 0.95)
  withr::local_options(spatmmc.threads = 1)
  expect_identical(k_snapped(X, 45, level = 0.95), k)
  expect_identical(fvnames(k, ".s"), c("lo", "hi"))
  skip_if_not_installed("spatstat.model")
  start <- c(kappa = 1e-4, scale = 15)
  fitted <- function(k) spatstat.model::thomas.estK(k, start, rmin = 5)$par
  expect_close(fitted(k), fitted(Kest(exact)), 0.3)
  expect_s3_class(spatstat.model::thomas.estpcf(pcf_snapped(X, 45), start), "minconfit")
})

test_that("types are found in the marks, and pooled", {
  wanted <- k_snapped(typed, from = c("a", "b"), to = "c")$est
  table <- setmarks(exact, data.frame(n = 1, weapon = marks(typed), pooled = marks(typed) == "c"))
  expect_identical(k_snapped(table, from = c("a", "b"), to = "c")$est, wanted)
  expect_identical(k_snapped(table, from = FALSE, to = TRUE, type = "pooled")$est, wanted)
  expect_identical(k_snapped(exact, from = c("a", "b"), to = "c", type = marks(typed))$est, wanted)
  by_value <- k_snapped(typed, lambda = rep(2, exact$n), from = c("a", "b"), to = "c")
  expect_equal(by_value$est, wanted)
  expect_no_error(pcf_snapped(typed, lambda = kernel_auto(), from = "a", to = "b", level = 0.9))
})

test_that("what cannot give a curve is refused", {
  expect_refused(k_snapped(typed, from = "d"), "from", "The types are")
  expect_refused(k_snapped(typed, to = "a"), "from")
  expect_refused(k_snapped(typed, from = "a", to = c("a", "b")), "to", "none in common")
  expect_refused(k_snapped(exact, from = "a"), "type")
  expect_refused(k_snapped(setmarks(exact, seq_len(exact$n)), from = 1, to = 2), "from", "three")
  expect_refused(k_snapped(exact, r = c(0, 1e4)), "r", "diagonal")
  expect_refused(pcf_snapped(exact, rmax = 1e-4), "rmax", "No two")
  expect_refused(pcf_snapped(exact[1:3]), "pattern", "at least 10")
  expect_message(k_snapped(snap_points(exact, 90)), class = "spatmmc_message_piles")
  expect_refused(k_snapped(exact, level = 95), "level")
  marks(typed)[1] <- NA
  expect_warning(k_snapped(typed, from = "a"), class = "spatmmc_warning_type_na")
})

test_that("cells that are drawn around the clusters do not bias the curve", {
  skip_on_cran()
  withr::local_seed(1)
  # A town spills over the edge of its small cells, into the near side of the large ones.
  town <- rpoispp(function(x, y) 0.3 + 300 * exp(-(x^2 + y^2) / 4), win = square(c(-14, 14)))
  # The outermost cells keep the window's edge, and its correction, away from those.
  cuts <- c(-14, -10, -1, 0, 1, 10, 14)
  cells <- tess(xgrid = cuts, ygrid = cuts)
  r <- c(0.5, 1, 2, 4)
  found <- rowMeans(replicate(5, k_snapped(snap_points(town, cells, 0.6), cells, r = r)$est))
  expect_close(found, k_snapped(town, r = r)$est, 0.03)
})

test_that("rounded places leave no ripples", {
  skip_if_not_installed("sf")
  tracts <- shared_file("memphis_tracts.geojson")
  Y <- quietly(read_events(shared_file("memphis_robberies.csv"), tracts))
  g <- pcf_snapped(Y)
  expect_lt(max(diff(log(g$est[g$r > 0.15]))), 0.01)
})

# The mean of g over rings that reach a tenth of the distance either way.
ring_pcf <- function(X, r, estimator = Kest) {
  k <- function(r) estimator(X, r = c(0, r), correction = "isotropic")$iso[-1]
  (k(1.1 * r) - k(0.9 * r)) / (0.4 * pi * r^2)
}

test_that("cells that are small where the events are dense do not lift the curve", {
  withr::local_seed(1)
  r <- c(80, 130, 180)
  ratios <- replicate(4, {
    exact <- simulate_lgcp(square(810), 60, 4, 3000 / 810^2)
    places <- exact[sample(exact$n, 300)]
    pcf_snapped(snap_points(exact, places), places, r = r)$est / ring_pcf(exact, r)
  })
  expect_close(rowMeans(ratios), c(1, 1, 1), 0.15)
})

test_that("far beyond police snap points, the curve is that of the recorded places", {
  skip_if_not_installed("sf")
  crimes <- unmark(quietly(read_events(
    shared_file("2019-08-cambridgeshire-street.csv"),
    shared_file("cambridgeshire_districts.geojson")
  )))
  r <- c(2, 5, 10)
  expect_close(pcf_snapped(crimes, crimes, r = r)$est, ring_pcf(crimes, r, k_function), 0.15)
  fit <- quietly(fit_snapped(crimes, crimes, lambda = kernel_auto()))
  told <- numbers_in(printed(summary(fit, nsim = 0)), "is (\\S+) times as likely at \\D+(\\S+) km")
  free <- pcf_snapped(crimes, crimes, lambda = fit$lambda, r = c(told[2], 10))
  expect_close(told[1], free$est[1], 0.3)
})

test_that("a snapped share that differs from cell to cell does not pass for clustering", {
  withr::local_seed(1)
  patchy <- function(x, y) ifelse((x %/% 10 + y %/% 10) %% 2 == 0, 0.15, 0.85)
  found <- vapply(1:8, function(seed) {
    X <- snap_points(uniform_pattern(1500, square(100), seed), 10, patchy)
    c(
      pcf_snapped(X, 10, marks(X), r = c(0, 3, 12))$est[-1],
      quietly(fit_snapped(X, 10, marks(X)))$diagnosis == "sound"
    )
  }, c(0, 0, 0))
  expect_close(rowMeans(found[1:2, ]), c(1, 1), 0.06)
  expect_lte(sum(found[3, ]), 2)
})
