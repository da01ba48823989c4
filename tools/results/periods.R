# Periods in fit_field() on simulations: a known process, and a known treatment.

changing_truth <- c(
  phi = 30, sigma2 = 1, change_range = 120, change_variance = 0.5, correlation = 0.7
)

# Twelve maps that each expect 250 events. The changing field is an autoregression less its mean,
# which is part of the lasting one.
changing_maps <- function(truth = changing_truth) {
  square <- spatstat.geom::square(810)
  draw <- function(range, variance) {
    attr(simulate_lgcp(square, range, variance, 1e-6, field = TRUE, eps = 7.5), "field")
  }
  innovation <- function(...) draw(truth[["change_range"]], truth[["change_variance"]])
  kept <- truth[["correlation"]]
  step <- function(last, k) kept * last + sqrt(1 - kept^2) * innovation()
  changes <- Reduce(step, 2:12, innovation(), accumulate = TRUE)
  lasting <- draw(truth[["phi"]], truth[["sigma2"]]) - Reduce(`+`, changes) / 12
  maps <- lapply(changes, function(change) exp(lasting + change))
  lapply(maps, function(map) map * 250 / spatstat.geom::integral(map))
}

# Its marks are the number of each event's map.
events_of_maps <- function(maps) {
  parts <- lapply(maps, spatstat.random::rpoispp)
  joined <- function(name) unlist(lapply(parts, `[[`, name))
  spatstat.geom::ppp(
    joined("x"), joined("y"), window = spatstat.geom::square(810),
    marks = rep(seq_along(maps), joined("n"))
  )
}

# There are 36, of side 135.
district_at <- function(x, y) ceiling(x / 135) + 6 * (ceiling(y / 135) - 1)

changing_districts <- function() {
  sf::st_sf(geometry = sf::st_make_grid(sf::st_as_sfc(spatstat.geom::square(810)), n = 6))
}

in_districts <- function(map) {
  pixels <- as.data.frame(map)
  c(rowsum(pixels$value, district_at(pixels$x, pixels$y)))
}

parts$`periods-recovery` <- function() {
  draws <- repeated("periods-truth", 100, function() {
    maps <- changing_maps()
    X <- events_of_maps(maps)
    fit <- silently(fit_field(
      snap_points(spatstat.geom::unmark(X), 45, 0.6), 45, time = X$marks, eps = 15, long = FALSE,
      chains = 2, ess = 60
    ))
    estimates <- c(coef(fit, "all"), correlation = exp(-1 / coef(fit, "all")[["change_memory"]]))
    coverage <- function(earlier) {
      found <- predict(fit, changing_districts(), time = 12, versus = earlier, level = 0.9)
      change <- in_districts(maps[[12]]) / in_districts(maps[[earlier]])
      mean(found$relative_risk_lower < change & change < found$relative_risk_upper)
    }
    c(estimates[names(changing_truth)], last = coverage(11), first = coverage(1))
  })
  store(data.frame(
    quantity = rownames(draws), truth = c(changing_truth, 0.9, 0.9),
    found = c(apply(draws[1:5, ], 1, median), rowMeans(draws[c("last", "first"), ]))
  ), "periods-recovery")
}

#' The rate ratio of a treatment that halves the risk of nine districts from the seventh period on
#'
#' @param judged The periods over which those are the riskiest.
#' @param snapped The share of their events that is then snapped. It is 0.6 before, and elsewhere.
#' @return Its estimate and 95% limits from the field, and from `glm()` on the recorded places.
estimate_treatment <- function(judged, snapped) {
  maps <- changing_maps()
  districts <- changing_districts()
  districts$treated <- as.numeric(rank(-rowMeans(log(sapply(maps[judged], in_districts)))) <= 9)
  halving <- function(x, y) 0.5^districts$treated[district_at(x, y)]
  halving <- spatstat.geom::as.im(halving, maps[[1]])
  exact <- events_of_maps(c(maps[1:6], lapply(maps[7:12], `*`, halving)))
  is_treated <- districts$treated[district_at(exact$x, exact$y)] == 1 & exact$marks > 6
  is_snapped <- runif(exact$n) < ifelse(is_treated, snapped, 0.6)
  # These cells do not nest in the districts, and the districts' borders cut the pixels.
  recorded <- function(x) ifelse(is_snapped, 54 * (x %/% 54) + 27, x)
  X <- spatstat.geom::ppp(recorded(exact$x), recorded(exact$y), c(0, 810), c(0, 810), check = FALSE)
  fit <- silently(fit_field(
    X, 54, is_snapped, ~ treated * (t > 6), data = districts, time = exact$marks, eps = 18,
    long = FALSE, chains = 2, ess = 60
  ))
  cells <- as.data.frame(table(district = factor(district_at(X$x, X$y), 1:36), t = exact$marks))
  cells$treatment <- districts$treated[cells$district] * (as.integer(cells$t) > 6)
  plain <- glm(Freq ~ treatment + district + t, quasipoisson, cells)
  term <- "treated:t > 6TRUE"
  exp(c(
    coef(fit, "trend")[term], confint(fit, term), coef(plain)[2], confint.default(plain, 2)
  ))
}

parts$`periods-treatment` <- function() {
  designs <- list(
    "the riskiest districts" = list(1:12, 0.6),
    "the same, with better geocoding" = list(1:12, 0.2),
    "the riskiest just before" = list(5:6, 0.6)
  )
  rows <- Map(function(design, name, count) {
    draws <- repeated(paste("periods", name), count, function() do.call(estimate_treatment, design))
    covers <- function(k) mean(draws[k + 1, ] < 0.5 & 0.5 < draws[k + 2, ])
    data.frame(
      treated = name, patterns = count, field = median(draws[1, ]), field_cover = covers(1),
      glm = median(draws[4, ]), glm_cover = covers(4)
    )
  }, designs, names(designs), c(100, 100, 50))
  store(do.call(rbind, rows), "periods-treatment")
}
