# The paper's sum over raw events, given a matrix of edge weights.
brute_force_k <- function(X, r, weights = 1, lambda = NULL) {
  distances <- spatstat.geom::pairdist(X)
  diag(distances) <- Inf
  area <- spatstat.geom::area(X$window)
  terms <- if (is.null(lambda)) {
    weights * area / (X$n * (X$n - 1)) + array(0, dim(distances))
  } else {
    weights / outer(lambda, lambda) / area
  }
  vapply(r, function(r) sum(terms[distances <= r]), 0)
}

# The exact overlap of a mask with its shift: pixel against pixel.
mask_translation_weights <- function(X) {
  mask <- X$window
  inside <- which(mask$m, arr.ind = TRUE)
  lags_x <- outer(inside[, 2], inside[, 2], "-")
  lags_y <- outer(inside[, 1], inside[, 1], "-")
  share <- Vectorize(function(i, j) {
    across <- pmax(0, 1 - abs(lags_x - (X$x[i] - X$x[j]) / mask$xstep))
    up <- pmax(0, 1 - abs(lags_y - (X$y[i] - X$y[j]) / mask$ystep))
    sum(across * up) / nrow(inside)
  })
  pmin(1 / outer(seq_len(X$n), seq_len(X$n), share), 100)
}

lgcp_k_series <- function(r, phi, sigma2) {
  k <- 1:200
  coefficients <- exp(k * log(sigma2) - lgamma(k + 1)) * (phi / k)^2
  vapply(r, function(r) pi * r^2 + 2 * pi * sum(coefficients * stats::pgamma(k * r / phi, 2)), 0)
}

contrast_at <- function(K, delta, phi, sigma2, q = 1 / 4, p = 2) {
  used <- K$r >= delta
  mean(abs(K[[3]][used]^q - lgcp_k_series(K$r[used], phi, sigma2)^q)^p)
}

gaussian_terms <- function(at, X, bandwidths) {
  bandwidths <- matrix(bandwidths, length(at$x), X$n, byrow = TRUE)
  stats::dnorm(outer(at$x, X$x, "-"), sd = bandwidths) *
    stats::dnorm(outer(at$y, X$y, "-"), sd = bandwidths)
}

rectangle_mass <- function(at, window, bandwidths) {
  along <- function(range, at) {
    stats::pnorm(range[2], at, bandwidths) - stats::pnorm(range[1], at, bandwidths)
  }
  along(window$xrange, at$x) * along(window$yrange, at$y)
}
