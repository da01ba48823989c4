# The accuracy of pcf_snapped(), k_snapped() and their tests. They were tuned on other seeds.

# Each has about 1,000 events on the square, and its true pair correlation `g`.
curve_processes <- function() {
  square <- spatstat.geom::square(810)
  flat <- 1000 / 810^2
  lgcp <- function(phi, sigma2, mean, ...) simulate_lgcp(square, phi, sigma2, mean, ...)
  broad <- function() flat * exp(attr(lgcp(60, 0.7, 1e-6, field = TRUE), "field"))
  list(
    LGCP = list(draw = function() lgcp(20, 2, flat), g = function(r) exp(2 * exp(-r / 20))),
    "two-scale LGCP" = list(
      draw = function() lgcp(10, 1.5, broad(), eps = 2),
      g = function(r) exp(1.5 * exp(-r / 10) + 0.7 * exp(-r / 60))
    ),
    Thomas = list(
      draw = function() spatstat.random::rThomas(flat / 10, 15, 10, square),
      g = function(r) 1 + exp(-r^2 / 900) / (90 * pi * flat)
    ),
    Poisson = list(
      draw = function() spatstat.random::rpoispp(flat, win = square), g = function(r) 1 + 0 * r
    )
  )
}

error_of_l <- function(k, exact, is_judged = exact$r >= 5 & exact$r <= 100) {
  sqrt(mean((sqrt(k / exact$iso)[is_judged] - 1)^2))
}

parts$curves <- function() {
  covered <- function(curve, truth) {
    mean((curve$lo <= truth & truth <= curve$hi)[curve$r > attr(curve, "resolved")])
  }
  processes <- curve_processes()
  props <- c(0.6, 0.9, 1)
  rows <- Map(function(name, process) {
    draws <- repeated(paste0("curves-", name), 200, function() {
      exact <- process$draw()
      own <- k_function(exact)
      r <- own$r
      k <- cumsum(c(0, pi * diff(r^2) * process$g(r[-1] - diff(r) / 2)))
      c(vapply(props, function(prop) {
        X <- snap_points(exact, 45, prop)
        found <- k_snapped(X, 45, level = 0.95)
        c(
          error_of_l(found$est, own), error_of_l(k_function(X)$iso, own),
          covered(pcf_snapped(X, 45, level = 0.95), process$g(r)), covered(found, k)
        )
      }, numeric(4)))
    })
    at <- function(row, average) apply(draws[row + 4 * 0:2, ], 1, average)
    data.frame(
      process = name, prop = props, error = at(1, median), recorded = at(2, median),
      pcf_coverage = at(3, mean), k_coverage = at(4, mean)
    )
  }, names(processes), processes)
  store(do.call(rbind, rows), "curves")
}

# Each type is snapped at its own rate. The marks are the types.
snapped_by_type <- function(a, b, props) {
  snapped <- Map(function(X, p) spatstat.geom::unmark(snap_points(X, 45, p)), list(a, b), props)
  spatstat.geom::superimpose(a = snapped[[1]], b = snapped[[2]], check = FALSE)
}

# The usual tests take the recorded places as exact: by the largest deviation of L from that of
# uniform patterns, and of a difference of two L from that of shuffled types.
usual_p_value <- function(X, is_labelling) {
  root <- function(Y) sqrt(k_function(Y)$iso / pi)
  shuffled <- function(is_first) max(abs(root(X[is_first]) - root(X[!is_first])))
  deviation <- function(Y) max(abs(root(Y) - seq(0, 202.5, length.out = 513)))
  scores <- if (is_labelling) {
    c(shuffled(X$marks == "a"), replicate(19, shuffled(sample(X$marks == "a"))))
  } else {
    c(deviation(X), replicate(19, deviation(spatstat.random::runifpoint(X$n, X$window))))
  }
  mean(scores >= scores[1])
}

