# Named places: maps against true places, false clusters, and the parameters of a known process.

# Each event at the place that draws it most. A place of `pull` 2 draws from twice as far.
at_places <- function(X, places, pull = rep(1, places$n)) {
  distances <- spatstat.geom::crossdist(X, places)
  spatstat.geom::unmark(places)[max.col(-distances / rep(pull, each = X$n), "first")]
}

# With GED's codes. Those that are `is_vague` go to their district's centroid.
as_coded <- function(recorded, exact, districts, is_vague) {
  vague <- snap_points(exact[is_vague], districts)
  recorded$x[is_vague] <- vague$x
  recorded$y[is_vague] <- vague$y
  recorded$markformat <- "dataframe"
  recorded$marks <- data.frame(id = seq_along(is_vague), where_prec = 1 + 2 * is_vague)
  recorded
}

# How often the imputed 90% limits hold the true count of a square with about five events or more.
cover_in_squares <- function(exact, imputed, side) {
  squares <- lapply(c(list(exact), imputed), function(X) X$x %/% side + 1i * X$y %/% side)
  all <- unique(unlist(squares))
  counts <- vapply(squares, function(own) tabulate(match(own, all), length(all)), seq_along(all))
  counts <- counts[counts[, 1] + rowMeans(counts[, -1]) >= 10, ]
  limits <- apply(counts[, -1], 1, quantile, c(0.05, 0.95), type = 1)
  mean(limits[1, ] <= counts[, 1] & counts[, 1] <= limits[2, ])
}

#' @param X,exact The record, and the true places of its events or `NULL`.
#' @param new Other events, at their true places.
#' @param bandwidths,sides Those of the kernels that are tried, and of the squares.
judge_record <- function(X, exact, new, districts, bandwidths, sides) {
  fit <- function(...) suppressMessages(suppressWarnings(fit_field(X, districts, ...)))
  field <- fit()
  map <- predict(field)
  placed <- spatstat.geom::unmark(X[X$marks$where_prec < 3])
  fine <- list(xstep = min(bandwidths))
  kernels <- vapply(bandwidths, function(h) map_score(kernel_map(placed, h, fine), new), 0)
  imputed <- if (!is.null(exact)) impute_locations(field, 100)
  covers <- if (is.null(exact)) c(NA, NA) else
    vapply(sides, cover_in_squares, 0, exact = exact, imputed = imputed)
  as_exact <- if (anyDuplicated(placed)) predict(fit(radius = 0, ess = 50, max_iter = 150)) else map
  c(
    field = map_score(map, new), kernel = max(kernels), as_exact = map_score(as_exact, new),
    small = covers[1], large = covers[2]
  )
}

iraq <- function() {
  districts <- sf::st_read(real_data("iraq_districts.geojson"), quiet = TRUE)
  read <- function(file) {
    suppressMessages(suppressWarnings(read_events(real_data(file), districts)))
  }
  ged <- read("ged_iraq_1989_2018.csv")
  days <- as.Date(ged$marks$date_start)
  list(
    districts = districts, attacks = spatstat.geom::unmark(read("iraq_attacks_2007_2008.csv")),
    towns = unique(spatstat.geom::unmark(ged[ged$marks$where_prec == 1])),
    ged = ged[days >= "2007-02-23" & days <= "2008-07-05" & ged$marks$where_prec <= 3]
  )
}

# Remote events are known only to their district, and the rest to the nearest of GED's towns.
coded_to_towns <- function(exact, given) {
  distances <- spatstat.geom::nncross(exact, given$towns, what = "dist")
  is_vague <- distances > 25 | runif(exact$n) < plogis(1.3 * log1p(distances) - 3.3)
  as_coded(at_places(exact, given$towns), exact, given$districts, is_vague)
}

parts$`places-truth` <- function() {
  given <- iraq()
  in_iraq <- function(record) {
    function() {
      attacks <- given$attacks[sample(given$attacks$n, 13000)]
      exact <- if (!is.null(record)) attacks[1:3000]
      X <- if (is.null(record)) given$ged else record(exact)
      judge_record(X, exact, attacks[-(1:3000)], given$districts, c(3, 5, 8, 12), c(10, 25))
    }
  }
  areas <- sf::st_read(real_data("chicago_community_areas.geojson"), quiet = TRUE)
  assaults <- spatstat.geom::unmark(suppressMessages(suppressWarnings(
    read_events(real_data("chicago_assaults_2017_2019.csv.gz"), areas)
  )))
  # Half of the 300 places are where events are, and half anywhere. Their pull varies threefold.
  in_chicago <- function() {
    events <- assaults[sample(assaults$n, 13150)]
    anywhere <- spatstat.random::runifpoint(150, events$window)
    places <- events[1:300]
    places$x[1:150] <- anywhere$x
    places$y[1:150] <- anywhere$y
    exact <- events[301:3300]
    named <- at_places(exact, places, 3^runif(300))
    X <- as_coded(named, exact, areas, runif(3000) < 0.3)
    judge_record(X, exact, events[-(1:3300)], areas, c(0.3, 0.5, 0.7, 1, 1.5), c(1, 2.5))
  }
  records <- list(
    "Iraq: 60% to districts, the rest exact" =
      in_iraq(function(exact) as_coded(exact, exact, given$districts, runif(exact$n) < 0.6)),
    "Iraq: remote events to districts, the rest to towns" =
      in_iraq(function(exact) coded_to_towns(exact, given)),
    "Iraq: GED's own record" = in_iraq(NULL),
    "Chicago: 30% to community areas, the rest to 300 places" = in_chicago
  )
  rows <- Map(function(draw, index) {
    rowMeans(repeated(paste0("places-truths-", index), 4, draw))
  }, records, seq_along(records))
  store(data.frame(record = names(records), do.call(rbind, rows)), "places-truth")
}

