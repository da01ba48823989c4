# A star-shaped polygon with a hole and an island, and events that include its vertices and the
# middles of its edges.
random_case <- function(seed) {
  withr::local_seed(seed)
  star <- function(n, x, radius, sense = 1) {
    angles <- sense * 2 * pi * (seq_len(n) + stats::runif(n, -0.3, 0.3)) / n
    radii <- radius * stats::runif(n, 0.5, 1)
    list(x = x + radii * cos(angles), y = radii * sin(angles))
  }
  rings <- list(star(sample(6:30, 1), 0, 10), star(5, 0, 3, -1), star(4, 13, 2))
  window <- spatstat.geom::owin(poly = rings, check = FALSE)
  inner <- spatstat.random::runifpoint(60, window)
  on_edge <- function(axis) c(rings[[1]][[axis]][1:3], mean(rings[[1]][[axis]][4:5]))
  X <- spatstat.geom::ppp(
    c(on_edge("x"), inner$x), c(on_edge("y"), inner$y), window = window, check = FALSE
  )
  X[c(seq_len(X$n), sample(X$n, 25, replace = TRUE))]
}
corrections <- c("isotropic", "translation", "none")
r <- seq(0, 7, length.out = 41)

test_that("K never decreases, and is invariant to order, shift, rotation and unit", {
  for (seed in 1:15) {
    X <- random_case(seed)
    k <- function(X, unit = 1) {
      K <- k_function(X, kernel_adaptive(4 * unit), r * unit, c(corrections, "border"))
      as.matrix(as.data.frame(K)[-(1:2)]) / unit^2
    }
    expect_true(all(diff(k(X)[, 1:3]) >= 0))
    for (other in list(k(X[rev(seq_len(X$n))]), k(shift(X, c(-4e4, 3e5))), k(rotate(X, seed)))) {
      expect_close(other, k(X), 1e-6)
    }
    expect_close(k(rescale(X, 1e-3), 1000), k(X), 1e-8)
  }
})

test_that("collapsed duplicates and exact edge weights equal integration over raw events", {
  angles <- 2 * pi * (1:4000 - 0.37) / 4000
  for (seed in 1:4) {
    X <- random_case(seed)
    distances <- pairdist(X)
    close <- which(distances > 0 & distances <= 3, arr.ind = TRUE)
    weights <- array(1, dim(distances))
    weights[close] <- pmin(100, 1 / apply(close, 1, function(pair) {
      d <- distances[pair[1], pair[2]]
      mean(inside.owin(X$x[pair[1]] + d * cos(angles), X$y[pair[1]] + d * sin(angles), X$window))
    }))
    expect_close(k_function(X, r = 0:3)$iso, brute_force_k(X, 0:3, weights), 1e-3)
  }
})

test_that("snapping, jittering and redistributing keep every event in the window", {
  for (seed in 1:15) {
    X <- random_case(seed)
    withr::local_seed(seed)
    sites <- runifpoint(7, X$window)
    moved <- list(
      snap_points(X, runif(1, 1, 30)), snap_points(X, sites),
      jitter_duplicates(X, runif(1, 0.1, 30)),
      redistribute_duplicates(X, runif(1, 1, 30)), redistribute_duplicates(X, sites)
    )
    for (Y in moved) {
      expect_identical(Y$n, X$n)
      expect_true(all(inside.owin(Y, w = X$window) | bdist.points(Y) < 1e-12))
    }
  }
})