# Two types of about 500 events. For labelling they share an LGCP, and in the alternative the first
# has weak clusters of its own. For clustering they are Poisson, or share a weak LGCP.
parts$`curve-tests` <- function() {
  square <- spatstat.geom::square(810)
  half <- 500 / 810^2
  field <- function(sigma2) {
    exp(attr(simulate_lgcp(square, 20, sigma2, 1e-6, field = TRUE), "field"))
  }
  draw <- function(is_labelling, is_null, props) {
    shared <- if (is_labelling) half * field(2) else if (is_null) half else half * field(0.25)
    own <- if (is_labelling && !is_null) shared * field(0.5) else shared
    poisson <- function(mean) spatstat.random::rpoispp(mean, win = square)[square]
    X <- snapped_by_type(poisson(own), poisson(shared), props)
    test <- if (is_labelling) {
      test_labelling(X, 45, from = "a", to = "b", nsim = 39)
    } else {
      test_clustering(X, 45, nsim = 39)
    }
    c(test$p_value, if (is_null) usual_p_value(X, is_labelling) else 0) <= 0.05
  }
  props <- list("60%" = 0.6, "100%" = 1, "30 and 80%" = c(0.3, 0.8))
  cases <- expand.grid(
    snapped = names(props), test = c("clustering", "labelling"), stringsAsFactors = FALSE
  )
  rows <- Map(function(test, snapped) {
    rate <- function(count, is_null) {
      rowMeans(repeated(paste("curve-tests", test, snapped, is_null), count, function() {
        as.numeric(draw(test == "labelling", is_null, props[[snapped]]))
      }))
    }
    size <- rate(1000, TRUE)
    data.frame(test, snapped, size = size[1], usual = size[2], power = rate(200, FALSE)[1])
  }, cases$test, cases$snapped)
  store(do.call(rbind, rows), "curve-tests")
}

# Against the curves of the exact events, over the same share of the default distances as above.
parts$`curves-real` <- function() {
  sources <- list(
    bei = function() list(X = spatstat.data::bei, cells = 50),
    Memphis = function() c(real_events("Memphis"), cells = real_data("memphis_tracts.geojson")),
    Medellin = function() {
      X <- real_events("Medellin")$X
      list(X = X, cells = real_data("medellin_comunas.geojson"), from = "firearm", to = "blade")
    }
  )
  cases <- expand.grid(prop = c(0.6, 1), name = names(sources), stringsAsFactors = FALSE)
  rows <- Map(function(name, prop) {
    source <- sources[[name]]()
    curves_of <- function(X, ...) {
      k <- k_snapped(X, ..., from = source$from, to = source$to)
      g <- pcf_snapped(X, ..., from = source$from, to = source$to)
      cbind(sqrt(k$est + attr(k, "repeats")), g$est)[14:254, ]
    }
    exact <- curves_of(source$X)
    radius <- 1.5 * suppressMessages(delta_thirds(source$cells, source$X))
    errors <- repeated(paste0("curves-real-", name, if (prop == 1) "-all"), 20, function() {
      X <- snap_points(source$X, source$cells, prop)
      # Deleting can leave too few events of a type for any curve.
      deleted <- tryCatch(curves_of(delete_duplicates(X)), spatmmc_error = function(e) exact * NA)
      found <- list(
        curves_of(X, source$cells), deleted, curves_of(jitter_duplicates(X, radius)),
        curves_of(redistribute_duplicates(X, source$cells))
      )
      c(vapply(found, function(curves) sqrt(colMeans((curves / exact - 1)^2)), c(0, 0)))
    })
    methods <- c("ours", "deleted", "jittered", "redistributed")
    medians <- matrix(apply(errors, 1, median), 2, dimnames = list(NULL, methods))
    data.frame(data = name, snapped = paste0(100 * prop, "%"), curve = c("L", "g"), medians)
  }, cases$name, cases$prop)
  store(do.call(rbind, rows), "curves-real")
}
