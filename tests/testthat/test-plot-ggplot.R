skip_if_not_installed("ggplot2")

X <- snap_to_grid(lgcp_pattern(1), 45, 1)
fit <- fit_snapped(X, 45)

drawn <- function(plot, geom) {
  withr::local_pdf(NULL)
  testthat::expect_no_warning(print(plot))
  is_wanted <- vapply(plot$layers, function(layer) inherits(layer$geom, geom), NA)
  ggplot2::layer_data(plot, which(is_wanted)[1])
}

test_that("a fit's and a curve's plots hold the model's curve", {
  curve <- pcf_snapped(X, 45, level = 0.95)
  for (plot in list(ggplot2::autoplot(fit), ggplot2::autoplot(curve, fit = fit))) {
    model <- subset(drawn(plot, "GeomPath"), colour == "#0072B2")
    undo <- if (is.null(plot$scales$get_scales("y"))) identity else function(log) 10^log
    expect_close(undo(model$y), fitted_pcf(fit)(undo(model$x)), 1e-9)
  }
  contrast <- mmc(lgcp_pattern(1))
  model <- subset(drawn(ggplot2::autoplot(contrast), "GeomPath"), colour == "#0072B2")
  expect_close(model$y[-1], fitted_k(contrast)(model$x[-1]), 1e-6)
  attr(curve, "ylab") <- quote(h(r))
  expect_refused(ggplot2::autoplot(curve), "object")
})

test_that("a map has the field's values, and lines up with sf layers", {
  districts <- example_districts()
  field <- quick_field(example_events(), districts, eps = 8)
  plot <- ggplot2::autoplot(field, "exceedance", threshold = 1.5)
  expect_setequal(plot$data$value, na.omit(c(exceedance(field, 1.5)$v)))
  pixels <- drawn(plot, "GeomRaster")
  expect_silent(plot <- plot + ggplot2::geom_sf(data = districts, fill = NA))
  box <- sf::st_bbox(ggplot2::layer_data(plot, length(plot$layers))$geometry)
  expect_lt(max(abs(box - c(min(pixels$x), min(pixels$y), max(pixels$x), max(pixels$y)))), 8000)
  plain <- readRDS(test_path("fixtures", "field-v1.rds"))
  expect_false(anyNA(drawn(ggplot2::autoplot(plain, "mean"), "GeomRaster")$fill))
})

test_that("the tables, fits and tests in time and space have plots too", {
  withr::local_seed(1)
  dated <- transient_pattern(1)
  table <- quietly(near_repeat(dated, nsim = 0))
  cells <- drawn(ggplot2::autoplot(table), "GeomText")
  expect_identical(cells$label[order(cells$y, cells$x)], sprintf("%.2f", table$ratio))
  transient <- quietly(fit_spacetime(dated, nsim = 0))
  expect_identical(nlevels(drawn(ggplot2::autoplot(transient), "GeomPath")$PANEL), 2L)
  test <- test_clustering(X, 45, nsim = 19)
  expect_close(10^drawn(ggplot2::autoplot(test), "GeomRibbon")$ymax, test$curves$upper, 1e-9)
  check <- goodness_of_fit(fit, 19)
  band <- drawn(ggplot2::autoplot(check, scale = "K"), "GeomRibbon")
  expect_close(band$ymax, check$curves$upper, 0)
})

test_that("a map of islands keeps its pixels in place, and the sea empty", {
  islands <- union.owin(square(10), owin(c(30, 40), c(20, 30)))
  field <- quick_field(uniform_pattern(100, islands), eps = 2)
  pixels <- drawn(ggplot2::autoplot(field), "GeomRaster")
  land <- pixels[pixels$fill != "transparent", ]
  wanted <- as.data.frame(predict(field))
  expect_equal(c(land$x, land$y), c(wanted$x, wanted$y))
  expect_equal(pixels$xmax - pixels$xmin, rep(2, nrow(pixels)))
})
