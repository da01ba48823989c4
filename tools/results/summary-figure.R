# The README's picture, from the example data.
parts$readme <- function() {
  set.seed(seed)
  districts <- sf::st_read(spatmmc_example("districts"), quiet = TRUE)
  X <- suppressMessages(read_events(spatmmc_example("events"), districts))
  fit <- fit_field(X, districts, lambda = ~ offset(log(population)))
  phi <- coef(fit)[["phi"]]
  dir.create("man/figures", showWarnings = FALSE)
  figure("man/figures/overview.png", 10, 3, {
    layout(t(1:3), widths = c(1, 1.15, 0.9))
    par(mar = c(1, 0, 3, 0), cex = 0.75, cex.main = 1)
    plot(describe_duplicates(X), main = "The events, as recorded")
    plot(fit, main = "The risk per head")
    par(mar = c(4, 4.5, 3, 1))
    r <- seq(0, 25, by = 0.1)
    g <- model_pcf(r, coef(fit))
    plot(
      r, g, type = "l", lwd = 2, col = "#0072B2", las = 1, ylim = c(0.8, 1.05 * g[1]),
      xlab = "Distance from an event (km)", ylab = "Times likelier than usual",
      main = "The pair correlation"
    )
    abline(h = 1, lty = 3)
    arrows(0, 0.88, phi, 0.88, 0.05, code = 3, col = "#D55E00")
    text(phi, 0.88, "the range, phi", pos = 4, col = "#D55E00")
    text(0.5, g[1], "the peak, exp(sigma2)", pos = 4, col = "#D55E00")
  })
}
