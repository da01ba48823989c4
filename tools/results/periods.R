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
