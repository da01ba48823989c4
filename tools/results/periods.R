# Periods in fit_field(): forecasts of real files, beside two that need no model.

dated_files <- list(
  Afghanistan = list(
    "ged_afghanistan_2001_2016.csv", "afg_districts398.geojson", period = "year", folds = 5,
    keep = function(X) X$marks$where_prec <= 3 & event_dates(X)$start >= "2005-01-01"
  ),
  Chicago = list(
    "chicago_assaults_2017_2019.csv.gz", "chicago_community_areas.geojson", period = "month",
    folds = 8
  ),
  Iraq = list("iraq_attacks_2007_2008.csv", "iraq_districts.geojson", period = 14, folds = 8)
)

parts$`periods-forecasts` <- function() {
  rows <- Map(function(source, name) {
    table <- once(paste0("periods-forecasts-", name), {
      districts <- sf::st_read(real_data(source[[2]]), quiet = TRUE)
      X <- silently(read_events(real_data(source[[1]]), districts))
      partition <- if (!is.null(source$keep)) districts
      X <- if (is.null(source$keep)) X else X[source$keep(X)]
      field <- seeded_field(X, partition, period = source$period, chains = 2, max_iter = 50)
      cross_validate(field, method = "future", folds = source$folds, regions = districts)
    })
    cbind(data = name, table)
  }, dated_files, names(dated_files))
  store(do.call(rbind, rows), "periods-forecasts")
}

# Twelve periods of about 250 events, with the expected events of each period in each of 36
# districts. The changing field is an autoregression less its mean, which is part of the lasting
# one.
changing_pattern <- function(truth) {
  square <- spatstat.geom::square(810)
  draw <- function(range, variance) {
    attr(simulate_lgcp(square, range, variance, 1e-6, field = TRUE, eps = 7.5), "field")
  }
  innovation <- function(...) draw(truth[["change_range"]], truth[["change_variance"]])
  kept <- truth[["correlation"]]
  step <- function(last, k) kept * last + sqrt(1 - kept^2) * innovation()
  changes <- Reduce(step, 2:12, innovation(), accumulate = TRUE)
  lasting <- draw(truth[["phi"]], truth[["sigma2"]]) - Reduce(`+`, changes) / 12
  maps <- lapply(changes, function(change) exp(lasting + change))
  maps <- lapply(maps, function(map) map * 250 / spatstat.geom::integral(map))
  parts <- lapply(maps, spatstat.random::rpoispp)
  joined <- function(name) unlist(lapply(parts, `[[`, name))
  in_districts <- function(map) {
    c(tapply(t(map$v), lapply(list(row(map$v), col(map$v)), function(k) (k - 1) %/% 18), sum))
  }
  list(
    X = spatstat.geom::ppp(joined("x"), joined("y"), window = square),
    time = rep(1:12, joined("n")), expected = sapply(maps, in_districts)
  )
}

parts$`periods-recovery` <- function() {
  truth <- c(phi = 30, sigma2 = 1, change_range = 120, change_variance = 0.5, correlation = 0.7)
  square <- sf::st_as_sfc(spatstat.geom::square(810))
  districts <- sf::st_sf(geometry = sf::st_make_grid(square, n = 6))
  draws <- repeated("periods-truth", 100, function() {
    given <- changing_pattern(truth)
    fit <- silently(fit_field(
      snap_points(given$X, 45, 0.6), 45, time = given$time, eps = 15, long = FALSE, chains = 2,
      ess = 60
    ))
    estimates <- c(coef(fit, "all"), correlation = exp(-1 / coef(fit, "all")[["change_memory"]]))
    coverage <- function(earlier) {
      found <- predict(fit, districts, time = 12, versus = earlier, level = 0.9)
      change <- given$expected[, 12] / given$expected[, earlier]
      mean(found$relative_risk_lower < change & change < found$relative_risk_upper)
    }
    c(estimates[names(truth)], last = coverage(11), first = coverage(1))
  })
  store(data.frame(
    quantity = rownames(draws), truth = c(truth, 0.9, 0.9),
    found = c(apply(draws[names(truth), ], 1, median), rowMeans(draws[c("last", "first"), ]))
  ), "periods-recovery")
}
