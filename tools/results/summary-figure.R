# The README's picture. It reads the results of `main` and `snapped`, so it comes last.
parts$readme <- function() {
  set.seed(seed)
  square <- spatstat.geom::square(810)
  X <- snap_points(simulate_lgcp(square, 20, 2, 1000 / 810^2), 45, 0.6)
  main <- read.csv("vignettes/results/main.csv")
  results <- rbind(main[1:14], read.csv("vignettes/results/snapped.csv"))
  results <- subset(results, scenario == "H.2" & partition == "grid" & prop == 0.6)
  medians <- results[match(c("MC", "MMC", "snapped"), results$method), ]
  dir.create("man/figures", showWarnings = FALSE)
  figure("man/figures/problem-and-cure.png", 9, 4, {
    par(mfrow = c(1, 2), mar = c(1, 0, 2, 0))
    plot(describe_duplicates(X), main = "60% of events snapped to a grid")
    par(mar = c(4, 4, 2, 1))
    r <- seq(0, 60, by = 0.1)
    fitted <- mapply(function(phi, sigma2) model_pcf(r, c(phi = phi, sigma2 = sigma2)),
                     c(20, medians$phi), c(2, medians$sigma2))
    style <- list(
      col = c("grey75", "black", "#D55E00", "#0072B2"), lty = c(1, 3, 2, 1), lwd = c(8, 2, 2, 2)
    )
    do.call(matplot, c(style, list(
      r, fitted, type = "l", ylim = c(1, 9), xlab = "Distance", ylab = "Pair correlation", las = 1,
      main = "Median fit of 1,000 such patterns", cex.main = 1
    )))
    labels <- c("Truth", "Usual fit", "mmc()", "fit_snapped()")
    do.call(legend, c(list("topright", labels, bty = "n"), style))
  })
}
