# Periods in fit_field() on real files: forecasts beside simpler ones, and a planted treatment.

dated_files <- list(
  Afghanistan = list(
    "ged_afghanistan_2001_2016.csv", "afg_districts398.geojson", period = "year", folds = 5,
    keep = function(X) X$marks$where_prec <= 3 & event_dates(X)$start >= "2005-01-01"
  ),
  Iraq = list("iraq_attacks_2007_2008.csv", "iraq_districts.geojson", period = 14, folds = 8),
  Chicago = list(
    "chicago_assaults_2017_2019.csv.gz", "chicago_community_areas.geojson", period = "month",
    folds = 8
  )
)

dated_events <- function(source) {
  districts <- sf::st_read(real_data(source[[2]]), quiet = TRUE)
  list(X = silently(read_events(real_data(source[[1]]), districts)), districts = districts)
}

# As a row of `cross_validate()`. The model has each district's last count, those of its
# neighbours, and its past mean with any season; and negative binomial noise.
score_hhh4 <- function(field, districts, folds, has_season) {
  known <- spatmmc:::districts_in_time(field, districts, spatmmc:::problem_of(field))
  counts <- `dimnames<-`(t(known$counts), list(NULL, paste0("d", seq_along(known$areas))))
  middles <- t(vapply(known$shapes, function(shape) c(mean(shape$x), mean(shape$y)), c(0, 0)))
  is_near <- apply(as.matrix(dist(middles)), 1, rank, ties.method = "first") %in% 2:7
  series <- surveillance::sts(counts, neighbourhood = matrix(is_near / 6, ncol(counts)))
  targets <- utils::tail(which(field$strata$calendar$observed == 1), folds)
  forecasts <- lapply(targets, function(k) {
    means <- matrix(0.05 + colMeans(counts[1:(k - 1), ]), nrow(counts), ncol(counts), byrow = TRUE)
    form <- if (has_season) surveillance::addSeason2formula(~1, period = 12) else ~1
    fit <- surveillance::hhh4(series, list(
      ar = list(f = form), ne = list(f = ~1, weights = surveillance::neighbourhood(series)),
      end = list(f = form, offset = means), family = "NegBin1", subset = 2:(k - 1)
    ))
    mean <- c(predict(fit, k))
    list(mean = mean, chances = function(district, counts) {
      dnbinom(counts, 1 / coef(fit)[["overdisp"]], mu = mean[district])
    })
  })
  cbind(model = "hhh4", spatmmc:::score_forecasts(forecasts, targets, known))
}

parts$`periods-forecasts` <- function() {
  rows <- Map(function(source, name) {
    table <- once(paste0("periods-forecasts-", name), {
      given <- dated_events(source)
      partition <- if (!is.null(source$keep)) given$districts
      X <- if (is.null(source$keep)) given$X else given$X[source$keep(given$X)]
      # Only its refits are scored, and those run as long as after any fit of up to 100 iterations.
      field <- seeded_field(X, partition, period = source$period, max_iter = 10)
      rbind(
        cross_validate(field, method = "future", folds = source$folds, regions = given$districts),
        score_hhh4(field, given$districts, source$folds, name == "Chicago")
      )
    })
    cbind(data = name, table)
  }, dated_files, names(dated_files))
  store(do.call(rbind, rows), "periods-forecasts")
}

# A sample of the Iraqi attacks is coded to towns. Each of four months is forecast from the months
# before it, and is scored at the true places of its other attacks.
parts$`periods-towns` <- function() {
  given <- iraq()
  attacks <- dated_events(dated_files$Iraq)$X
  months <- format(event_dates(attacks)$start, "%Y-%m")
  set.seed(seed)
  is_sampled <- seq_len(attacks$n) %in% sample(attacks$n, 3000)
  coded <- coded_to_towns(given$attacks[is_sampled], given)
  coded$marks$date <- event_dates(attacks)$start[is_sampled]
  ages <- function(month) match(month, sort(unique(months))) - as.integer(factor(months))
  rows <- lapply(sprintf("2008-%02d", 3:6), function(month) {
    once(paste0("periods-towns-", month), {
      age <- ages(month)[is_sampled]
      new <- given$attacks[!is_sampled & months == month]
      fit <- function(...) seeded_field(coded[age > 0], given$districts, chains = 2, ess = 80, ...)
      of_kernel <- function(recent, bandwidth) {
        X <- spatstat.geom::unmark(coded[age %in% 1:recent & coded$marks$where_prec < 3])
        map_score(kernel_map(X, bandwidth, list(xstep = 3)), new)
      }
      kernels <- outer(c(1, 2, 3, 6, 12, 24), c(3, 5, 8, 12), Vectorize(of_kernel))
      data.frame(
        month, forecast = map_score(predict(fit(period = "month"), time = month), new),
        static = map_score(predict(fit()), new), kernel = max(kernels)
      )
    })
  })
  store(do.call(rbind, rows), "periods-towns")
}

# From July 2018, half of the assaults in Chicago's 15 riskiest community areas are taken away, or
# none are. Then 60% of all are snapped to their areas, but only 20% of those.
parts$`periods-planted` <- function() {
  given <- dated_events(dated_files$Chicago)
  points <- to_sf(given$X)
  areas <- sf::st_make_valid(sf::st_transform(given$districts, sf::st_crs(points)))
  homes <- vapply(sf::st_intersects(points, areas), `[`, 0L, 1)
  rates <- tabulate(homes, nrow(areas)) / as.numeric(sf::st_area(areas))
  areas$treated <- as.numeric(rank(-rates) <= 15)
  is_treated <- areas$treated[homes] %in% 1 & event_dates(given$X)$start >= as.POSIXct("2018-07-01")
  rows <- lapply(c(1, 0.5), function(kept) {
    once(paste0("periods-planted-", kept), {
      set.seed(seed)
      is_kept <- !is_treated | runif(given$X$n) < kept
      is_vague <- runif(given$X$n) < ifelse(is_treated, 0.2, 0.6)
      X <- as_coded(given$X, spatstat.geom::unmark(given$X), areas, is_vague)
      X$marks$date <- as.Date(event_dates(given$X)$start)
      fit <- seeded_field(
        X[is_kept], areas, lambda = ~ treated * (t >= "2018-07-01"), period = "quarter", eps = 0.4,
        chains = 2, ess = 80
      )
      limits <- exp(utils::tail(cbind(coef(fit, "trend"), confint(fit, "trend")), 1))
      data.frame(planted = kept, estimate = limits[1], lower = limits[2], upper = limits[3])
    })
  })
  store(do.call(rbind, rows), "periods-planted")
}

parts$`periods-figures` <- function() {
  given <- dated_events(dated_files$Afghanistan)
  fit <- once("periods-afghanistan", seeded_field(given$X, given$districts, period = "year"))
  figure("vignettes/figures/periods-maps.png", 7, 3.6, plot(fit, time = c(2004, 2008, 2012, 2016)))
  figure("vignettes/figures/periods-rise.png", 5, 3, {
    plot(fit, "exceedance", threshold = 1, time = 2016, versus = 2010)
  })
  change <- predict(fit, given$districts, time = 2016, versus = 2010)
  shown <- order(-change$relative_risk_lower)[1:2]
  shown <- c(shown, order(change$relative_risk_upper)[1])
  figure("vignettes/figures/periods-course.png", 7, 2.6, {
    plot(fit, "course", newdata = given$districts[shown, ], time = 2017, level = 0.9)
  })
}
