# What tools/bare.R runs: each feature's code, and the packages that the docs say it needs.

feature <- function(packages, ...) {
  list(packages = packages, code = c(...))
}

readme_blocks <- local({
  lines <- readLines(file.path(root, "README.md"))
  fences <- grep("^```", lines)
  lapply(which(lines == "```r"), function(start) {
    parse(text = lines[(start + 1):(min(fences[fences > start]) - 1)], keep.source = FALSE)
  })
})

plain_field <- quote({
  X <- spatstat.geom::ppp(runif(200, 0, 200), runif(200, 0, 200), c(0, 200), c(0, 200))
  fit <- fit_field(X, eps = 10, chains = 1, max_iter = 20)
})

mapped_field <- quote({
  districts <- sf::st_read(spatmmc_example("districts"), quiet = TRUE)
  X <- read_events(spatmmc_example("events"), districts)
  fit <- fit_field(X, districts, eps = 10, chains = 1, max_iter = 20)
})

small_study <- quote({
  stopifnot(nrow(run_study(paper_scenarios("H.1", cell = 54, prop = 0.6), 2)) == 24)
})

list(
  "the README's last example" = feature(NULL, readme_blocks[[length(readme_blocks)]]),
  "the README" = feature("sf", do.call(c, readme_blocks)),
  "plain tables, maps and studies" = feature(NULL, plain_field, small_study, quote({
    writeLines(c("x,y", "1,1"), csv <- tempfile(fileext = ".csv"))
    stopifnot(read_events(csv, spatstat.geom::square(2))$n == 1)
    plot(fit)
    print(summary(fit))
  })),
  "a missing package is named" = feature(NULL, plain_field, quote({
    calls <- alist(
      sf = delta_thirds(spatmmc_example("districts")), maps = paper_scenarios("IH2"),
      htmltools = write_report(X), terra = to_terra(fit), stars = to_stars(fit),
      readxl = read_events(workbook, X$window)
    )
    file.create(workbook <- tempfile(fileext = ".xlsx"))
    for (package in names(calls)) {
      refusal <- tryCatch(eval(calls[[package]]), spatmmc_error_package = conditionMessage)
      stopifnot(grepl(paste("needs the package", package), refusal))
    }
  })),
  "layers and projections" = feature("sf", mapped_field, quote({
    # Without s2, sf hands work in degrees to lwgeom, which it only suggests.
    for (uses_s2 in c(TRUE, FALSE)) {
      sf::sf_use_s2(uses_s2)
      sf::st_write(to_sf(X, 4326), layer <- tempfile(fileext = ".gpkg"), quiet = TRUE)
      stopifnot(read_events(layer, spatmmc_example("districts"))$n == X$n, read_events(layer)$n > 0)
      infer_partition(X)
      districts$cases <- round(predict(fit, districts)$count)
      fitted(fit_field(districts, lambda = cases ~ population, eps = 10, chains = 1, max_iter = 20))
      fit_snapped(X, districts, lambda = ~ offset(log(population)))
      exceedance(fit, 2, newdata = to_sf(X)[1:5, ])
      plot(goodness_of_fit(fit, method = "districts"))
      villages <- cbind(to_sf(X, 4326)[1:40, 0], people = 1:40)
      update(fit, ~ offset(log(people)), data = villages)
      mixed <- rbind(districts[1:20, "cases"], cbind(villages[0], cases = 1))
      fit_field(mixed, eps = 10, chains = 1, max_iter = 20)
    }
  })),
  "the report of a pattern" = feature("htmltools", quote({
    stopifnot(file.exists(write_report(spatstat.data::cells, file = tempfile("", , ".html"))$file))
  })),
  "courses of districts" = feature("sf", mapped_field, quote({
    plot(update(fit, period = "year"), "course", newdata = districts[1:4, ], time = 2024)
  })),
  "smooths" = feature("mgcv", plain_field, quote({
    plot(curved <- update(fit, ~ s(x)), "effects")
    cross_validate(fit, curved, method = "blocks", folds = 2)
  })),
  "workbooks" = feature("readxl", quote({
    workbook <- readxl::readxl_example("datasets.xlsx")
    stopifnot(read_events(workbook, spatstat.geom::square(500), c("disp", "hp"))$n == 32)
  })),
  "terra" = feature("terra", plain_field, quote(mmc(X, delta = 1, lambda = to_terra(fit)$mean))),
  "terra in a coordinate system" = feature(c("sf", "terra"), mapped_field, quote({
    risk <- terra::project(to_terra(fit)$mean, "EPSG:4326", method = "near")
    fit_snapped(X, districts, lambda = ~ log(risk))
  })),
  "stars" = feature("stars", mapped_field, quote({
    mmc(X, delta = 1, lambda = to_stars(fit)["mean"])
  })),
  "raster" = feature("raster", plain_field, quote({
    mmc(X, delta = 1, lambda = raster::raster(to_terra(fit)$mean))
  })),
  "ggplot2" = feature("ggplot2", plain_field, quote({
    print(ggplot2::autoplot(fit))
    print(ggplot2::autoplot(pcf_snapped(X)))
    print(ggplot2::autoplot(update(fit, time = rep(1:4, 50), period = 1), "course", time = 5))
  })),
  "ggplot2 in a coordinate system" = feature(c("ggplot2", "sf"), mapped_field, quote({
    print(ggplot2::autoplot(fit))
  })),
  "tidy tables" = feature("generics", plain_field, quote({
    for (one in list(fit, mmc(X, delta = 1))) list(generics::tidy(one), generics::glance(one))
  })),
  "posterior draws" = feature("posterior", plain_field, quote(posterior::as_draws_df(fit))),
  "scenario IH2" = feature(c("maps", "sf"), quote(paper_scenarios("IH2"))),
  "a fitted model as lambda" = feature("spatstat.model", plain_field, quote({
    mmc(X, delta = 1, lambda = spatstat.model::ppm(X, ~x))
  })),
  "progressr" = feature("progressr", bquote(progressr::with_progress(.(small_study)))),
  "future" = feature("future", quote(future::plan("multisession", workers = 2)), small_study)
)
