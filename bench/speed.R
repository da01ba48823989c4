# spatmmc beside spatstat, through the public functions, on the same input.
source("bench/timing.R")
source("tests/testthat/helper-data.R")

jobs <- list()

jobs$fit <- function() {
  X <- snap_to_grid(lgcp_pattern(1), 45, 0.6)
  by_kppm <- function(fast) {
    function() {
      spatstat.options(fastK.lgcp = fast)
      rev(kppm(X, ~1, "LGCP", rmin = 17)$par)
    }
  }
  race(
    paste("whole fit, n =", X$n), function() coef(mmc(X, 17)),
    list("kppm, fastK.lgcp" = by_kppm(TRUE), "kppm, default" = by_kppm(FALSE)), 0.05
  )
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

run_jobs(jobs)
