# The paper's application, on the public GED events of 2008-09.
parts$afghanistan <- function() {
  set.seed(seed)
  districts <- real_data("afg_districts398.geojson")
  provinces <- real_data("afg_provinces34.geojson")
  X <- read_events(real_data("ged_afghanistan_2008_2009.csv"), districts)
  lambda <- kernel_adaptive(100)
  partition <- list("3" = districts, "4" = provinces)
  comparison <- compare_methods(X, partition, lambda = lambda, delta = 17, radius = 25)
  store(as.data.frame(comparison), "afghanistan")

  fits <- attr(comparison, "fits")
  variants <- list(
    "MMC" = fits$MMC,
    "MMC, K not renormalised" = mmc(X, delta = 17, partition, lambda, renormalise = FALSE),
    "MMC, rmax = 100" = mmc(X, delta = 17, partition, lambda, rmax = 100), "snapped" = fits$snapped,
    "snapped, radius 5 km (code 1) and 25 km (code 2)" =
      fit_snapped(X, partition, lambda = lambda, radius = c("1" = 5, "2" = 25))
  )
  store(data.frame(fit = names(variants), t(sapply(variants, coef))), "afghanistan-variants")
  store(data.frame(
    parameter = c("phi", "sigma2"), confint(fits$snapped),
    p_value = goodness_of_fit(fits$snapped, 99)$p_value
  ) |> setNames(c("parameter", "lower", "upper", "p_value")), "afghanistan-intervals")

  r <- seq(0, 100, by = 1)
  versions <- list(
    "As recorded" = X, Deleted = delete_duplicates(X), "Jittered 5 km" = jitter_duplicates(X, 5),
    "Jittered 50 km" = jitter_duplicates(X, 50),
    Redistributed = redistribute_duplicates(X, districts)
  )
  curves <- sapply(versions, function(X) k_function(X, lambda, r)$iso)
  store(data.frame(r, curves, check.names = FALSE), "afghanistan-k")

  longer <- read_events(real_data("ged_afghanistan_2001_2016.csv"), districts)
  by_year <- lapply(split(seq_len(longer$n), longer$marks$year), function(at) {
    found <- describe_duplicates(longer[at])
    c(tabulate(longer$marks$where_prec[at], 4), found$events_involved / found$events)
  })
  table <- data.frame(names(by_year), do.call(rbind, by_year))
  store(setNames(table, c("year", paste0("code", 1:4), "involved")), "afghanistan-years")

  in_vignette <- function(name) file.path("vignettes/figures", paste0(name, ".png"))
  figure(in_vignette("ged-map"), 7, 3, {
    par(mfrow = c(1, 2), mar = c(0, 0, 1.5, 0), cex = 0.8)
    plot(describe_duplicates(X), main = "All events")
    plot(describe_duplicates(X[X$marks$where_prec == 1]), main = "Most precise code only")
  })
  figure(in_vignette("ged-patterns"), 7, 5.5, plot(comparison, "patterns"))
  figure(in_vignette("ged-intensity"), 7, 5.5, plot(comparison, "intensity"))
  figure(in_vignette("districts"), 4, 3.2, {
    par(mar = c(0, 0, 1.5, 0))
    plot(paper_geography(districts)$districts, main = "", lwd = 0.5)
    title("398 districts", cex.main = 1)
  })
}
