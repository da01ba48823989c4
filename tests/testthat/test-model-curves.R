lgcps <- list(
  list(covariance = "exponential", rho = function(x) exp(-x)),
  list(covariance = "gauss", rho = function(x) exp(-x^2)),
  list(covariance = "stable", alpha = 0.4, rho = function(x) exp(-x^0.4)),
  list(covariance = "gencauchy", alpha = 1.5, beta = 3, rho = function(x) (1 + x^1.5)^-2)
)
for (nu in c(0.15, 1, 7.3)) {
  lgcps <- c(lgcps, list(list(covariance = "matern", nu = nu, rho = local({
    nu <- nu
    function(x) 2^(1 - nu) / gamma(nu) * (x * sqrt(2 * nu))^nu * besselK(x * sqrt(2 * nu), nu)
  }))))
}
clusters <- c(thomas = "Thomas", matclust = "MatClust", cauchy = "Cauchy", vargamma = "VarGamma")
r <- c(0.02, 0.3, 1, 2.5, 4, 30)

integrate_k <- function(g) {
  piece <- function(from, to) {
    integrate(function(s) 2 * pi * s * g(s), from, to, rel.tol = 1e-11)$value
  }
  cumsum(mapply(piece, c(0, head(r, -1)), r))
}

test_that("each LGCP's g is its formula, and its K an independent quadrature", {
  for (case in lgcps) {
    ours <- function(curve, sigma2) {
      do.call(curve, c(list(r, c(phi = 2, sigma2 = sigma2)), case[names(case) != "rho"]))
    }
    for (sigma2 in c(0.5, 8)) {
      g <- function(s) exp(sigma2 * case$rho(s / 2))
      expect_close(ours(model_pcf, sigma2), g(r), 1e-10)
      expect_close(ours(model_k, sigma2), integrate_k(g), 1e-7)
    }
  }
})

test_that("each cluster model's g is spatstat's, and its K the integral of g", {
  truth <- c(kappa = 0.05, scale = 2)
  for (model in names(clusters)) {
    info <- spatstatClusterModelInfo(clusters[[model]])
    shape <- info$resolveshape(nu = -0.25)$margs
    peer <- info$pcf(info$checkpar(truth, TRUE), r, funaux = info$funaux, margs = shape)
    expect_close(model_pcf(r, truth, model), peer, 1e-9)
    expect_close(
      model_k(r, truth, model), integrate_k(function(s) model_pcf(s, truth, model)), 1e-7
    )
  }
})

test_that("each simulator's mean K is its own theory's", {
  skip_on_cran()
  withr::local_seed(1)
  window <- owin(c(0, 16), c(0, 6))
  trend <- function(x, y) 2 + 0.2 * x
  lags <- c(0.1, 0.4, 1, 2)
  expect_theory <- function(patterns, theory) {
    k <- function(X) k_function(X, trend, lags, "translation", renormalise = FALSE)$trans
    expect_mean(rbind(vapply(patterns, k, lags), vapply(patterns, npoints, 0)), c(theory, 345.6))
  }
  for (case in lgcps[c(2, 4, 6)]) {
    shape <- case[names(case) != "rho"]
    expect_theory(
      do.call(simulate_lgcp, c(list(window, 0.5, 1, trend, 400), shape)),
      do.call(model_k, c(list(lags, c(phi = 0.5, sigma2 = 1)), shape))
    )
  }
  expect_theory(
    simulate_lgcp(window, 0.5, 1, trend, 400, covariance = "stable", alpha = 1.4),
    model_k(lags, c(phi = 0.5, sigma2 = 1), covariance = "stable", alpha = 1.4)
  )
  for (model in names(clusters)) {
    expect_theory(
      simulate_cluster(window, 0.5, 0.3, trend, 400, model),
      model_k(lags, c(kappa = 0.5, scale = 0.3), model)
    )
  }
})

