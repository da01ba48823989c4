# Regression in fit_field(): the slopes, the comparison of models, and the check on districts.

silently <- function(code) suppressMessages(suppressWarnings(code))

# Two waves with a standard deviation of 0.5, one of them shorter than two cells of side 45.
covariate <- function(x, y) sinpi(x / 35) * cospi(y / 40) + sqrt(1.5) * sinpi(x / 110 + y / 170)

# About 1,000 events on the square, with phi = 20 and sigma2 = 1.
with_effect <- function(effect) {
  square <- spatstat.geom::square(810)
  rate <- spatstat.geom::as.im(function(x, y) exp(effect(covariate(x, y))), square, dimyx = 405)
  simulate_lgcp(square, 20, 1, rate * 1000 / spatstat.geom::integral(rate))
}

# Thousands are needed, so they have wider pixels and fewer chains than by default.
small_field <- function(X, lambda, ..., side = 45, eps = 15, ess = 100) {
  silently(fit_field(X, side, X$marks, lambda, ..., eps = eps, chains = 2, ess = ess))
}

slope_of <- function(fit, which = "trend") {
  c(coef(fit, which)[[2]], confint(fit, which)[2, ])
}

parts$`regression-slopes` <- function() {
  methods <- c(
    "fit_field()", "its marginal slope", "precision = ~ 1", "drop the snapped", "snap all"
  )
  rows <- lapply(c(0, -0.75, -1.5), function(tilt) {
    draws <- repeated(paste0("regression-slopes", tilt), 200, function() {
      exact <- with_effect(function(z) 0.5 * z)
      X <- snap_points(exact, 45, function(x, y) plogis(0.4 + tilt * covariate(x, y)))
      fit <- small_field(X, ~covariate)
      c(
        slope_of(fit), slope_of(fit, "marginal"),
        slope_of(small_field(X, ~covariate, precision = ~1)),
        slope_of(small_field(X[!X$marks], ~covariate, ess = 30)),
        slope_of(small_field(snap_points(exact, 45, 1), ~covariate, ess = 30))
      )
    })
    of <- function(k) draws[3 * seq_along(methods) - 3 + k, ]
    data.frame(
      tilt, method = methods, median = apply(of(1), 1, median),
      coverage = rowMeans(of(2) < 0.5 & 0.5 < of(3)), width = apply(of(3) - of(2), 1, median)
    )
  })
  store(do.call(rbind, rows), "regression-slopes")
}

parts$`regression-smooth` <- function() {
  hump <- function(z) -0.35 * z^2 + 0.2 * z
  places <- expand.grid(x = 1:405 * 2 - 1, y = 1:405 * 2 - 1)
  values <- data.frame(covariate = seq(-1.8, 1.8, length.out = 19))
  truth <- hump(values$covariate) - mean(hump(covariate(places$x, places$y)))
  draws <- repeated("regression-hump", 200, function() {
    X <- snap_points(with_effect(hump), 45, 0.6)
    angles <- runif(2, 0, 2 * pi)
    noise <- function(x, y) sin((x * cos(angles[1]) + y * sin(angles[1])) / 25 + angles[2])
    # Each of these is fitted six times. The snapping is random, so they need no model of it.
    plain <- function(lambda) small_field(X, lambda, precision = ~1, eps = 22.5, ess = 50)
    table <- cross_validate(lapply(c(~ s(covariate), ~covariate, ~ s(covariate) + noise), plain))
    found <- predict(small_field(X, ~ s(covariate)), values, type = "terms")
    c(
      coverage = mean(found$lower < truth & truth < found$upper),
      error = sqrt(mean((found$estimate - truth)^2)), beats_line = table$score[1] > table$score[2],
      noise_wins = which.max(table$score) == 3 && -table$difference[1] > 2 * table$se[1]
    )
  })
  store(data.frame(t(rowMeans(draws))), "regression-smooth")
}

# A hundred districts have about ten events each. In the wrong model, a third of them report none.
parts$`regression-check` <- function() {
  rejected <- vapply(c(true = 0, silent = 33), function(silent) {
    mean(0.05 >= repeated(paste0("regression-check", silent), 200, function() {
      exact <- with_effect(function(z) 0 * z)
      reported <- exact[!(1 + exact$x %/% 81 + 10 * (exact$y %/% 81)) %in% sample(100, silent)]
      fit <- small_field(snap_points(reported, 81, 0.6), NULL, side = 81, eps = 81 / 4)
      rep(goodness_of_fit(fit, method = "districts")$p_value, 2)
    })[1, ])
  }, 0)
  store(data.frame(t(rejected)), "regression-check")
}

# Attacks whose true places are known, of which the remote ones are snapped to their district.
parts$`regression-iraq` <- function() {
  given <- iraq()
  to_town <- spatstat.geom::distfun(given$towns)
  data <- list(remoteness = function(x, y) log1p(to_town(x, y)))
  draws <- repeated("regression-iraq", 10, function() {
    exact <- given$attacks[sample(given$attacks$n, 3000)]
    is_vague <- runif(3000) < plogis(1.6 * data$remoteness(exact$x, exact$y) - 2.2)
    X <- as_coded(exact, exact, given$districts, is_vague)
    slopes <- function(...) {
      fit <- silently(fit_field(..., lambda = ~remoteness, data = data, chains = 2, ess = 100))
      unname(unlist(lapply(summary(fit)[c("coefficients", "marginal")], `[`, "remoteness", 1:2)))
    }
    c(
      slopes(exact, NULL, FALSE), slopes(X, given$districts), slopes(
        X, given$districts, precision = ~1
      )
    )
  })
  rows <- lapply(c(1, 5, 9, 3, 7, 11), function(k) {
    gaps <- draws[k, ] - draws[(k - 1) %% 4 + 1, ]
    data.frame(
      mean = mean(draws[k, ]), se = mean(draws[k + 1, ]), near = sum(abs(gaps) < draws[k + 1, ])
    )
  })
  labels <- expand.grid(
    fit = c("true places", "snapped", "snapped, precision = ~ 1"),
    slope = c("given the field", "marginal")
  )
  store(data.frame(labels[2:1], do.call(rbind, rows)), "regression-iraq")
}