# The paper's Table 2, which compares a media record with the military's own.
parts$`places-paper` <- function() {
  set.seed(seed)
  given <- iraq()
  exact <- given$attacks[sample(given$attacks$n, 1077)]
  records <- list(exact = exact, towns = coded_to_towns(exact, given), ged = given$ged)
  columns <- Map(function(X, name) {
    table <- suppressMessages(suppressWarnings(as.data.frame(compare_methods(
      X, given$districts, lambda = kernel_adaptive(100), delta = 17, radius = 25
    ))))
    estimates <- as.matrix(table[c("phi", "sigma2")])
    `dimnames<-`(estimates, list(table$method, paste(name, colnames(estimates), sep = "_")))
  }, records, names(records))
  store(data.frame(method = rownames(columns[[1]]), do.call(cbind, columns)), "places-paper")
}

# Independent events at one rate per head, exact or at the nearest of GED's Afghan places.
parts$`places-null` <- function() {
  districts <- merge(
    sf::st_read(real_data("afg_districts398.geojson"), quiet = TRUE),
    read.csv(real_data("afg_district_population.csv"))
  )
  ged <- real_events("Afghanistan 2001-16")$X
  towns <- unique(spatstat.geom::unmark(ged[ged$marks$where_prec <= 2]))
  shapes <- sf::st_geometry(sf::st_transform(districts, sf::st_crs(to_sf(towns)))) / 1000
  windows <- lapply(shapes, function(shape) spatstat.geom::as.owin(sf::st_sfc(shape)))
  exact <- function() {
    counts <- stats::rmultinom(1, 2000, districts$population)[, 1]
    points <- Map(spatstat.random::runifpoint, counts[counts > 0], windows[counts > 0])
    xy <- do.call(rbind, lapply(points, spatstat.geom::coords))
    spatstat.geom::ppp(xy$x, xy$y, window = towns$window, check = FALSE)[towns$window]
  }
  named <- function() {
    X <- towns[spatstat.geom::nncross(exact(), towns, what = "which")]
    spatstat.geom::setmarks(X, data.frame(id = seq_len(X$n), where_prec = 1))
  }
  per_head <- function(method, X, ...) {
    formula <- ~ offset(log(population))
    suppressMessages(suppressWarnings(method(X, lambda = formula, data = districts, ...)))
  }
  hot <- repeated("places-hot", 10, function() {
    fit <- per_head(fit_field, named(), max_iter = 300)
    c(sum(exceedance(fit, 2)$v > 0.95, na.rm = TRUE), sum(!is.na(predict(fit)$v)))
  })
  p_values <- repeated("places-size", 200, function() {
    vapply(list(exact(), named()), function(X) per_head(test_clustering, X, nsim = 39)$p_value, 0)
  })
  store(data.frame(
    most_hot = max(hot[1, ]), pixels = median(hot[2, ]), exact = mean(p_values[1, ] <= 0.05),
    named = mean(p_values[2, ] <= 0.05)
  ), "places-null")
}

# Every event is at the nearest of 1,000 places, of which the methods see only those with events.
parts$`places-square` <- function() {
  square <- spatstat.geom::square(810)
  draws <- repeated("places-square", 100, function() {
    places <- spatstat.random::runifpoint(1000, square)
    X <- at_places(simulate_lgcp(square, 20, 2, 1000 / 810^2), places)
    fits <- suppressMessages(suppressWarnings(list(fit_snapped(X, NULL), fit_field(X))))
    unlist(lapply(fits, function(fit) c(limits_of(fit), coef(fit))))
  })
  rows <- lapply(c(0, 6), function(before) {
    medians <- apply(draws[before + 5:6, ], 1, median)
    covers <- coverage_of(draws[before + 1:4, ], c(20, 2))
    data.frame(median_phi = medians[1], median_sigma2 = medians[2], covers)
  })
  methods <- c("fit_snapped()", "fit_field()")
  store(data.frame(method = methods, do.call(rbind, rows)), "places-square")
}