test_that("no model's contrast is worse than kppm's, and the estimates agree", {
  skip_on_cran()
  skip_if_not_installed("spatstat.model")
  for (X in list(spatstat.data::redwood, spatstat.data::bei)) {
    for (model in names(clusters)) {
      for (statistic in c("K", "pcf")) {
        fit <- mmc(X, model = model, statistic = statistic)
        curve <- if (statistic == "K") k_function(X) else pair_correlation(X)
        # clusterfit() does not know spatstat's own name for the pair correlation.
        attr(curve, "fname") <- statistic
        start <- coef(fit) * c(1.3, 0.8)
        peer <- spatstat.model::clusterfit(
          curve, clusters[[model]], intensity(X), start, statistic = statistic,
          rmin = if (statistic == "K") 0 else curve$r[2], rmax = max(curve$r)
        )
        theory <- if (statistic == "K") model_k else model_pcf
        contrast <- function(parameters) {
          mean((curve$iso^0.25 - theory(curve$r, parameters, model)^0.25)^2, na.rm = TRUE)
        }
        expect_close(fit$contrast, contrast(coef(fit)), 1e-9)
        expect_lte(fit$contrast, contrast(peer$clustpar))
        expect_close(coef(fit), peer$clustpar, 0.01)
      }
    }
  }
})

test_that("no covariance's contrast is worse than that of spatstat's optimiser", {
  skip_if_not_installed("spatstat.model")
  for (X in list(spatstat.data::redwood, spatstat.data::bei)) {
    K <- k_function(X)
    for (case in lgcps[c(1:4, 6)]) {
      shape <- case[names(case) != "rho"]
      fit <- do.call(mmc, c(list(X), shape))
      theory <- function(par, rvals, ...) {
        if (any(par <= 0)) rvals * Inf else do.call(model_k, c(list(rvals, par), shape))
      }
      peer <- spatstat.model::mincontrast(
        K, theory, coef(fit) * 1.2, ctrl = list(q = 1 / 4, p = 2, rmin = 0, rmax = max(K$r))
      )
      expect_lte(fit$contrast, peer$opt$value)
      expect_close(coef(fit), peer$par, 0.01)
    }
  }
})

test_that("through the snapping, every model is recovered, with intervals as wide as its errors", {
  skip_on_cran()
  withr::local_seed(2)
  # The ranges are short beside the window. A long one is partly lost in the count, snapped or not.
  choices <- c(
    lapply(names(clusters), function(model) list(model = model)),
    lapply(lgcps[c(2, 4, 6)], function(case) case[names(case) != "rho"]),
    list(list(covariance = "stable", alpha = 1.4))
  )
  for (choice in choices) {
    is_lgcp <- is.null(choice$model)
    truth <- if (is_lgcp) c(phi = 2.5, sigma2 = 1.5) else c(kappa = 0.02, scale = 1.2)
    design <- do.call(study_scenarios, c(list("a", square(100), truth, 0.1, 3, 0.6), choice))
    rows <- run_study(design, 100, methods = "snapped")[names(truth)]
    expect_close(vapply(rows, median, 0), truth, 0.2)

    simulator <- if (is_lgcp) simulate_lgcp else simulate_cluster
    X <- snap_points(do.call(simulator, c(list(square(100)), truth, lambda = 0.1, choice)), 3, 0.6)
    fit <- quietly(do.call(fit_snapped, c(list(X, 3), choice)))
    # From the truth, the refits repeat the study.
    fit$coefficients <- truth
    limits <- quietly(confint(fit, level = 0.8))
    errors <- mapply(function(found, true) quantile(abs(log(found / true)), 0.8), rows, truth)
    expect_lt(max(abs(log(log(limits[, 2] / limits[, 1]) / (2 * errors)))), log(1.7))
  }
})

test_that("a change of unit rescales a cluster model, and its bounds hold", {
  X <- spatstat.data::redwood
  fit <- mmc(X, model = "thomas")
  expect_close(coef(mmc(rescale(X, 1e-3), model = "thomas")), coef(fit) * c(1e-6, 1e3), 1e-5)
  expect_warning(held <- update(fit, upper = c(kappa = 10)), "kappa = 10 sits on its upper")
  expect_equal(coef(held)[["kappa"]], 10)
})

test_that("a model that is not fully named is refused", {
  X <- spatstat.data::redwood
  expect_refused(mmc(X, covariance = "matern"), "nu", "needs `nu`")
  expect_refused(mmc(X, covariance = "stable", alpha = 3), "alpha")
  expect_refused(mmc(X, nu = 1), "nu", "no parameter")
  expect_refused(mmc(X, model = "thomas", covariance = "gauss"), "covariance")
  expect_refused(model_k(1, c(phi = 1, sigma2 = 1), "thomas"), "parameters")
})
