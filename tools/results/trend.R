# kernel_auto() on three trends in the paper's square. Its rule was chosen on other seeds.
trend_means <- function() {
  bump <- function(x, y, at, width) exp(-((x - at[1])^2 + (y - at[2])^2) / (2 * width^2))
  shapes <- list(
    flat = function(x, y) 1 + 0 * x, slope = function(x, y) exp(2.5 * x / 810),
    towns = function(x, y) 0.1 + bump(x, y, c(250, 250), 110) + 0.7 * bump(x, y, c(600, 550), 90)
  )
  lapply(shapes, function(shape) {
    image <- spatstat.geom::as.im(shape, spatstat.geom::square(810), dimyx = 256)
    image * 1000 / (mean(image) * 810^2)
  })
}

parts$trend <- function() {
  means <- trend_means()
  designs <- merge(
    data.frame(phi = c(20, 10, 35), sigma2 = c(2, 2.5, 1.2)), data.frame(trend = names(means))
  )
  recipes <- list(
    true = function(trend) if (trend != "flat") means[[trend]],
    auto = function(trend) kernel_auto(), adaptive = function(trend) kernel_adaptive()
  )
  rows <- lapply(names(recipes), function(recipe) {
    scenarios <- do.call(rbind, Map(function(phi, sigma2, trend) {
      study_scenarios(
        paste(trend, phi), spatstat.geom::square(810), c(phi = phi, sigma2 = sigma2),
        means[[trend]], 45, 0.6, lambda = recipes[[recipe]](trend)
      )
    }, designs$phi, designs$sigma2, designs$trend))
    fits <- study(paste0("trend-", recipe), scenarios, methods = c("MMC", "snapped"), nsim = 200)
    columns <- c("scenario", "method", "fits", "failed", "collapsed", "phi", "sigma2", "error")
    cbind(lambda = recipe, as.data.frame(summary(fits))[columns])
  })
  store(do.call(rbind, rows), "trend")
}

parts$`trend-coverage` <- function() {
  means <- trend_means()
  cases <- data.frame(trend = c(names(means), "towns"), method = rep(c("snapped", "MMC"), c(3, 1)))
  rows <- Map(function(trend, method) {
    limits <- repeated(paste("trend-coverage", trend, method, sep = "-"), 200, function() {
      X <- snap_points(simulate_lgcp(spatstat.geom::square(810), 20, 2, means[[trend]]), 45, 0.6)
      estimator <- if (method == "MMC") mmc else fit_snapped
      limits_of(estimator(X, partition = 45, lambda = kernel_auto()))
    })
    cbind(trend, method, coverage_of(limits, c(20, 2)))
  }, cases$trend, cases$method)
  store(do.call(rbind, rows), "trend-coverage")
}
