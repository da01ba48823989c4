rectangle <- owin(c(0, 10), c(0, 6))
X <- with_piles(uniform_pattern(300, rectangle))

test_that("a fixed kernel matches density.ppp at the points of a rectangle", {
  for (h in c(0.05, 0.6, 8)) {
    peer <- function(...) density(X, h, at = "points", leaveoneout = FALSE, ...)
    ours <- function(edge) estimate_intensity(X, kernel_fixed(h, edge = edge), "points")
    expect_close(ours("diggle"), peer(diggle = TRUE), 1e-9)
    expect_close(ours("uniform"), peer(), 1e-9)
    expect_close(ours("none"), peer(edge = FALSE), 1e-9)
  }
})

test_that("an adaptive kernel follows the paper's formula at points and pixels", {
  for (edge in c("diggle", "uniform")) {
    smooth <- function(at, bandwidths, local) {
      terms <- gaussian_terms(at, X, bandwidths)
      if (edge == "diggle") {
        terms %*% (1 / rectangle_mass(X, rectangle, bandwidths))
      } else {
        rowSums(terms) / rectangle_mass(at, rectangle, local)
      }
    }
    typical <- exp(mean(log(smooth(X, 0.3, 0.3))))
    local <- function(at) 0.8 * pmin(c(sqrt(typical / smooth(at, 0.3, 0.3))), 1.3)
    recipe <- kernel_adaptive(0.8, edge = edge, pilot = 0.3, trim = 1.3)
    expect_close(estimate_intensity(X, recipe, "points"), smooth(X, local(X), local(X)), 1e-9)
    pixels <- as.data.frame(estimate_intensity(X, recipe, dimyx = c(9, 14)))
    expect_close(pixels$value, smooth(pixels, local(X), local(pixels)), 1e-9)
  }
})

test_that("an adaptive kernel is within sparr's pixel error of sparr", {
  skip_without_sparr()
  Y <- lgcp_pattern(1)
  peer <- sparr::bivariate.density(
    Y, 100, adapt = TRUE, edge = "diggle", intensity = TRUE, verbose = FALSE
  )
  expect_close(estimate_intensity(Y, kernel_adaptive(100))$v, peer$z$v, 0.04)
})

test_that("the edge correction on a polygon is that of the same rectangle, rotated", {
  for (recipe in list(kernel_fixed(0.1), kernel_fixed(30), kernel_adaptive(1, edge = "uniform"))) {
    expect_close(
      estimate_intensity(rotate(X, 0.7), recipe, "points"),
      estimate_intensity(X, recipe, "points"), 1e-7
    )
  }
})

test_that("Diggle's correction integrates to the number of events", {
  Y <- with_piles(uniform_pattern(100, archipelago()))
  for (recipe in list(kernel_fixed(), kernel_adaptive(1), kernel_adaptive(1, trim = Inf))) {
    expect_close(integral(estimate_intensity(Y, recipe, dimyx = 512)), Y$n, 2e-3)
  }
})

test_that("the default bandwidth is the root of the CvL criterion", {
  Y <- snap_to_grid(lgcp_pattern(2), 45, 0.6)
  h <- attr(estimate_intensity(Y, kernel_fixed(), "points"), "bandwidth")
  peer <- density(Y, h, at = "points", edge = FALSE, leaveoneout = FALSE)
  expect_close(sum(1 / peer), 810^2, 1e-8)
  expect_identical(attr(estimate_intensity(Y, kernel_adaptive()), "bandwidth"), h)
})

test_that("recipes print and check their arguments", {
  expect_output(print(kernel_adaptive(pilot = 2)), "adaptive kernel, bandwidth by CvL, pilot 2")
  for (bandwidth in list(0, -1, NA, Inf, c(1, 2), "silverman", NULL)) {
    expect_refused(kernel_fixed(bandwidth), "bandwidth")
  }
  expect_refused(kernel_fixed(sigma = 1), "argument", "`bandwidth`")
  expect_refused(kernel_fixed(1, "uniform"), "argument", "unnamed")
  expect_refused(kernel_adaptive(edge = TRUE), "edge")
  expect_refused(kernel_adaptive(trim = 0), "trim")
  expect_refused(estimate_intensity(X, kernel_fixed(1e-200)), "bandwidth", "unit")
  expect_refused(estimate_intensity(X, dimyx = 1e5), "dimyx", "at most")
  expect_refused(estimate_intensity(X, at = "edges"), "at")
})
