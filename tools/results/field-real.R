# fit_field() on the real files, with its defaults.

# A list of the arguments that a user would give.
real_events <- function(name) {
  districts <- real_data("afg_districts398.geojson")
  read <- function(file, window, ...) list(X = read_events(real_data(file), window), ...)
  with_guessed_cells <- function(given) c(given, list(partition = infer_partition(given$X)))
  suppressMessages(switch(name,
    "Afghanistan 2008-09" = read("ged_afghanistan_2008_2009.csv", districts, partition = districts),
    "Afghanistan 2001-16" = read("ged_afghanistan_2001_2016.csv", districts, partition = districts),
    Mexico = with_guessed_cells(read("ged_mexico_1989_2023.csv", country_outline("Mexico"))),
    Cambridgeshire =
      read("2019-08-cambridgeshire-street.csv", real_data("cambridgeshire_districts.geojson")),
    Memphis = read("memphis_robberies.csv", real_data("memphis_tracts.geojson")),
    Medellin = read("medellin_homicides.csv", real_data("medellin_comunas.geojson"))
  ))
}

seeded_field <- function(...) {
  set.seed(seed)
  suppressMessages(suppressWarnings(fit_field(...)))
}

real_files <- c(
  "Afghanistan 2008-09", "Afghanistan 2001-16", "Mexico", "Cambridgeshire", "Memphis", "Medellin"
)

parts$`field-files` <- function() {
  rows <- lapply(real_files, function(name) {
    given <- real_events(name)
    row_of <- function(label, events = TRUE, ...) {
      once(paste("field", name, label), {
        fit <- do.call(seeded_field, c(list(given$X[events], ...), given[-1]))
        data.frame(
          pixel = generics::glance(fit)$eps, t(coef(fit, "all")[c("phi", "sigma2")]),
          lower = confint(fit)[1, 1], upper = confint(fit)[1, 2],
          rhat = max(fit$convergence[1:2, "rhat"]), ess = min(fit$convergence[1:2, "ess"]),
          diagnosis = fit$diagnosis
        )
      })
    }
    set.seed(seed)
    is_first <- sample(given$X$n) %% 2 == 0
    whole <- row_of("whole")
    data.frame(
      file = name, whole, first_half = row_of("first", is_first)$phi,
      second_half = row_of("second", !is_first)$phi,
      half_pixel = row_of("finer", eps = whole$pixel / 2, ess = 60)$phi
    )
  })
  store(do.call(rbind, rows), "field-files")
}

# The mean log of a map's intensity at new events, over its mean in the window.
map_score <- function(map, new) {
  mean(log(spatstat.geom::safelookup(map, new, warn = FALSE) / mean(map)))
}

# A little of a constant keeps one stray event from ruining its score.
kernel_map <- function(X, bandwidth, like, constant = 0.02) {
  map <- spatstat.explore::density.ppp(X, bandwidth, eps = like$xstep, positive = TRUE)
  (1 - constant) * map + constant * mean(map)
}

parts$`field-scores` <- function() {
  sources <- list(
    bei = function() list(X = spatstat.data::bei, cells = 50),
    Memphis = function() c(real_events("Memphis"), cells = real_data("memphis_tracts.geojson")),
    Medellin = function() c(real_events("Medellin"), cells = real_data("medellin_comunas.geojson"))
  )
  rows <- Map(function(name, splits) {
    source <- sources[[name]]()
    X <- spatstat.geom::unmark(source$X)
    scores <- repeated(paste0("field-score-", name), splits, function() {
      is_new <- sample(X$n) %% 2 == 0
      old <- snap_points(X[!is_new], source$cells, 0.6)
      map <- predict(suppressWarnings(fit_field(old, source$cells, old$marks)))
      spread <- redistribute_duplicates(old, source$cells)
      bandwidth <- suppressWarnings(as.numeric(select_bandwidth(spread, "ppl")))
      c(map_score(map, X[is_new]), map_score(kernel_map(spread, bandwidth, map), X[is_new]))
    })
    data.frame(
      data = name, splits, field = mean(scores[1, ]), kernel = mean(scores[2, ]),
      wins = sum(scores[1, ] > scores[2, ])
    )
  }, names(sources), c(20, 10, 10))
  store(do.call(rbind, rows), "field-scores")
}

# The example of the vignette.
parts$`field-afghanistan` <- function() {
  X <- real_events("Afghanistan 2008-09")$X
  districts <- merge(
    sf::st_read(real_data("afg_districts398.geojson"), quiet = TRUE),
    read.csv(real_data("afg_district_population.csv"))
  )
  provinces <- sf::st_read(real_data("afg_provinces34.geojson"), quiet = TRUE)
  fit <- once("field-afghanistan", seeded_field(
    X, list("3" = districts, "4" = provinces), lambda = ~ offset(log(population))
  ))
  store(generics::tidy(fit, conf.int = TRUE)[-c(2, 4)], "field-afghanistan")
  found <- exceedance(fit, 2, newdata = predict(fit, districts))
  columns <- c("province", "district", "count", "lower", "upper", "relative_risk", "probability")
  highest <- order(-found$relative_risk)[1:5]
  store(sf::st_drop_geometry(found)[highest, columns], "field-districts")

  set.seed(seed)
  test <- goodness_of_fit(fit)
  neighbours <- function(Y) length(spatstat.geom::closepairs(Y, 20, what = "indices")$i) / Y$n
  imputed <- vapply(impute_locations(fit, 100), neighbours, 0)
  store(data.frame(
    p_value = test$p_value, pixel = generics::glance(fit)$eps,
    pairs = with(test$curves[1, ], central / observed), recorded = neighbours(X),
    lower = quantile(imputed, 0.025), upper = quantile(imputed, 0.975)
  ), "field-checks")
  figure("vignettes/figures/field-map.png", 7, 4.6, plot(fit))
  figure("vignettes/figures/field-exceedance.png", 7, 4.6, plot(fit, "exceedance"))
}
