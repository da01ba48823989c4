fit <- mmc(spatstat.data::chorley, partition = 0.1)

test_that("a fit prints and summarises", {
  expect_named(coef(fit), c("phi", "sigma2"))
  expect_snapshot(fit)
  expect_snapshot(summary(fit, nsim = 0))
  expect_output(print(quietly(mmc(spatstat.data::cells))), "Warning: The fit finds no clustering")
})

test_that("the plot shades the range below delta, and draws both curves", {
  drawing <- record_drawing(plot(fit, main = "Chorley"))
  expect_lte(drawing$C_rect[[1]], 0)
  expect_equal(drawing$C_rect[[3]], delta_thirds(0.1))
  curves <- lapply(drawing[names(drawing) == "C_plotXY"], function(call) call[[1]]$y)
  K <- k_function(spatstat.data::chorley)
  expect_equal(curves[[4]], K$iso)
  expect_close(curves[[3]], lgcp_k_series(K$r, coef(fit)[[1]], coef(fit)[[2]]), 1e-9)
  expect_identical(drawing$C_title[[1]], "Chorley")
})

test_that("a fit is stored whole, and one from the future is refused", {
  expect_identical(unserialize(serialize(fit, NULL)), fit)
  fit$format_version <- 99L
  expect_refused(coef(fit), "format", "Update spatmmc")
})
