# One replicate of the main study for phi = 20, in spatmmc and in spatstat and sparr at their
# fastest: fastK.lgcp, a good start, davies.baddeley, and the 410-vertex outline of the maps
# package.
source("bench/timing.R")
suppressMessages(library(sparr))
spatstat.options(fastK.lgcp = TRUE)

peer_fit <- function(X, intensity_of, deltas) {
  r <- seq(0, min(sidelengths(Frame(X))) / 4, length.out = 513)
  K <- if (is.null(intensity_of)) {
    Kest(X, r = r, correction = "isotropic")
  } else {
    Kinhom(X, intensity_of(X), r = r, correction = "isotropic")
  }
  lapply(deltas, function(delta) lgcp.estK(K, c(var = 2, scale = 20), rmin = delta)$par)
}

peer_treat <- function(exact, cells, centres, intensity_of) {
  cell <- as.integer(tileindex(exact$x, exact$y, cells))
  for (prop in c(0.2, 0.4, 0.6)) {
    moved <- sample(which(!is.na(cell)), round(prop * exact$n))
    X <- exact
    X$x[moved] <- centres[1, cell[moved]]
    X$y[moved] <- centres[2, cell[moved]]
    X <- X[X$window]
    is_piled <- multiplicity(X) > 1
    counts <- table(tileindex(X$x[is_piled], X$y[is_piled], cells))
    spread <- Map(runifpoint, counts[counts > 0], tiles(cells)[counts > 0])
    peer_fit(X, intensity_of, c(0, 17))
    peer_fit(unique(X), intensity_of, 0)
    peer_fit(superimpose(X[!is_piled], rjitter(X[is_piled], 25)), intensity_of, 0)
    peer_fit(
      do.call(superimpose, c(list(X[!is_piled]), unname(spread), W = list(X$window))),
      intensity_of, 0
    )
  }
}

time_peer <- function(window, mean, partitions, intensity_of) {
  centres <- lapply(
    partitions, function(cells) sapply(tiles(cells), function(w) unlist(centroid.owin(w)))
  )
  mu <- log(as.im(mean, window, dimyx = 512)) - 1
  system.time(suppressWarnings({
    exact <- rLGCP("exp", mu, var = 2, scale = 20, saveLambda = FALSE)
    exact <- ppp(exact$x, exact$y, window = window, check = FALSE)[window]
    peer_fit(exact, intensity_of, 0)
    Map(peer_treat, list(exact), partitions, centres, list(intensity_of))
  }))[["elapsed"]]
}

replicates <- 50

study_of <- function(name) {
  scenarios <- paper_scenarios(name, cell = 45)
  function() run_study(scenarios, replicates, methods = c("MC", "MC-I", "MC-II", "MC-III", "MMC"))
}

row <- function(name, ours, peer_s) {
  data.frame(name, peer_s, ours_s = measure(on_threads(ours)["two"])$two$seconds / replicates)
}

jobs <- list(study = function() {
  window <- square(810)
  on_square <- list(quadrats(window, 18), dirichlet(runifpoint(324, window)))
  land <- paper_geography()
  adaptive <- function(X) {
    bivariate.density(
      X, 119, adapt = TRUE, edge = "diggle", intensity = TRUE, davies.baddeley = 0.05,
      verbose = FALSE
    )$z
  }
  table <- rbind(
    row("H.2", study_of("H.2"), time_peer(window, 1000 / 810^2, on_square, NULL)),
    row("IH1.2", study_of("IH1.2"), time_peer(
      window, spatmmc:::sloping_mean, on_square, function(X) density(X, 285, diggle = TRUE)
    )),
    row("IH2.2", study_of("IH2.2"), time_peer(
      land$window, nearestValue(land$mean), list(land$districts), adaptive
    ))
  )
  all <- data.frame(name = "all", peer_s = sum(table$peer_s), ours_s = sum(table$ours_s))
  table <- rbind(table, all)
  cbind(table[1], signif(cbind(table[-1], ratio = table$peer_s / table$ours_s), 3))
})

run_jobs(jobs)
