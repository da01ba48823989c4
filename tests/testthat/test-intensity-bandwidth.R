clean <- lgcp_pattern(1)
clean <- clean[seq(1, clean$n, by = 3)]
snapped <- snap_to_grid(lgcp_pattern(1), 45, 0.6)

test_that("the rules of thumb are those of spatstat and sparr", {
  skip_without_sparr()
  for (X in list(snapped, spatstat.data::chorley)) {
    expect_close(select_bandwidth(X, "scott"), bw.scott.iso(X), 1e-12)
    expect_close(select_bandwidth(X, "OS"), sparr::OS(X), 1e-12)
  }
})

test_that("the criteria are spatstat's", {
  skip_on_cran()
  peer <- bw.CvL(snapped, srange = c(20, 80), ns = 4, warn = FALSE)
  expect_close(bandwidth_criterion(snapped, "CvL", attr(peer, "h")), attr(peer, "cv"), 1e-8)
  peer <- bw.ppl(clean, srange = c(30, 80), ns = 3, shortcut = FALSE, warn = FALSE)
  expect_close(bandwidth_criterion(clean, "ppl", attr(peer, "h")), -attr(peer, "cv"), 1e-3)
  # spatstat's coarser grid puts each pair at the far end of its interval.
  peer <- bw.diggle(clean, correction = "isotropic", nr = 8192)
  at <- c(800, 2000, 4000)
  expect_close(
    bandwidth_criterion(clean, "diggle", attr(peer, "h")[at]), attr(peer, "cv")[at], 5e-3
  )
})

test_that("the criteria are sparr's", {
  skip_on_cran()
  skip_without_sparr()
  tabulate <- function(selector, ...) {
    selector(clean, hlim = c(30, 90), auto.optim = FALSE, seqres = 3, verbose = FALSE, ...)
  }
  peer <- tabulate(sparr::LIK.density)
  expect_close(bandwidth_criterion(clean, "LIK", peer[, 1]), -peer[, 2], 1e-6)
  peer <- tabulate(sparr::LSCV.density, resolution = 256)
  expect_close(bandwidth_criterion(clean, "LSCV", peer[, 1]), peer[, 2], 5e-3)
  expect_close(select_bandwidth(clean, "BOOT"), sparr::BOOT.density(clean, verbose = FALSE), 0.01)
})

test_that("leaving out a location matches a brute-force sum, isolated events included", {
  for (h in c(1, 25)) {
    terms <- gaussian_terms(snapped, snapped, h)
    distances <- pairdist(snapped)
    exponents <- ifelse(distances == 0, -Inf, -distances^2 / (2 * h^2))
    top <- apply(exponents, 1, max)
    others <- top + log(rowSums(exp(exponents - top)) * terms[1, 1])
    scale <- (snapped$n - 1) / (snapped$n - multiplicity(snapped)) / snapped$n
    expected <- -mean(others + log(scale / rectangle_mass(snapped, snapped$window, h)))
    expect_close(bandwidth_criterion(snapped, "LIK", h), expected, 1e-8)
  }
})

test_that("no bandwidth of a fine grid beats the selected one", {
  for (X in list(snapped, spatstat.data::chorley)) {
    for (method in c("ppl", "BOOT", "LIK", "LSCV")) {
      h <- select_bandwidth(X, method)
      values <- bandwidth_criterion(X, method, h * c(1, 0.5, 0.9, 0.99, 1.01, 1.1, 1.6))
      expect_identical(which.min(values), 1L, label = method)
    }
  }
  values <- bandwidth_criterion(clean, "diggle", c(select_bandwidth(clean, "diggle"), 2:50))
  expect_identical(which.min(values), 1L)
})

test_that("duplicates collapse cross-validation only when they are left in", {
  for (method in c("diggle", "LSCV")) {
    expect_gt(expect_silent(select_bandwidth(snapped, method)), 5)
    expect_warning(
      select_bandwidth(snapped, method, leave_out = "event"), "lower end.*Duplicates",
      class = "spatmmc_warning_bandwidth_range"
    )
  }
  expect_gt(select_bandwidth(clean[rep(seq_len(clean$n), 2)], "ppl"), 5)
})

test_that("a recipe takes any selector, and a range is kept", {
  chosen <- attr(estimate_intensity(clean, kernel_adaptive("lik"), "points"), "bandwidth")
  expect_identical(chosen, select_bandwidth(clean, "LIK"))
  for (method in c("CvL", "ppl", "diggle")) {
    expect_warning(h <- select_bandwidth(clean, method, range = c(0.5, 2)), "upper end")
    expect_equal(h, 2, tolerance = 0.01)
  }
})

test_that("what cannot be selected is refused", {
  expect_refused(select_bandwidth(clean, "L"), "method")
  expect_refused(select_bandwidth(clean, "ppl", range = c(3, 1)), "range")
  expect_refused(bandwidth_criterion(clean, "OS", 1), "method", "no criterion")
  expect_refused(select_bandwidth(ppp(1:5 / 10, rep(0.5, 5)), "scott"), "bandwidth", "one line")
})
