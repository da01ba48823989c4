# Fields from fixed seeds, for bench/beside.R to compare. Any change to the sampler changes every
# draw, so each quantity is reduced to its posterior mean and the Monte Carlo error of that mean.
set.seed(1)
exact <- simulate_lgcp(square(810), 20, 2, function(x, y) exp(-7.0753 - 0.0018 * x + 0.0026 * y))
X <- snap_points(exact, 45, 0.6)
districts <- sf::st_read(real_data("afg_districts398.geojson"), quiet = TRUE)
events <- suppressMessages(read_events(real_data("ged_afghanistan_2008_2009.csv"), districts))
counties <- sf::st_read(system.file("shape/nc.shp", package = "sf"), quiet = TRUE)

# The parameters, and the log of the expected count in each of nine tiles of the window.
posterior_means <- function(fit) {
  draws <- as.matrix(as.data.frame(fit)[names(coef(fit, "all"))])
  is_scale <- colnames(draws) %in% names(fit$settings$priors)
  draws[, is_scale] <- log(draws[, is_scale])
  mean_and_error <- function(x) {
    c(mean(x), posterior::mcse_mean(matrix(x, ncol = fit$settings$chains)))
  }
  tiles <- lapply(tiles(quadrats(Window(fit), 3)), function(tile) {
    if (is.null(attr(Window(fit), "spatmmc_projection"))) sf::st_as_sfc(tile) else
      sf::st_geometry(to_sf(tile, like = fit$X))
  })
  counts <- predict(fit, do.call(c, unname(tiles)))
  # The mean uses every draw. A map is taken to be worth one independent draw in four.
  spread <- log(counts$upper / counts$lower) / 3.92
  of_tiles <- rbind(log(counts$count), spread / sqrt(nrow(draws) / 4))
  cbind(apply(draws, 2, mean_and_error), `colnames<-`(of_tiles, paste("tile", seq_along(spread))))
}

cases <- alist(
  square = fit_field(X, 45, ess = 400),
  "square, slopes" = fit_field(X, 45, lambda = ~ x + y, ess = 400),
  "Afghanistan, with a nugget" = fit_field(events, districts, eps = 15, ess = 400),
  "counts, per head" = fit_field(
    counties, lambda = SID74 ~ I(NWBIR74 / BIR74) + offset(log(BIR74)), eps = 15, ess = 400
  )
)
lapply(cases, function(case) {
  set.seed(2)
  posterior_means(suppressMessages(suppressWarnings(eval(case))))
})
