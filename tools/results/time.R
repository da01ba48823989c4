# The accuracy of near_repeat() and fit_spacetime(). They were tuned on other seeds.

# About 3,000 events on the square, in two lasting towns, with a yearly season.
transient_events <- function(sigma2, tau, years) {
  bump <- function(x, y, at, s) exp(-((x - at[1])^2 + (y - at[2])^2) / (2 * s^2))
  towns <- spatstat.geom::as.im(W = spatstat.geom::square(810), dimyx = 203, function(x, y) {
    0.1 + bump(x, y, c(250, 250), 110) + 0.7 * bump(x, y, c(600, 550), 90)
  })
  simulate_spacetime(
    spatstat.geom::square(810), 20, sigma2, tau, 3000 * towns / spatstat.geom::integral(towns),
    as.Date("2020-01-01") + c(0, 365 * years), eps = if (sigma2 == 0) 20,
    season = function(day) 1 + 0.6 * cos(2 * pi * as.numeric(day) / 365.25)
  )
}

without_remarks <- function(code) suppressMessages(suppressWarnings(code))

# The rows of a design snap the same patterns.
parts$`time-fit` <- function() {
  designs <- list(
    days = list(tau = 14, years = 2, prop = c(0, 0.6, 1), dates = "days"),
    months = list(tau = 61, years = 4, prop = c(0, 0, 0.6, 1), dates = c("days", rep("months", 3)))
  )
  rows <- Map(function(name, design) {
    truth <- c(phi = 20, sigma2 = 2, tau = design$tau)
    cases <- data.frame(tau = design$tau, dates = design$dates, prop = design$prop)
    draws <- repeated(paste0("time-fit-", name), 200, function() {
      X <- transient_events(2, design$tau, design$years)
      c(mapply(function(dates, prop) {
        time <- format(X$marks$time, if (dates == "months") "%Y-%m" else "%Y-%m-%d")
        Y <- snap_points(X, 45, prop)
        fit <- without_remarks(fit_spacetime(Y, if (prop > 0) 45, time, nsim = 19))
        limits <- confint(fit)
        c(coef(fit) / truth, limits[, 1] <= truth & truth <= limits[, 2])
      }, cases$dates, cases$prop))
    })
    summaries <- vapply(seq_len(nrow(cases)), function(k) {
      own <- draws[6 * (k - 1) + 1:6, ]
      errors <- sqrt(colSums((own[1:3, ] - 1)^2))
      c(apply(own[1:3, ], 1, median), median(errors), rowMeans(own[4:6, ]))
    }, numeric(7))
    rownames(summaries) <- c(
      paste0("median_", names(truth)), "error", paste0("cover_", names(truth))
    )
    cbind(cases, t(summaries))
  }, names(designs), designs)
  store(do.call(rbind, rows), "time-fit")
}

# `usual` shuffles all dates, and takes the recorded places as exact.
parts$`time-size` <- function() {
  chances <- list("0%" = 0, "60%" = 0.6, "100%" = 1, "90 to 20%" = c(0.9, 0.2))
  draws <- repeated("time-size", 1000, function() {
    exact <- transient_events(0, 14, 2)
    along <- as.numeric(exact$marks$time - as.Date("2020-01-01")) / 730
    c(vapply(chances, function(chance) {
      is_snapped <- runif(exact$n) < chance[1] + (chance[length(chance)] - chance[1]) * along
      X <- snap_points(exact, 45, is_snapped)
      table_of <- function(...) {
        without_remarks(near_repeat(X, ..., distances = 0:4 * 20, lags = 0:4 * 7, nsim = 99))
      }
      table <- table_of(if (any(is_snapped)) 45)
      fit <- without_remarks(fit_spacetime(X, if (any(is_snapped)) 45, nsim = 19))
      c(attr(table, "p_value"), table$p_value[1], fit$p_value, table_of()$p_value[1]) <= 0.05
    }, numeric(4)))
  })
  rates <- matrix(rowMeans(draws), ncol = 4, byrow = TRUE)
  colnames(rates) <- c("any_band", "first_band", "fit", "usual")
  store(data.frame(snapped = names(chances), rates), "time-size")
}

