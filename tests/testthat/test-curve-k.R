rectangle <- owin(c(-3, 7), c(-2, 4))
trend <- function(x, y) exp(1 + 0.1 * x - 0.15 * y)

test_that("K matches Kest and Kinhom on a rectangle", {
  X <- with_piles(uniform_pattern(400, rectangle))
  lambda <- trend(X$x, X$y)
  for (correction in c("isotropic", "translation", "border")) {
    # Out to 4, circles cross opposite sides. spatstat's border estimate drops duplicates at 0.
    r <- seq(0, if (correction == "border") 2 else 4, length.out = 200)
    K <- k_function(X, r = r, correction = correction)
    column <- names(K)[3]
    expect_close(K[[3]][-1], Kest(X, r = r, correction = correction)[[column]][-1], 1e-8)
    for (renormalise in c(TRUE, FALSE)) {
      peer <- Kinhom(X, lambda, r = r, correction = correction, renormalise = renormalise)
      ours <- k_function(X, lambda, r, correction, renormalise)
      expect_close(ours[[3]][-1], peer[[column]][-1], 1e-8)
    }
  }
})

test_that("isotropic K matches Kest and Kinhom on polygons with holes and islands", {
  for (window in list(archipelago(), shift(spatstat.data::letterR, origin = "centroid"))) {
    X <- uniform_pattern(300, window)
    K <- k_function(X)
    expect_close(K$iso, Kest(X, r = K$r, correction = "isotropic")$iso, 1e-8)
    lambda <- function(x, y) trend(x, y) * intensity(X) / exp(1)
    peer <- Kinhom(X, lambda, r = K$r, correction = "isotropic")
    expect_close(k_function(X, lambda)$iso, peer$iso, 1e-8)
  }
})

test_that("duplicates count from r = 0 on a polygon, as in a brute-force sum", {
  X <- with_piles(uniform_pattern(120, archipelago()))
  r <- c(0, 0.2, 0.21, 1, 2.5)
  lambda <- seq(1, 3, length.out = X$n)
  weights <- edge.Ripley(X, pairdist(X))
  expect_gt(k_function(X, r = r)$iso[1], 0)
  expect_close(k_function(X, r = r)$iso, brute_force_k(X, r, weights), 1e-8)
  expect_close(k_function(X, r = r, correction = "none")$un, brute_force_k(X, r), 1e-12)
  expect_close(
    k_function(X, lambda, r, renormalise = FALSE)$iso, brute_force_k(X, r, weights, lambda), 1e-8
  )
  border <- vapply(r, function(r) {
    is_centre <- bdist.points(X) > r
    brute_force_k(X, r, is_centre) * (X$n - 1) / sum(is_centre)
  }, 0)
  expect_close(k_function(X, r = r, correction = "border")$border, border, 1e-12)
})

test_that("translation weights on a polygon are the exact overlaps", {
  X <- with_piles(uniform_pattern(14, archipelago()))
  overlap <- Vectorize(function(i, j) {
    overlap.owin(X$window, shift(X$window, c(X$x[i] - X$x[j], X$y[i] - X$y[j])))
  })
  weights <- area(X$window) / outer(1:14, 1:14, overlap)
  place <- match(X$x, X$x)
  r <- seq(0, 5, by = 0.5)
  expected <- brute_force_k(X, r, weights[place, place])
  expect_close(k_function(X, r = r, correction = "translation")$trans, expected, 1e-8)
})

test_that("a mask is the union of its pixels", {
  inside <- matrix(TRUE, 4, 6)
  inside[3:4, 5:6] <- inside[2, 2] <- FALSE
  X <- with_piles(uniform_pattern(30, owin(c(-3, 3), c(-2, 2), mask = inside)))
  outline <- owin(poly = list(
    list(x = c(-3, 3, 3, 1, 1, -3), y = c(-2, -2, 0, 0, 2, 2)),
    list(x = c(-2, -2, -1, -1), y = c(-1, 0, 0, -1))
  ))
  on_outline <- ppp(X$x, X$y, window = outline, check = FALSE)
  r <- seq(0, 2, by = 0.1)
  K <- k_function(X, r = r, correction = c("isotropic", "translation"))
  expect_close(K$iso, brute_force_k(X, r, edge.Ripley(on_outline, pairdist(X))), 1e-8)
  expect_close(K$trans, brute_force_k(X, r, mask_translation_weights(X)), 1e-8)
})

test_that("K survives a shift to UTM coordinates, ties included", {
  chorley <- spatstat.data::chorley
  for (X in list(chorley, with_piles(uniform_pattern(200, archipelago())), spatstat.data::cells)) {
    r <- seq(0, if (identical(X, chorley)) 2 else 0.25 * diff(X$window$xrange), length.out = 21)
    corrections <- c("isotropic", "translation", "border", "none")
    here <- k_function(X, r = r, correction = corrections)
    there <- k_function(shift(X, c(5e5, 6e6)), r = r, correction = corrections)
    expect_close(unlist(there), unlist(here), 1e-6)
  }
})

test_that("the result is an fv that spatstat can work with", {
  X <- spatstat.data::chorley
  K <- k_function(X, correction = c("trans", "Ripley", "border", "none"))
  expect_named(K, c("r", "theo", "trans", "iso", "border", "un"))
  expect_identical(fvnames(K, ".y"), "trans")
  expect_identical(unitname(K), unitname(X))
  expect_equal(K$r, seq(0, min(sidelengths(Frame(X))) / 4, length.out = 513))
  expect_equal(as.function(K)(K$r[100]), K$trans[100])
  withr::local_pdf(NULL)
  expect_setequal(plot(k_function(X, kernel_fixed(2)))$key, c("iso", "theo"))
})

test_that("K is NA where its correction is undefined", {
  X <- uniform_pattern(50, square(1))
  K <- k_function(X, r = c(0, 0.6, 0.8), correction = c("iso", "trans", "border", "none"))
  expect_equal(unname(colSums(is.na(as.data.frame(K)))), c(0, 0, 1, 1, 2, 0))
})

test_that("bad arguments are refused", {
  X <- spatstat.data::cells
  for (r in list(0.1, c(0, NA), c(0, Inf), c(0.2, 0.1), c(-1, 0), c(0, 0), "a", seq_len(2e5))) {
    expect_refused(k_function(X, r = r), "r")
  }
  expect_refused(k_function(X, correction = "rigid"), "correction", "\"rigid\"")
  expect_refused(k_function(X, renormalise = NA), "renormalise")
  expect_refused(k_function(X, renormalize = FALSE), "argument", "Did you mean `renormalise`")
})

test_that("rmax sets the default distances", {
  X <- spatstat.data::cells
  expect_close(k_function(X, rmax = 0.1)$r, seq(0, 0.1, length.out = 513), 1e-12)
  expect_identical(max(pair_correlation(X, rmax = 0.1)$r), 0.1)
  expect_refused(k_function(X, r = 0:1, rmax = 1), "rmax")
})
