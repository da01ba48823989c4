X <- snap_to_grid(lgcp_pattern(1), 45, 1)
fit <- fit_snapped(X, 45)

has_curve <- function(drawing, curve) {
  follows <- function(xy) length(xy$x) > 50 && isTRUE(all.equal(xy$y, curve(xy$x)))
  any(vapply(drawing[names(drawing) == "C_plotXY"], function(call) follows(call[[1]]), TRUE))
}

test_that("a curve's plot has the model's curve, and marks what the cells hide", {
  g <- pcf_snapped(X, 45, level = 0.95)
  expect_identical(attr(g, "resolved"), 22.5)
  expect_true(has_curve(record_drawing(plot(g, recorded = TRUE, fit = fit)), fitted_pcf(fit)))
  expect_identical(record_drawing(plot(g))$C_rect[[3]], 22.5)
  on_l <- function(r) sqrt(fitted_k(fit)(r) / pi) - r
  expect_true(has_curve(record_drawing(plot(k_snapped(X, 45), fit = list(LGCP = fit))), on_l))
})

test_that("a field's K is the integral of its pair correlation", {
  field <- readRDS(test_path("fixtures", "field-v1.rds"))
  g <- function(r) 2 * pi * r * spatmmc:::curve_of(field, r, "pcf")
  expect_close(spatmmc:::curve_of(field, 0.2, "K"), integrate(g, 0, 0.2)$value, 1e-4)
})

test_that("a fit's plot is that picture, or its pairs", {
  expect_true(has_curve(record_drawing(plot(fit)), fitted_pcf(fit)))
  expect_match(record_drawing(plot(fit, show = "pairs"))$C_title[[3]], "Recorded distance")
})

test_that("a formula, or spatstat's arithmetic, gets spatstat's plot", {
  k <- k_snapped(X, 45)
  root <- function(r) sqrt(as.function(k)(r))
  expect_true(has_curve(record_drawing(plot(k, sqrt(.) ~ r)), root))
  expect_true(has_curve(record_drawing(plot(eval.fv(sqrt(k)))), root))
  expect_refused(plot(k, . ~ r, recorded = TRUE), "fmla")
})
