skip_on_cran()
skip_if_not_installed("sf")

fit <- quick_field(dated_pattern(), period = "year", eps = 10)
halves <- sf::st_sf(name = c("West", "East"), geometry = square_districts(2:1))
wanted <- predict(fit, halves, time = 2011:2015)
wanted <- wanted[order(wanted$name != "West"), ]

test_that("each polygon has a titled panel, with steps on real dates and the forecast apart", {
  drawn <- record_drawing(plot(fit, "course", newdata = halves, time = 2015))
  bands <- drawn[names(drawn) == "C_polygon"]
  tops <- unlist(lapply(bands, function(band) rev(band[[2]])[seq(1, length(band[[2]]) / 2, 2)]))
  expect_close(tops, wanted$upper, 0.02)
  expect_equal(range(bands[[2]][[1]]), as.double(as.Date(c("2015-01-01", "2016-01-01"))))
  expect_false(identical(bands[[1]][[3]], bands[[2]][[3]]))
  expect_identical(unname(unlist(lapply(drawn[names(drawn) == "C_title"], `[[`, 1))), halves$name)
})

test_that("ggplot2 draws the same course", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  plot <- ggplot2::autoplot(fit, "course", newdata = halves, time = 2015)
  expect_close(plot$data$estimate, rep(wanted$count, each = 2), 0.02)
  expect_s3_class(plot$data$x, "Date")
  expect_silent(print(plot))
  expect_identical(levels(plot$data$panel), halves$name)
})

test_that("no argument is ignored in silence, and the device is left as it was", {
  withr::local_pdf(NULL)
  before <- graphics::par("mfrow", "mar", "oma", "cex")
  unused <- function(code, name) expect_warning(code, name, class = "spatmmc_warning_unused")
  unused(plot(fit, "course", versus = 2011), "versus")
  unused(plot(fit, "course", breaks = 1:2), "breaks")
  unused(plot(fit, "course", threshold = 3), "threshold")
  unused(plot(fit, time = 2011, newdata = halves), "newdata.*course")
  unused(plot(fit, time = 2011, level = 0.5), "level")
  unused(plot(fit, time = 2011, interval = "prediction"), "interval")
  expect_identical(graphics::par("mfrow", "mar", "oma", "cex"), before)
  withr::local_pdf(NULL, width = 2, height = 2)
  expect_refused(plot(fit, "course", newdata = square_districts(5)), "newdata", "Enlarge")
})
