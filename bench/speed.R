# spatmmc beside spatstat and sparr, through the public functions, on the same input.
# Each tolerance is the peer's own error: its pixels, its optimiser or its search grid.
source("bench/timing.R")
suppressMessages(library(sparr))

by_kppm <- function(X, fast) {
  function() {
    spatstat.options(fastK.lgcp = fast)
    rev(kppm(X, ~1, "LGCP", rmin = 17)$par)
  }
}

jobs <- list()

jobs$fit <- function() {
  X <- unmark(snap_points(clustered(1000), 45, 0.6))
  bare <- function() {
    spatstat.options(fastK.lgcp = TRUE)
    rev(lgcp.estK(Kest(X, correction = "isotropic"), c(var = 2, scale = 20), rmin = 17)$par)
  }
  race("whole fit, n = 1,000", function() coef(mmc(X, delta = 17)), list(
    "kppm, fastK.lgcp" = by_kppm(X, TRUE), "kppm, default" = by_kppm(X, FALSE),
    "Kest and lgcp.estK, good start" = bare
  ), 0.01)
}

jobs$square <- function() {
  do.call(rbind, lapply(c(2e4, 1e5), function(n) {
    X <- runifpoint(n, square(810))
    r <- seq(0, rmax.rule("K", X$window, intensity(X)), length.out = 513)
    race(
      paste("isotropic K, square, n =", format(n, big.mark = ",", scientific = FALSE)),
      function() k_function(X, r = r)$iso,
      list(Kest = function() Kest(X, r = r, correction = "isotropic")$iso), 1e-8
    )
  }))
}

jobs$polygon <- function() {
  fires <- unmark(spatstat.data::clmfires)
  X <- shift(fires[sample(fires$n, 2000)], origin = "centroid")
  r <- k_function(X)$r
  race(
    "isotropic K, clmfires, n = 2,000", function() k_function(X, r = r)$iso,
    list(Kest = function() Kest(X, r = r, correction = "isotropic")$iso), 1e-4
  )
}

jobs$ged <- function() {
  outline <- sf::st_transform(sf::st_read(real_data("afg_outline.geojson"), quiet = TRUE), 32642)
  events <- real_data("ged_afghanistan_2008_2009.csv")
  X <- unmark(read_events(events, sf::st_simplify(outline, dTolerance = 2000)))
  X <- shift(ppp(X$x, X$y, window = X$window, check = FALSE), origin = "centroid")
  r <- k_function(X)$r
  peer <- function(...) {
    spatstat.options(fastK.lgcp = TRUE)
    lambda <- bivariate.density(
      X, 100, adapt = TRUE, edge = "diggle", intensity = TRUE, verbose = FALSE, ...
    )$z
    K <- suppressWarnings(Kinhom(X, lambda, r = r, correction = "isotropic"))
    rev(lgcp.estK(K, c(var = 3, scale = 20), rmin = 17)$par)
  }
  race(
    paste("GED fit,", length(vertices(X$window)$x), "vertices"),
    function() coef(mmc(X, delta = 17, lambda = kernel_adaptive(100))),
    list("sparr, Kinhom, lgcp.estK" = peer), 0.1,
    list("with davies.baddeley" = function() peer(davies.baddeley = 0.05))
  )
}

jobs$adaptive <- function() {
  X <- clustered(1000)
  peer <- function(...) {
    function() {
      bivariate.density(
        X, 100, adapt = TRUE, edge = "diggle", intensity = TRUE, verbose = FALSE, ...
      )$z$v
    }
  }
  race(
    "adaptive intensity, n = 1,000", function() estimate_intensity(X, kernel_adaptive(100))$v,
    list(bivariate.density = peer()), 0.06,
    list("with davies.baddeley" = peer(davies.baddeley = 0.05))
  )
}

