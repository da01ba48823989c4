# The accuracy of fit_field() with its defaults. Its priors were chosen on other seeds.

# A fit's estimates and limits, in the order of `limits_of()`.
field_outcome <- function(fit) {
  c(limits_of(fit), coef(fit), is_converged = fit$diagnosis != "not_converged")
}

# Random districts on the square, with the `mean` of an image over each.
random_districts <- function(count, image) {
  sites <- spatstat.random::runifpoint(count, spatstat.geom::square(810))
  points <- sf::st_cast(sf::st_sfc(sf::st_multipoint(cbind(sites$x, sites$y))), "POINT")
  square <- sf::st_as_sfc(sites$window)
  shapes <- sf::st_intersection(sf::st_cast(sf::st_voronoi(sf::st_union(points), square)), square)
  pixels <- spatstat.geom::as.ppp(as.data.frame(image), sites$window, check = FALSE)
  nearest <- spatstat.geom::nncross(pixels, sites, what = "which")
  sf::st_sf(
    mean = c(tapply(pixels$marks, factor(nearest, seq_len(count)), mean)),
    geometry = shapes[unlist(sf::st_intersects(points, shapes))]
  )
}

# Of the true expected counts, in 36 districts that cut across the cells.
district_coverage <- function(fit, exact, mean) {
  field <- attr(exact, "field")
  districts <- random_districts(36, exp(field) * spatstat.geom::as.im(mean, field))
  truth <- districts$mean * sf::st_area(districts)
  found <- predict(fit, districts, level = 0.9)
  mean(found$lower <= truth & truth <= found$upper)
}

parts$field <- function() {
  means <- trend_means()
  cases <- data.frame(
    trend = c("flat", "towns", "flat", "towns", "flat"), prop = c(0.6, 0.6, 1, 1, 1),
    cells = rep(c("squares", "districts"), c(4, 1))
  )
  rows <- Map(function(trend, prop, cells) {
    draws <- repeated(paste("field", cells, trend, prop, sep = "-"), 200, function() {
      exact <- simulate_lgcp(spatstat.geom::square(810), 20, 2, means[[trend]], field = TRUE)
      partition <- if (cells == "squares") 45 else random_districts(324, attr(exact, "field"))[0]
      fit <- suppressWarnings(fit_field(snap_points(exact, partition, prop), partition))
      c(field_outcome(fit), counts = district_coverage(fit, exact, means[[trend]]))
    })
    errors <- apply(draws[c("phi", "sigma2"), ], 2, red, c(phi = 20, sigma2 = 2))
    data.frame(
      trend, prop, cells, error = median(errors), coverage_of(draws[1:4, ], c(20, 2))[1:5],
      counts = mean(draws["counts", ]), converged = mean(draws["is_converged", ])
    )
  }, cases$trend, cases$prop, cases$cells)
  store(do.call(rbind, rows), "field")
}

# A slope of 1: on waves shorter than two cells, and on a value for each cell, from counts alone.
parts$`field-slopes` <- function() {
  square <- spatstat.geom::square(810)
  waves <- function(x, y) sinpi(x / 35) * cospi(y / 40)
  on_grid <- function() {
    exact <- simulate_lgcp(square, 20, 2, function(x, y) 1000 / 810^2 * exp(waves(x, y)) / 1.13)
    fit_field(snap_points(exact, 45, 0.6), 45, lambda = ~z, data = list(z = waves))
  }
  on_polygons <- function() {
    field <- attr(simulate_lgcp(square, 20, 1, 1e-6, field = TRUE), "field")
    districts <- random_districts(200, exp(field))
    districts$z <- rnorm(200, sd = 0.5)
    districts$population <- exp(rnorm(200))
    expected <- 3000 * proportions(districts$population * exp(districts$z))
    districts$cases <- rpois(200, expected * districts$mean)
    fit_field(districts, lambda = cases ~ z + offset(log(population)))
  }
  designs <- list("waves, 60% snapped" = on_grid, "counts in 200 districts" = on_polygons)
  rows <- Map(function(design, draw, name) {
    draws <- repeated(name, 200, function() {
      fit <- suppressWarnings(draw())
      c(coef(fit, "trend")[["z"]], confint(fit, "z"), fit$diagnosis != "not_converged")
    })
    data.frame(
      design, patterns = ncol(draws), median = median(draws[1, ]), sd = sd(draws[1, ]),
      coverage = mean(draws[2, ] < 1 & draws[3, ] > 1), converged = mean(draws[4, ])
    )
  }, names(designs), designs, c("field-waves", "field-districts"))
  store(do.call(rbind, rows), "field-slopes")
}
