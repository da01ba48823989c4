# Why MMC misses in IH2.2, whose truth is (20, 2). Each row changes one or two things.

ih2_setting <- function() {
  land <- paper_geography(real_data("afg_districts398.geojson"))
  floored <- function(km) {
    mean <- spatmmc:::conflict_intensity(land$window, land$cities, land$road, km)
    spatstat.geom::nearestValue(mean)
  }
  flat <- 1000 / spatstat.geom::area(land$window)
  means <- list(ridge = floored(2), wide = floored(20), flat = flat)
  # The kernel on 20 independent patterns without clusters: it blurs the trend, and absorbs nothing.
  blurred <- lapply(means[1:2], function(mean) {
    set.seed(seed)
    X <- simulate_lgcp(land$window, 100, 1e-9, 20 * mean)
    estimate_intensity(X, kernel_adaptive(119)) / 20
  })
  list(
    window = land$window, cells = spatmmc:::as_partition(land$districts), means = means,
    blurred = blurred
  )
}

ih2_case <- function(label, mean = "ridge", lambda = kernel_adaptive(119), eps = NULL, ...) {
  list(label = label, mean = mean, lambda = lambda, eps = eps, settings = list(...))
}

# The rows with the same mean and pixels have the same patterns.
parts$ih2 <- function() {
  setting <- ih2_setting()
  cases <- list(
    ih2_case("As in the study"),
    ih2_case("Pixels of 0.7 km, not 2", eps = 0.7),
    ih2_case("rmax of 125 km, half the default", rmax = 125),
    ih2_case("That, and the border correction", rmax = 125, correction = "border"),
    ih2_case("No renormalising", renormalise = FALSE),
    ih2_case("Floor of 20 km, not 2", "wide"),
    ih2_case("No trend, the same kernel", "flat"),
    ih2_case("No trend, no kernel", "flat", NULL),
    ih2_case("The kernel's mean in its place", lambda = setting$blurred$ridge),
    ih2_case("The kernel's mean, floor of 20 km", "wide", setting$blurred$wide),
    ih2_case("The true trend", lambda = setting$means$ridge),
    ih2_case("The true trend, floor of 20 km", "wide", setting$means$wide),
    ih2_case("kernel_auto()", lambda = kernel_auto()),
    ih2_case("kernel_auto(), floor of 20 km", "wide", kernel_auto())
  )
  groups <- split(seq_along(cases), vapply(cases, function(one) paste(one$mean, one$eps), ""))
  rows <- Map(function(name, own) {
    draws <- repeated(paste("ih2", name), 100, function() {
      first <- cases[[own[1]]]
      exact <- simulate_lgcp(setting$window, 20, 2, setting$means[[first$mean]], eps = first$eps)
      X <- snap_points(exact, setting$cells, 0.6)
      jittered <- jitter_duplicates(X, 25)
      unlist(lapply(cases[own], function(case) {
        contrast <- function(Y, delta) {
          arguments <- list(Y, delta, lambda = case$lambda, snapped = FALSE)
          coef(do.call(mmc, c(arguments, case$settings)))
        }
        as_mmc <- c(list(X, 17, setting$cells, case$lambda), case$settings)
        without_remarks(spatmmc:::without_diagnoses(c(
          contrast(exact, 0), contrast(exact, 17), coef(do.call(mmc, as_mmc)),
          contrast(jittered, 0), coef(fit_snapped(X, setting$cells, lambda = case$lambda))
        )))
      }))
    })
    cbind(own, matrix(apply(draws, 1, median), length(own), byrow = TRUE))
  }, names(groups), groups)
  medians <- do.call(rbind, rows)
  medians <- medians[order(medians[, 1]), -1]
  methods <- c("MC_exact", "MMC_exact", "MMC", "jittered", "snapped")
  colnames(medians) <- paste0(rep(methods, each = 2), c("_phi", "_sigma2"))
  store(data.frame(change = vapply(cases, `[[`, "", "label"), medians), "ih2")
}

parts$`ih2-field` <- function() {
  setting <- ih2_setting()
  cases <- list(
    ih2_case("No trend given", lambda = NULL),
    ih2_case("No trend given, floor of 20 km", "wide", NULL),
    ih2_case("The true trend", lambda = setting$means$ridge)
  )
  rows <- lapply(cases, function(case) {
    draws <- repeated(paste("ih2-field", case$label), 50, function() {
      exact <- simulate_lgcp(setting$window, 20, 2, setting$means[[case$mean]])
      X <- snap_points(exact, setting$cells, 0.6)
      estimates <- coef(without_remarks(fit_field(X, setting$cells, lambda = case$lambda)))
      c(estimates, error = red(estimates, c(phi = 20, sigma2 = 2)))
    })
    data.frame(change = case$label, patterns = ncol(draws), t(apply(draws, 1, median)))
  })
  store(do.call(rbind, rows), "ih2-field")
}