jobs$fixed <- function() {
  X <- runifpoint(2e4, square(810))
  do.call(rbind, lapply(c(10, 100), function(h) {
    peer <- function() density(X, h, at = "points", diggle = TRUE, leaveoneout = FALSE)
    race(
      paste("fixed intensity at points, n = 20,000, h =", h),
      function() estimate_intensity(X, kernel_fixed(h), "points"), list(density.ppp = peer), 1e-9
    )
  }))
}

jobs$selectors <- function() {
  X <- clustered(1000)
  methods <- c("CvL", "diggle", "ppl", "scott", "BOOT", "LIK", "LSCV", "OS")
  peer <- function() {
    c(
      bw.CvL(X), bw.diggle(X), bw.ppl(X), bw.scott.iso(X), BOOT.density(X, verbose = FALSE),
      LIK.density(X, verbose = FALSE), LSCV.density(X, verbose = FALSE), OS(X)
    )
  }
  race(
    "eight selectors, n = 1,000", function() vapply(methods, \(m) select_bandwidth(X, m), 0),
    list("spatstat and sparr" = peer), 0.6
  )
}

jobs$simulation <- function() {
  # The patterns are random, so their mean counts are compared.
  count <- function(patterns) mean(vapply(patterns, npoints, 0))
  ours <- function() {
    withr::with_seed(1, count(simulate_lgcp(square(810), 20, 2, 1000 / 810^2, 20, eps = 810 / 512)))
  }
  peer <- function() {
    capture.output(patterns <- rLGCP(
      "exp", log(1000 / 810^2) - 1, var = 2, scale = 20, win = square(810), dimyx = 512, nsim = 20,
      saveLambda = FALSE
    ))
    count(patterns)
  }
  race("20 LGCP patterns, 512 x 512", ours, list(rLGCP = peer), 0.15)
}

# Different estimators of one truth, so the answers need only be alike.
jobs$snapped <- function() {
  X <- unmark(snap_points(clustered(1000), 45, 0.6))
  peer <- list("kppm, fastK.lgcp" = by_kppm(X, TRUE))
  race("fit_snapped(), n = 1,000", function() coef(fit_snapped(X, 45)), peer, 0.6)
}

# spatstat has no interval for these, so the unit is one small fit of its own.
jobs$intervals <- function() {
  X <- unmark(snap_points(clustered(1000), 45, 0.6))
  districts <- sf::st_read(real_data("afg_districts398.geojson"), quiet = TRUE)
  events <- suppressMessages(read_events(real_data("ged_afghanistan_2001_2016.csv"), districts))
  fits <- list(
    "square, n = 1,000" = fit_snapped(X, 45), "Afghanistan" = fit_snapped(events, districts),
    "Afghanistan, kernel_auto()" = fit_snapped(events, districts, lambda = kernel_auto())
  )
  do.call(rbind, unname(Map(function(name, fit) {
    jobs <- c(on_threads(function() confint(fit)), peer = by_kppm(X, TRUE))
    times <- vapply(measure(jobs, budget = 0.5), `[[`, 0, "seconds")
    data.frame(
      interval = name, peer_s = signif(times[["peer"]], 3), ours_s = signif(times[["two"]], 3),
      fits_1 = signif(times[["one"]] / times[["peer"]], 3),
      fits_2 = signif(times[["two"]] / times[["peer"]], 3)
    )
  }, names(fits), fits)))
}

jobs$curves <- function() {
  X <- unmark(snap_points(clustered(1000), 45, 0.6))
  times <- vapply(measure(c(
    fit = on_threads(function() fit_snapped(X, 45)), K = on_threads(function() k_snapped(X, 45)),
    pcf = on_threads(function() pcf_snapped(X, 45)),
    band = on_threads(function() pcf_snapped(X, 45, level = 0.95))
  )), `[[`, 0, "seconds")
  data.frame(ms = signif(1000 * times, 3), fits = signif(times / times[1:2], 2))
}

run_jobs(jobs)
