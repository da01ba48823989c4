skip_if_not_installed("mgcv")

height <- function(x, y) sinpi(x / 23) + cospi(y / 31)
stripe <- function(x, y) factor(letters[1 + x %/% 10 %% 10])
by_stripe <- c(-0.8, 0.5, 0, 0.9, -0.4, 0.2, -0.6, 0.7, -0.1, -0.4)
X <- withr::with_seed(1, rpoispp(win = square(100), function(x, y) {
  0.4 * exp(by_stripe[1 + pmin(x %/% 10, 9)] - 0.5 * height(x, y)^2)
}))
plain_fit <- function(formula) without_field(X, lambda = formula)
fit <- plain_fit(~ s(height) + s(stripe, bs = "re"))
pixels <- as.data.frame(pixellate(X, dimyx = 80))
pixels <- transform(pixels, height = height(x, y), stripe = stripe(x, y))

test_that("with the field held near zero, a smooth and groups are those of gam()", {
  peer <- mgcv::gam(value ~ s(height) + s(stripe, bs = "re"), poisson, pixels, method = "REML")
  values <- data.frame(height = seq(-1.6, 1.6, length.out = 10), stripe = letters[1:10])
  wanted <- predict(peer, values, type = "terms", se.fit = TRUE)
  # The ends of an interval need many draws.
  fit <- withr::with_seed(1, quietly(update(fit, ess = 1000, max_iter = 1000)))
  found <- predict(fit, values, type = "terms")
  expect_identical(found$term, rep(c("s(height)", "s(stripe)"), each = 10))
  expect_lt(max(abs(found$estimate - c(wanted$fit)) / c(wanted$se.fit)), 1)
  expect_close(median((found$upper - found$lower) / c(wanted$se.fit)), 2 * 1.96, 0.15)
  total <- predict(fit, values)
  expect_close(total$rate_ratio, exp(rowSums(matrix(found$estimate, 10))), 0.06)
  expect_named(coef(fit, "trend"), "(Intercept)")
})

test_that("plain terms are centred, and those of one covariate are added up", {
  curved <- plain_fit(~ height + I(height^2) + stripe)
  draws <- as.data.frame(curved)
  at_one <- draws$height * (1 - mean(pixels$height)) +
    draws$`I(height^2)` * (1 - mean(pixels$height^2))
  found <- predict(curved, data.frame(height = 1, stripe = c("a", "d")), type = "terms")
  expect_identical(unique(found$term), c("height + I(height^2)", "stripe"))
  expect_equal(found$estimate[-2], c(median(at_one), 0, median(draws$striped)), tolerance = 1e-3)
})

test_that("a spline's coefficients are not read as rate ratios", {
  spline <- plain_fit(~ splines::ns(height, 3))
  words <- paste(capture.output(summary(spline)), collapse = " ")
  expect_no_match(words, "multiplies")
  expect_match(words, "not\\s+rate\\s+ratios")
  # Its knots are those of the fit, however few the new values.
  one <- function(values) predict(spline, data.frame(height = values), type = "terms")$estimate[1]
  expect_equal(one(0.5), one(c(0.5, -1, 1.5)))
})

test_that("the effects are drawn with their limits, also from a saved fit", {
  saved <- unserialize(serialize(fit, NULL))
  drawn <- record_drawing(plot(saved, "effects"))
  rows <- subset(predict(saved, type = "terms"), term == "s(height)")
  expect_equal(drawn$C_polygon[[2]], exp(c(rows$lower, rev(rows$upper))))
  expect_length(drawn$C_segments[[1]], 10)
  skip_if_not_installed("ggplot2")
  expect_identical(nlevels(ggplot2::autoplot(saved, "effects")$data$panel), 2L)
})

test_that("a smooth can differ by group, or have two covariates", {
  side <- function(x, y) factor(ifelse(y > 50, "north", "south"))
  found <- predict(plain_fit(~ side + stripe + s(height, by = side, k = 5)), type = "terms")
  north <- subset(found, given == "side = north")
  expect_identical(unique(north$term), "side + s(height)")
  expect_gt(cor(north$estimate, -north$value^2), 0.95)
  surface <- plain_fit(~ s(x, y, k = 12))
  expect_identical(nrow(predict(surface, data.frame(x = 1:3, y = 50), type = "terms")), 3L)
})

test_that("smooths and values that cannot be used are refused", {
  expect_refused(plain_fit(~ te(x, y)), "lambda", "several penalties")
  expect_refused(plain_fit(~ s(height):stripe), "lambda", "of its own")
  expect_refused(plain_fit(~ height + s(height)), "lambda", "vary independently")
  expect_refused(plain_fit(~ s(height, bs = "re")), "lambda", "factor")
  expect_refused(plain_fit(~ s(round(height))), "lambda", "lower `k`")
  expect_refused(fit_snapped(X, NULL, lambda = ~ s(height)), "lambda", "fit_field")
  expect_refused(predict(fit, data.frame(stripe = "z"), type = "terms"), "newdata", "not seen")
  expect_refused(predict(fit, data.frame(height = 0)), "newdata", "stripe")
  expect_refused(predict(fit, data.frame(height = NA), type = "terms"), "newdata", "finite")
  expect_warning(
    predict(fit, data.frame(height = 9), type = "terms"), class = "spatmmc_warning_extrapolation"
  )
  s <- function(value) value^2
  expect_named(coef(plain_fit(~ s(height)), "trend"), c("(Intercept)", "s(height)"))
})

test_that("an interaction is added to its main effects", {
  crossed <- plain_fit(~ height * y)
  draws <- as.data.frame(crossed)
  found <- predict(crossed, data.frame(height = 0:1, y = 80), type = "terms")
  expect_identical(unique(found$term), "height + y + height:y")
  expect_equal(diff(found$estimate), median(draws$height + 80 * draws$`height:y`), tolerance = 0.05)
  expect_refused(predict(crossed, data.frame(height = 0), type = "terms"), "newdata", "lacks")
})

test_that("numbered groups are levels, and an ordered factor starts from its first", {
  id <- function(x, y) 10 * (1 + x %/% 10 %% 10)
  groups <- plain_fit(~ s(factor(id), bs = "re"))
  expect_identical(predict(groups, type = "terms")$level, paste(1:10 * 10))
  expect_refused(predict(groups, data.frame(id = 15)), "newdata", "not seen")
  band <- function(x, y) ordered(1 + x %/% 34)
  ranked <- plain_fit(~ band + height + I(height^2))
  expect_identical(predict(ranked, type = "terms")$estimate[1], 0)
  expect_no_match(paste(capture.output(summary(ranked)), collapse = " "), "multiplies")
  expect_refused(plain_fit(~ (1 | stripe)), "lambda", "bs = ")
})

test_that("a smooth can be dropped with its prior", {
  held <- quick_field(X, lambda = ~ s(height), eps = 10, priors = list("variance_s(height)" = 1:2))
  expect_named(coef(quietly(update(held, ~height)), "trend"), c("(Intercept)", "height"))
})
