# Types in fit_field(): cases against controls beside sparr, and rare types in real files.

bump <- function(x, y) 1.2 * exp(-((x - 300)^2 + (y - 500)^2) / (2 * 100^2))

# From one clustered population. The `truth` is the log ratio at each control.
cases_and_controls <- function(log_risk) {
  square <- spatstat.geom::square(810)
  people <- exp(attr(simulate_lgcp(square, 40, 1, 1e-3, field = TRUE), "field"))
  at_risk <- people * exp(spatstat.geom::as.im(log_risk, spatstat.geom::as.owin(people)))
  draw <- function(n, image) {
    points <- spatstat.random::rpoint(n, image)
    spatstat.geom::ppp(points$x, points$y, window = square)
  }
  controls <- draw(1200, people)
  list(
    cases = draw(400, at_risk), controls = controls,
    truth = log_risk(controls$x, controls$y) - log(sum(at_risk) / sum(people))
  )
}

snapped_pair <- function(given) {
  list(cases = snap_points(given$cases, 45, 0.7), controls = snap_points(given$controls, 45, 0.3))
}

ratio_by_field <- function(given, side = NULL) {
  silently(fit_field(given$cases, side, lambda = given$controls, eps = 15, chains = 2, ess = 60))
}

ratio_by_sparr <- function(given, ...) {
  patterns <- lapply(given[c("cases", "controls")], spatstat.geom::unmark)
  silently(sparr::risk(patterns$cases, patterns$controls, ..., verbose = FALSE))
}

parts$`types-null` <- function() {
  draws <- repeated("types-null", 200, function() {
    given <- snapped_pair(cases_and_controls(function(x, y) 0 * x))
    fit <- ratio_by_field(given, 45)
    is_sure <- function(chances) mean(abs(chances$v - 0.5) > 0.45, na.rm = TRUE)
    c(
      field = is_sure(exceedance(fit, 1)),
      sparr = is_sure(ratio_by_sparr(given, tolerate = TRUE)$P),
      says_so = any(grepl("^The types occur in different", capture.output(summary(fit))))
    )
  })
  store(data.frame(t(rowMeans(draws))), "types-null")
}

parts$`types-bump` <- function() {
  draws <- repeated("types-bump", 200, function() {
    exact <- cases_and_controls(bump)
    at_controls <- function(map) spatstat.geom::safelookup(map, exact$controls, warn = FALSE)
    error <- function(logs) sqrt(mean((at_controls(logs) - exact$truth)^2))
    judge <- function(given, side) {
      fit <- ratio_by_field(given, side)
      limit <- function(prob) {
        log(at_controls(predict(fit, type = "quantile", prob = prob, versus = "controls")))
      }
      c(
        field = error(log(predict(fit, type = "relative_risk"))),
        sparr = error(ratio_by_sparr(given)$rr),
        coverage = mean(limit(0.05) < exact$truth & exact$truth < limit(0.95))
      )
    }
    c(judge(exact, NULL), judge(snapped_pair(exact), 45))
  })
  means <- matrix(rowMeans(draws), 2, byrow = TRUE, dimnames = list(NULL, rownames(draws)[1:3]))
  store(data.frame(places = c("exact", "snapped"), means), "types-bump")
}

parts$`types-mexico` <- function() {
  given <- real_events("Mexico")
  set.seed(seed)
  half <- ifelse(seq_len(given$X$n) %in% sample(given$X$n, 225), "few", "rest")
  fit <- once("types-mexico", do.call(seeded_field, c(given, list(by = half))))
  ratios <- stats::na.omit(c(predict(fit, group = "few", versus = "rest")$v))
  store(data.frame(
    events = given$X$n, lowest = min(ratios), highest = max(ratios),
    within = mean(ratios > 0.7 & ratios < 1.4)
  ), "types-mexico")
}

# A fit to some of the events is scored at the true places of the others of the rarest type.
parts$`types-rare` <- function() {
  sources <- list(
    Medellin = list("medellin_homicides.csv", "medellin_comunas.geojson"),
    Iraq = list("iraq_attacks_2007_2008.csv", "iraq_districts.geojson")
  )
  rows <- Map(function(source, name) {
    districts <- sf::st_read(real_data(source[[2]]), quiet = TRUE)
    X <- silently(read_events(real_data(source[[1]]), districts))
    X$marks <- X$marks["type"]
    rarest <- names(which.min(table(X$marks$type)))
    scores <- repeated(paste0("types-rare-", name), 4, function() {
      rows <- sample(X$n, 3000)
      old <- snap_points(X[rows], districts, 0.6)
      new <- X[setdiff(which(X$marks$type == rarest), rows)]
      fit <- function(X, ...) {
        silently(fit_field(X, districts, "snapped", ..., chains = 2, ess = 60))
      }
      joint <- fit(old, by = "type")
      maps <- list(
        joint = predict(joint, group = rarest),
        separate = predict(fit(old[old$marks$type == rarest])), pooled = predict(joint)
      )
      vapply(maps, map_score, 0, new)
    })
    data.frame(
      data = name, type = rarest, share = mean(X$marks$type == rarest), t(rowMeans(scores)),
      wins = sum(scores["joint", ] > scores["separate", ])
    )
  }, sources, names(sources))
  store(do.call(rbind, rows), "types-rare")
}

parts$`types-pbc` <- function() {
  pbc <- get(utils::data("pbc", package = "sparr", envir = environment()))
  fit <- once("types-pbc", seeded_field(pbc, by = "marks"))
  words <- capture.output(summary(fit))
  verdict <- words[grep("^The types occur", words):length(words)]
  writeLines(verdict, "vignettes/results/types-pbc.txt")
  peer <- exp(silently(sparr::risk(pbc, verbose = FALSE))$rr)
  ours <- predict(fit, group = "case", versus = "control")
  breaks <- c(0.25, 0.5, 0.67, 0.8, 1.25, 1.5, 2, 4)
  figure("vignettes/figures/types-pbc.png", 7, 4.6, spatmmc:::draw_maps(list(
    images = list("fit_field()" = ours, "sparr::risk()" = peer), window = pbc$window,
    scale = spatmmc:::map_scale("relative_risk", NULL, breaks), label = "Relative risk"
  ), NULL))
  figure("vignettes/figures/types-sure.png", 7, 4.6, {
    plot(fit, "exceedance", threshold = 1, group = "case", versus = "control")
  })
}
