# The model of the precision, and the marginal slopes.

# Independent events with a slope of 0.5, of which those where the wave is low tend to be snapped.
exact <- withr::with_seed(1, rpoispp(function(x, y) 0.4 * exp(0.5 * wave(x, y)), win = square(100)))
X <- withr::with_seed(2, snap_points(exact, 10, function(x, y) plogis(0.4 - 1.5 * wave(x, y))))
plain_fit <- function(...) without_field(X, 10, X$marks, ~wave, ...)
fit <- plain_fit()

test_that("both regressions are found through geocoding that depends on the covariate", {
  errors <- summary(fit)$coefficients[c("wave", "snapped_(Intercept)", "snapped_wave"), 1:2]
  expect_lt(max(abs(errors[, 1] - c(0.5, 0.4, -1.5)) / errors[, 2]), 3)
  expect_lt(max(errors[, 2] / c(0.5, 1, 1.5)), 0.1)
  # The end of an interval needs many draws.
  biased <- withr::with_seed(1, quietly(update(fit, precision = ~1, ess = 1000, max_iter = 1000)))
  expect_gt(confint(biased, "wave")[1], 0.55)
  expect_named(coef(fit, "trend"), c("(Intercept)", "wave"))
  expect_identical(names(coef(fit, "all"))[1:4], c("phi", "sigma2", "(Intercept)", "wave"))
  expect_named(coef(fit, "precision"), c("snapped_(Intercept)", "snapped_wave"))
  chances <- as.data.frame(predict(fit, type = "precision"))
  expect_lt(mean(abs(chances$value - plogis(0.4 - 1.5 * wave(chances$x, chances$y)))), 0.02)
})

test_that("imputed events lie where the snapped ones truly were", {
  mean_wave <- function(Y) mean(wave(Y$x, Y$y)[X$marks])
  imputed <- function(fit) {
    mean(vapply(withr::with_seed(1, impute_locations(fit, 20)), mean_wave, 0))
  }
  errors <- c(imputed(fit), imputed(plain_fit(precision = ~1))) - mean_wave(exact)
  expect_lt(abs(errors[1]), 0.04)
  expect_lt(abs(errors[1]), errors[2] / 2)
})

test_that("without clusters, the marginal slope and its error are glm()'s at the true places", {
  pixels <- as.data.frame(pixellate(exact, dimyx = 200))
  peer <- summary(glm(value ~ wave(x, y), poisson, pixels))$coefficients[2, 1:2]
  ours <- summary(without_field(exact, lambda = ~wave))
  expect_close(ours$marginal["wave", 1], peer[1], 0.01)
  expect_close(ours$marginal["wave", 2], peer[2], 0.2)
  expect_lt(abs(coef(fit, "marginal")[["wave"]] - peer[1]), 2 * peer[2])
})

test_that("for counts in polygons the marginal slope is glm()'s, with a wider interval", {
  scotland <- sf::st_read(shared_file("scotland_lip_cancer.gpkg"), quiet = TRUE)
  formula <- cases ~ AFF + offset(log(expected))
  fit <- quick_field(scotland, lambda = formula)
  peer <- glm(formula, poisson, scotland)
  expect_close(coef(fit, "marginal"), coef(peer), 0.01)
  expect_gt(diff(confint(fit, "marginal")[2, ]), 2 * diff(confint.default(peer)[2, ]))
})

test_that("the summary says when the two kinds of slope disagree", {
  # The risk rises towards the east, but steps down at the border of the eastern half.
  rate <- function(x, y) 0.02 * exp(x / 20 - (x > 50))
  east <- function(x, y) as.double(x > 50)
  Y <- withr::with_seed(1, rpoispp(rate, win = square(100)))
  stepped <- quick_field(Y, lambda = ~east, eps = 2.5)
  expect_lt(abs(coef(stepped, "trend")[["east"]] + 1), 0.4)
  expect_close(coef(stepped, "marginal")[["east"]], qlogis(mean(Y$x > 50)), 0.01)
  words <- function(fit) paste(capture.output(summary(fit)), collapse = " ")
  expect_match(words(stepped), "disagree\\s+for\\s+east")
  expect_no_match(words(fit), "disagree")
  expect_match(words(fit), "odds\\s+that\\s+an\\s+event\\s+is\\s+snapped")
})

test_that("a precision of its own survives saving and updating, and a wrong one is refused", {
  own <- local({
    north <- function(x, y) y / 100
    quick_field(X, 10, X$marks, precision = ~north, eps = 10)
  })
  again <- quietly(update(unserialize(serialize(own, NULL)), ~x))
  expect_named(coef(again, "precision"), c("snapped_(Intercept)", "snapped_north"))
  expect_refused(coef(plain_fit(precision = ~1), "precision"), "which", "no model of the precision")
  expect_refused(plain_fit(precision = "wave"), "precision")
  expect_refused(plain_fit(precision = ~ offset(x)), "precision", "offset")
  expect_refused(fit_field(X, 10, lambda = function(x, y) x + 1, precision = ~x), "precision")
  expect_match(with_remarks(fit_field(exact, precision = ~x, eps = 20))$remarks[1], "no effect")
})

test_that("a table can have either kind of slope, and odds ratios", {
  skip_if_not_installed("generics")
  table <- generics::tidy(fit, TRUE, exponentiate = TRUE, which = c("marginal", "precision"))
  expect_identical(table$component, rep(c("marginal", "precision"), each = 2))
  limits <- rbind(confint(fit, "marginal"), confint(fit, "precision"))
  expect_equal(table$conf.low, unname(exp(limits[, 1])))
})

test_that("fit_snapped() warns if the snapped share follows its covariates", {
  expect_warning(
    fit_snapped(X, 10, X$marks, ~wave) |> suppressWarnings("spatmmc_warning_no_clustering"),
    class = "spatmmc_warning_precision"
  )
  random <- withr::with_seed(1, snap_points(exact, 10, 0.6))
  expect_no_match(toString(with_remarks(fit_snapped(random, 10, lambda = ~wave))$remarks), "geocod")
})

test_that("a comparison stays one term beside a smooth, in the precision and with types", {
  skip_if_not_installed("mgcv")
  X <- withr::with_seed(1, snap_points(uniform_pattern(200, square(100)), 10, 0.5))
  baseline <- quietly(spatmmc:::field_problem(
    X, 10, lambda = ~ (x > 50) * type + s(y), by = rep(1:2, 100)
  ))$baseline
  expect_identical(rownames(baseline$trend$weights), c("(Intercept)", "x > 50TRUE"))
  expect_identical(rownames(baseline$own$weights), "x > 50TRUE:")
  expect_identical(baseline$regression$precision, "~(x > 50) + s(y)")
})