# The truth of a band is its ratio over the exact pairs of all the patterns.
parts$`time-table` <- function() {
  props <- c(0, 0.6, 1)
  draws <- repeated("time-table", 200, function() {
    X <- transient_events(2, 14, 2)
    table_of <- function(prop, partition = if (prop > 0) 45) {
      without_remarks(near_repeat(
        snap_points(X, 45, prop), partition, distances = 0:4 * 20, lags = 0:4 * 7, nsim = 0
      ))
    }
    unlist(lapply(props, function(prop) {
      c(table_of(prop)[c("ratio", "lower", "upper", "expected")], table_of(prop, NULL)["ratio"])
    }))
  })
  draws <- array(draws, c(16, 5, length(props), ncol(draws)))
  truth <- rowSums(draws[, 1, 1, ] * draws[, 4, 1, ]) / rowSums(draws[, 4, 1, ])
  rows <- lapply(seq_along(props), function(k) {
    data.frame(
      prop = props[k], first = mean(draws[1, 1, k, ]), recorded = mean(draws[1, 5, k, ]),
      coverage = mean(draws[, 2, k, ] <= truth & truth <= draws[, 3, k, ])
    )
  })
  store(do.call(rbind, rows), "time-table")
}

# The bias is the root mean square, over the bands, of the log of the mean ratio over the exact one.
parts$`time-real` <- function() {
  cells <- c(Memphis = "memphis_tracts.geojson", Medellin = "medellin_comunas.geojson")
  rows <- lapply(names(cells), function(name) {
    partition <- sf::st_read(real_data(cells[[name]]), quiet = TRUE)
    ratios <- function(X, ...) {
      without_remarks(near_repeat(X, ..., distances = 0:5 * 0.2, lags = 0:4 * 7, nsim = 0))$ratio
    }
    exact <- real_events(name)$X
    draws <- repeated(paste0("time-real-", name), 30, function() {
      X <- snap_points(exact, partition, 0.6)
      c(ratios(X, partition), ratios(X), ratios(redistribute_duplicates(X, partition)))
    })
    means <- matrix(rowMeans(draws), ncol = 3)
    colnames(means) <- c("ours", "recorded", "redistributed")
    data.frame(
      data = name, figure = c("first band", "bias"), exact = c(ratios(exact)[1], 0),
      rbind(means[1, ], sqrt(colMeans(log(means / ratios(exact))^2)))
    )
  })
  store(do.call(rbind, rows), "time-real")
}

# The vignette's example, and the default fit of each dated file.
parts$`time-files` <- function() {
  fits <- lapply(stats::setNames(nm = c("Memphis", "Medellin", "Mexico")), function(name) {
    set.seed(seed)
    without_remarks(do.call(fit_spacetime, real_events(name)))
  })
  shown <- function(fit) {
    ends <- matrix(vapply(signif(cbind(coef(fit), confint(fit)), 2), format, ""), 3)
    stats::setNames(paste0(ends[, 1], " (", ends[, 2], " to ", ends[, 3], ")"), names(coef(fit)))
  }
  diagnosis <- sapply(fits, `[[`, "diagnosis")
  store(data.frame(file = names(fits), t(sapply(fits, shown)), diagnosis), "time-files")
  set.seed(seed)
  table <- without_remarks(near_repeat(fits$Memphis$X))
  store(table[table$lag == 7, ], "time-memphis")
  writeLines(utils::capture.output(summary(fits$Memphis)), "vignettes/results/time-summary.txt")
  figure("vignettes/figures/time-table.png", 6, 3.4, {
    par(mar = c(4, 4, 2.5, 1))
    plot(table)
  })
  figure("vignettes/figures/time-fit.png", 7.5, 3.2, {
    par(mar = c(4, 4, 2, 1))
    plot(fits$Memphis)
  })
}
