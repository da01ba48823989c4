# The paper's appendix: bandwidths by each selector, and by RED.
inhomogeneous_cases <- function() {
  afghanistan <- paper_geography(real_data("afg_districts398.geojson"))
  families <- list(
    IH1 = list(
      window = spatstat.geom::square(810), kernel = kernel_fixed, mean = sloping_mean,
      bandwidths = c(100, 150, 175, 200, 225, 250, 270, 285, 325, 400, 500)
    ),
    IH2 = list(
      window = afghanistan$window, kernel = kernel_adaptive,
      mean = spatstat.geom::nearestValue(afghanistan$mean),
      bandwidths = c(30, 45, 60, 80, 100, 120, 160, 220)
    )
  )
  cases <- lapply(families, function(family) {
    lapply(c(15, 20, 30), function(phi) c(family, phi = phi))
  })
  setNames(unlist(cases, recursive = FALSE), paste0(rep(names(families), each = 3), ".", 1:3))
}

parts$red <- function() {
  cases <- inhomogeneous_cases()
  scenarios <- do.call(rbind, Map(function(name, case) {
    do.call(rbind, lapply(case$bandwidths, function(h) {
      study_scenarios(
        name, case$window, c(phi = case$phi, sigma2 = 2), case$mean,
        partition = 45, prop = 0, lambda = case$kernel(h), label = format(h)
      )
    }))
  }, names(cases), cases))
  table <- summary(study("red", scenarios, methods = "MC"))
  table$bandwidth <- as.numeric(table$partition)
  store(table[c("scenario", "bandwidth", "fits", "phi", "sigma2", "red")], "red")
}

parts$selectors <- function() {
  methods <- c("CvL", "diggle", "ppl", "scott", "BOOT", "LIK", "LSCV", "OS")
  select_all <- function(X) {
    vapply(methods, function(method) suppressWarnings(select_bandwidth(X, method)), 0)
  }
  cases <- inhomogeneous_cases()
  rows <- Map(function(name, case) {
    chosen <- repeated(paste0("selectors-", name), replicates, function() {
      select_all(simulate_lgcp(case$window, case$phi, 2, case$mean))
    })
    boxes <- t(apply(chosen, 1, function(values) boxplot.stats(values)$stats))
    colnames(boxes) <- c("low", "q25", "median", "q75", "high")
    data.frame(scenario = name, method = methods, patterns = ncol(chosen), boxes)
  }, names(cases), cases)
  store(do.call(rbind, rows), "selectors")
}
