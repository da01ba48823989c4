bei <- spatstat.data::bei
fit <- mmc(bei, lambda = ~elev, data = spatstat.data::bei.extra, model = "thomas")

test_that("update() changes arguments and the formula", {
  direct <- mmc(
    bei, delta = 5, lambda = ~ elev + grad, data = spatstat.data::bei.extra, model = "thomas"
  )
  expect_identical(coef(update(fit, ~ . + grad, delta = 5), "all"), coef(direct, "all"))
  expect_refused(update(fit, 5), "argument")
})

test_that("update() keeps the values that the fit was made with", {
  elev <- spatstat.data::bei.extra$grad
  made_inside <- function(elev, reach) mmc(bei, lambda = ~elev, model = "thomas", rmax = reach)
  inner <- made_inside(spatstat.data::bei.extra$elev, 125)
  expect_identical(coef(update(inner), "all"), coef(fit, "all"))
  both <- mmc(bei, lambda = ~., data = spatstat.data::bei.extra, model = "thomas")
  expect_identical(coef(update(both, ~ . - grad), "all"), coef(fit, "all"))
  expect_refused(update(mmc(bei, lambda = kernel_fixed(200)), ~ . + x), "lambda")
})

test_that("tables hold the coefficients", {
  skip_if_not_installed("generics")
  expect_identical(as.data.frame(fit)$term, c("kappa", "scale", "(Intercept)", "elev"))
  tidied <- withr::with_seed(1, generics::tidy(fit, conf.int = TRUE, nsim = 20))
  expect_equal(tidied$conf.low, unname(withr::with_seed(1, confint(fit, "all", nsim = 20))[, 1]))
  expect_equal(
    generics::glance(fit)[c("nobs", "contrast")], data.frame(nobs = 3604L, contrast = fit$contrast)
  )
})

test_that("spatstat's generics work on a fit", {
  skip_if_not_installed("spatstat.model")
  expected <- pi * 100 + (1 - exp(-100 / (4 * coef(fit)[["scale"]]^2))) / coef(fit)[["kappa"]]
  expect_equal(spatstat.model::Kmodel(fit)(10), expected)
  expect_identical(spatstat.model::pcfmodel(fit)(10), fitted_pcf(fit)(10))
})

test_that("envelope() simulates the fitted model, with its trend", {
  withr::local_seed(1)
  trend <- predict(fit)
  band <- envelope(
    fit, k_function, nsim = 60, lambda = trend, renormalise = FALSE, r = c(0, 5, 20, 60),
    savefuns = TRUE, verbose = FALSE
  )
  curves <- as.matrix(as.data.frame(attr(band, "simfuns"))[-1, -1])
  expect_mean(curves, fitted_k(fit)(c(5, 20, 60)))
  expect_equal(cbind(band$lo, band$hi)[-1, ], t(apply(curves, 1, range)), ignore_attr = TRUE)
})

test_that("a fit works in another R process", {
  skip_on_cran()
  paths <- replicate(2, tempfile())
  withr::defer(unlink(paths))
  snapped <- fit_snapped(snap_to_grid(bei, 50, 0.6), 50, lambda = ~x)
  saveRDS(list(fit, snapped), paths[1])
  use <- quote(function(fit) {
    set.seed(1)
    refit <- update(fit, rmax = 90, lambda = ~y, data = NULL)
    list(confint(fit, nsim = 20), predict(fit)$v, coef(refit))
  })
  script <- withr::local_tempfile(lines = c(
    "library(spatmmc)", "use <-", deparse(use), "paths <- commandArgs(TRUE)",
    "saveRDS(lapply(readRDS(paths[1]), use), paths[2])"
  ))
  system2(file.path(R.home("bin"), "Rscript"), shQuote(c(script, paths)))
  withr::local_preserve_seed()
  expect_identical(readRDS(paths[2]), lapply(list(fit, snapped), eval(use)))
})

test_that("a fit gives its window, its unit and its intensity at the events", {
  X <- spatstat.data::chorley
  fit <- mmc(X, delta = 0.1)
  expect_identical(list(Window(fit), as.owin(fit), fit$delta), list(X$window, X$window, 0.1))
  expect_identical(unitname(fit), unitname(X))
  expect_close(fitted(fit), rep(X$n / area(X), X$n), 1e-12)
})

test_that("update() takes the usual idioms, and keeps the formula's functions", {
  bent <- local({
    bend <- function(x) (x / 1000)^2
    cuts <- c("south", "north")
    mmc(bei, lambda = ~ bend(x) + cut(y, 2, labels = cuts), rmax = 120)
  })
  bend <- function(x) sin(x / 100)
  wave <- function(y) sin(y / 50)
  expect_identical(coef(update(bent, rmax = 100), "trend"), coef(bent, "trend"))
  direct <- mmc(bei, lambda = ~ I((x / 1000)^2) + cut(y, 2) + wave(y), rmax = 120)
  for (refit in list(update(bent, . ~ . + wave(y)), update(bent, formula. = ~ . + wave(y)))) {
    expect_equal(unname(coef(refit, "all")), unname(coef(direct, "all")))
  }
  expect_null(update(bent, rmax = NULL, evaluate = FALSE)$rmax)
  expect_identical(update(fit, model = NULL)$model$name, "lgcp")
  expect_identical(deparse(formula(fit)), "~elev")
  expect_refused(update(fit, n ~ .), "lambda", "no response")
})

test_that("envelope() draws as many patterns as spatstat asks for", {
  withr::local_seed(1)
  fit <- mmc(spatstat.data::redwood, model = "thomas")
  band <- function(...) envelope(fit, nsim = 3, ..., savepatterns = TRUE, verbose = FALSE)
  patterns <- attr(band(global = TRUE, nsim2 = 11), "simpatterns")
  expect_length(unique(lapply(patterns, coords)), 14)
  expect_identical(attr(band(simulate = patterns), "simpatterns")[[2]], patterns[[2]])
  expect_identical(max(band(rmax = 0.1)$r), 0.1)
  expect_identical(attr(envelope(fit, nsim = 3, verbose = FALSE), "einfo")$Yname, "fit")
})

test_that("a formula that is written anew sees the values that its names have now", {
  degree <- 1
  first <- mmc(bei, lambda = ~ poly(x, degree))
  degree <- 3
  expect_identical(
    coef(update(first, lambda = ~ poly(x, degree)), "trend"),
    coef(mmc(bei, lambda = ~ poly(x, degree)), "trend")
  )
  expect_equal(
    unname(coef(update(first, ~ . + y), "trend")),
    unname(coef(mmc(bei, lambda = ~ poly(x, 1) + y), "trend"))
  )
  expect_null(update(fit, lambda = kernel_auto(), evaluate = FALSE)$data)
  expect_refused(update(fit, window = square(1)), "window", "`X`")
})
