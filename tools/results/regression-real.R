# The example of the regression vignette.

afghan_study <- function() {
  districts <- merge(
    sf::st_read(real_data("afg_districts398.geojson"), quiet = TRUE),
    read.csv(real_data("afg_district_population.csv"))
  )
  provinces <- sf::st_read(real_data("afg_provinces34.geojson"), quiet = TRUE)
  cells <- list("3" = districts, "4" = provinces)
  X <- silently(set_snapping(real_events("Afghanistan 2008-09")$X, cells))
  people <- terra::rast(real_data("afg_population_density.tif"))
  outline <- country_outline("Pakistan")
  inside <- terra::rasterize(terra::vect(outline), terra::aggregate(people, 3))
  data <- list(people = people, density = people, pakistan = terra::distance(inside) / 1e5)
  list(X = X, districts = districts, data = data)
}

# The districts, with their events and the covariates' means per head.
district_table <- function(study) {
  districts <- study$districts
  per_head <- function(values) {
    zones <- terra::rasterize(terra::vect(districts), values, seq_len(nrow(districts)))
    cells <- stats::na.omit(cbind(terra::values(c(zones, study$data$people, values))))
    zone <- factor(cells[, 1], seq_len(nrow(districts)))
    c(tapply(cells[, 2] * cells[, 3], zone, sum) / tapply(cells[, 2], zone, sum))
  }
  districts$pakistan <- per_head(terra::resample(study$data$pakistan, study$data$people))
  districts$log_density <- per_head(log(study$data$density + 1))
  events <- to_sf(study$X)
  holds <- sf::st_intersects(sf::st_transform(districts, sf::st_crs(events)), events)
  districts$events <- vapply(holds, function(rows) sum(events$where_prec[rows] <= 3), 0)
  districts$precise <- vapply(holds, function(rows) sum(events$where_prec[rows] <= 2), 0)
  districts
}

parts$`regression-afghanistan` <- function() {
  study <- afghan_study()
  formulas <- list(
    flat = ~ offset(log(people)), line = ~ pakistan + log(density + 1) + offset(log(people)),
    smooth = ~ pakistan + s(log(density + 1)) + offset(log(people))
  )
  fit_of <- function(name, formula, X = study$X) {
    once(paste0("regression-", name), seeded_field(X, lambda = formula, data = study$data))
  }
  fits <- Map(fit_of, names(formulas), formulas)
  dropped <- fit_of("dropped", formulas$line, study$X[study$X$marks$where_prec <= 2])
  districts <- district_table(study)
  of_counts <- function(counts) {
    fit <- MASS::glm.nb(counts ~ pakistan + log_density + offset(log(population)), districts)
    cbind(coef(fit), stats::confint.default(fit))
  }
  of_field <- function(fit, which) cbind(coef(fit, which), confint(fit, which))
  tables <- list(
    "fit_field(), given the field" = of_field(fits$line, "trend"),
    "fit_field(), marginal" = of_field(fits$line, "marginal"),
    "without the vague events, given the field" = of_field(dropped, "trend"),
    "without the vague events, marginal" = of_field(dropped, "marginal"),
    "glm.nb() on district counts" = of_counts(districts$events),
    "glm.nb() without the vague events" = of_counts(districts$precise),
    "odds of being snapped" = of_field(fits$line, "precision")
  )
  ratios <- t(vapply(tables, function(table) exp(c(t(table[2:3, ]))), double(6)))
  colnames(ratios) <- paste0(rep(c("pakistan", "density"), each = 3), c("", "_lower", "_upper"))
  store(data.frame(method = names(tables), ratios), "regression-afghanistan")
  figure("vignettes/figures/regression-effects.png", 7, 3.2, plot(fits$smooth, "effects"))
  set.seed(seed)
  table <- once("regression-folds", do.call(cross_validate, c(fits, method = "blocks")))
  store(table, "regression-folds")
  set.seed(seed)
  check <- once("regression-districts", goodness_of_fit(fits$line, method = "districts"))
  writeLines(capture.output(print(check)), "vignettes/results/regression-districts.txt")
  figure("vignettes/figures/regression-districts.png", 8, 3.4, plot(check))
}

# Two slopes that are far from those of glm().
parts$`regression-kinds` <- function() {
  study <- afghan_study()
  districts <- district_table(study)
  districts$south <- as.double(districts$province %in% c("Hilmand", "Kandahar"))
  touching <- silently(sf::st_intersects(sf::st_set_crs(districts, NA)))
  is_border <- vapply(touching, function(rows) length(unique(districts$south[rows])) > 1, TRUE)
  scotland <- sf::st_read(real_data("scotland_lip_cancer.gpkg"), quiet = TRUE)
  per_head <- events ~ south + offset(log(population))
  lips <- cases ~ I(10 * AFF) + offset(log(expected))
  row_of <- function(fit, formula, table, nearby = NA) {
    centres <- silently(sf::st_coordinates(sf::st_centroid(sf::st_set_crs(table, NA))))
    surface <- mgcv::gam(
      update(formula, bquote(~ . + s(X, Y, k = .(min(80, nrow(table) %/% 2))))), mgcv::nb(),
      cbind(sf::st_drop_geometry(table), centres), method = "REML"
    )
    slopes <- c(
      slope_of(fit), slope_of(fit, "marginal"), coef(surface)[2],
      stats::confint.default(surface)[2, ], coef(glm(formula, poisson, table))[2], nearby
    )
    names <- paste0(rep(c("given", "marginal", "gam"), each = 3), c("", "_lower", "_upper"))
    stats::setNames(exp(slopes), c(names, "glm", "border"))
  }
  south <- once("regression-south", seeded_field(study$X, lambda = per_head[-2], data = districts))
  rows <- rbind(
    row_of(south, per_head, districts, coef(glm(per_head, poisson, districts[is_border, ]))[2]),
    row_of(seeded_field(scotland, lambda = lips), lips, scotland)
  )
  store(data.frame(data = c("Afghanistan", "Scotland"), rows), "regression-kinds")
}

parts$`regression-files` <- function() {
  scotland <- sf::st_read(real_data("scotland_lip_cancer.gpkg"), quiet = TRUE)
  rows <- lapply(c(real_files, "Iraq", "Scotland"), function(name) {
    once(paste("regression-files", name), {
      given <- switch(name,
        Scotland = list(scotland, lambda = cases ~ offset(log(expected))),
        Iraq = unname(iraq()[c("ged", "districts")]), real_events(name)
      )
      fit <- do.call(seeded_field, c(given, chains = 2, ess = 75))
      check <- goodness_of_fit(fit, method = "districts")
      data.frame(
        file = name, districts = length(check$residuals), p = check$p_value,
        "within limits" = check$covered, "sd of residuals" = sd(check$residuals),
        check.names = FALSE
      )
    })
  })
  store(do.call(rbind, rows), "regression-files")
}
