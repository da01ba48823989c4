# The accuracy of fit_snapped(), and the coverage of intervals. Its weights were tuned on other
# seeds.
square_design <- function(name, phi, ...) {
  study_scenarios(name, spatstat.geom::square(810), c(phi = phi, sigma2 = 2), 1000 / 810^2, ...)
}

parts$snapped <- function() {
  beside_mmc <- function(name, scenarios, more = NULL) {
    summary(study(name, scenarios, methods = c("MMC", "snapped", more)))
  }
  districts <- real_data("afg_districts398.geojson")
  harder <- do.call(rbind, Map(function(name, phi) {
    rbind(
      square_design(
        name, phi, list(45, 135), 0.6, split = c(2, 1), label = "two scales", delta = 17
      ),
      square_design(
        name, phi, 45, function(x, y) 0.2 + 0.7 * x / 810, label = "varying", delta = 17
      )
    )
  }, paste0("H.", 1:3), c(15, 20, 30)))
  table <- rbind(
    beside_mmc("h60", paper_scenarios("H", cell = 45, prop = 0.6), "snapped-inferred"),
    beside_mmc("h100", paper_scenarios("H", cell = 45, prop = 1)),
    beside_mmc("ih", paper_scenarios(c("IH1", "IH2"), prop = 0.6, districts = districts)),
    beside_mmc("harder", harder)
  )
  store(table[1:14], "snapped")
}

limits_of <- function(fit) {
  suppressMessages(suppressWarnings(c(confint(fit))))
}

# An open interval would always cover, so it is counted apart.
coverage_of <- function(limits, truth) {
  closed <- limits[, is.finite(limits[3, ])]
  covered <- closed[1:2, ] <= truth & closed[3:4, ] >= truth
  data.frame(
    patterns = ncol(limits), phi = mean(covered[1, ]), sigma2 = mean(covered[2, ]),
    phi_ratio = median(closed[3, ] / closed[1, ]), sigma2_ratio = median(closed[4, ] / closed[2, ]),
    open = ncol(limits) - ncol(closed)
  )
}

parts$coverage <- function() {
  flat <- 1000 / 810^2
  cases <- data.frame(
    scenario = c("H.1", "H.3", "H.1", "H.3", "H.2", "IH1.2"), phi = c(15, 30, 15, 30, 20, 20),
    prop = c(0.6, 0.6, 0.6, 0.6, 1, 0.6), method = rep(c("MMC", "snapped"), c(2, 4))
  )
  rows <- lapply(seq_len(nrow(cases)), function(index) {
    case <- cases[index, ]
    lambda <- if (case$scenario == "IH1.2") kernel_fixed(285)
    limits <- repeated(paste0("coverage-", index), 400, function() {
      exact <- simulate_lgcp(
        spatstat.geom::square(810), case$phi, 2, if (is.null(lambda)) flat else sloping_mean
      )
      X <- snap_points(exact, 45, case$prop)
      limits_of(
        if (case$method == "MMC") mmc(X, delta = 17, 45) else fit_snapped(X, 45, lambda = lambda)
      )
    })
    cbind(case[-2], coverage_of(limits, c(case$phi, 2)))
  })
  store(do.call(rbind, rows), "coverage")
}

parts$bei <- function() {
  bei <- spatstat.data::bei
  both <- function(X, delta) c(coef(mmc(X, delta = delta)), coef(fit_snapped(X, 50)))
  draws <- repeated("bei", 50, function() both(snap_points(bei, 50, 0.6), delta_thirds(50)))
  exact <- c(coef(mmc(bei)), coef(fit_snapped(bei, 50, snapped = FALSE)))
  store(data.frame(
    method = rep(c("MMC", "snapped"), each = 2), parameter = names(exact), exact,
    snapped = apply(draws, 1, median)
  ), "bei")
}

# A covariate whose waves are shorter than two cells.
parts$covariate <- function() {
  waves <- function(x, y) sinpi(x / 35) * cospi(y / 40)
  rate <- function(x, y) 1000 / 810^2 * exp(waves(x, y)) / 1.13
  draws <- repeated("covariate", 400, function() {
    X <- snap_points(simulate_lgcp(spatstat.geom::square(810), 20, 2, rate), 45, 0.6)
    fit <- function(...) {
      suppressWarnings(mmc(X, delta = 17, lambda = ~waves, data = list(waves = waves), ...))
    }
    integrated <- fit(partition = 45)
    c(
      coef(integrated, "trend")[["waves"]], coef(fit(snapped = FALSE), "trend")[["waves"]],
      confint(integrated, "waves", nsim = 40)
    )
  })
  store(data.frame(
    fit = c("cells integrated", "covariate read at the centroid"), patterns = ncol(draws),
    mean_slope = rowMeans(draws[1:2, ]), sd = apply(draws[1:2, ], 1, sd),
    coverage = c(mean(draws[3, ] < 1 & draws[4, ] > 1), NA)
  ), "covariate")
}
