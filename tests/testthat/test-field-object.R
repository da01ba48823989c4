# Each was written by its format. Never regenerate one: a later release must read it as it is.
read_field <- function(format) readRDS(test_path("fixtures", paste0("field-v", format, ".rds")))

test_that("a saved field of any format opens whole, and has the fields of a new one", {
  skip_if_not_installed("mgcv")
  fields <- function(x) if (is.list(x) && !is.ppp(x)) lapply(unclass(x), fields)
  for (format in 1:3) {
    fit <- read_field(format)
    expect_identical(fit$format_version, format)
    expect_output(print(summary(fit)), "Tail")
    expect_close(integral(predict(fit)), fit$X$n, 0.03)
    expect_identical(impute_locations(fit)$n, fit$X$n)
    expect_length(simulate(fit, 2, field = "new"), 2)
    expect_true("C_raster" %in% names(record_drawing(plot(fit))))
    X <- fit$X
    current <- spatmmc:::current_field(fit)
    if (format < 3) {
      # These had no model of the precision, and did not keep what the effects need.
      fresh <- quietly(eval(`$<-`(fit$call, precision, ~1)))
      fresh$regression <- fresh$arguments$precision <- NULL
      expect_refused(predict(fit, type = "terms"), "which", "earlier version")
      expect_refused(coef(fit, "marginal"), "which", "earlier version")
    } else {
      fresh <- quietly(eval(fit$call))
      # mgcv's own object may gain fields.
      fresh$regression$smooths[[1]]$basis <- current$regression$smooths[[1]]$basis
      expect_identical(
        predict(fit, data.frame(x = 0.5, y = -0.5), type = "terms")$term, c("x", "s(y)")
      )
      expect_close(integral(predict(fit, group = "a")), sum(X$marks$kind == "a"), 0.05)
    }
    fresh$advice <- current$advice
    expect_identical(fields(fresh), fields(current))
    expect_identical(dimnames(fresh$convergence), dimnames(current$convergence))
  }
  fit$format_version <- 99L
  expect_refused(coef(fit), "format", "Update spatmmc")
})

test_that("a saved field with periods keeps its maps, its effects and its forecasts", {
  fit <- read_field(4)
  expect_identical(fit$format_version, 4L)
  expect_output(print(summary(fit)), "change_local")
  maps <- predict(fit, time = 1:5)
  expect_close(vapply(maps[1:4], integral, 0), table(fit$X$marks$when), 0.05)
  expect_close(integral(maps[[5]]), fit$X$n / 4, 0.3)
  expect_identical(unique(predict(fit, type = "terms")$term), "treated")
  X <- fit$X
  treated <- fit$lambda$covariates$treated
  expect_identical(names(quietly(eval(fit$call))$strata), names(fit$strata))
})

test_that("format 1 gets today's diagnostics from its draws, and keeps all else", {
  old <- read_field(1)
  new <- spatmmc:::current_field(old)
  kept <- setdiff(names(old), c("format_version", "convergence"))
  expect_identical(new[kept], old[kept])
  skip_if_not_installed("posterior")
  peer <- function(f) apply(old$draws, 2, function(draws) f(matrix(draws, ncol = 2)))
  expect_equal(new$convergence, cbind(
    rhat = peer(posterior::rhat), ess = peer(posterior::ess_bulk),
    ess_tail = peer(posterior::ess_tail)
  ))
})

test_that("the verdict on the chains of format 1 is made again", {
  old <- read_field(1)
  drifting <- old
  drifting$draws[, "x"] <- sort(old$draws[, "x"])
  drifting$advice <- list(prior = "As it was.")
  new <- spatmmc:::current_field(drifting)
  expect_identical(new$diagnosis, "not_converged")
  expect_named(new$advice, c("not_converged", "prior"))
  expect_match(new$advice$not_converged, "for x .R-hat up to .*`update\\(\\)`")
  old[c("diagnosis", "advice")] <- list("not_converged", list(not_converged = "It was."))
  expect_identical(spatmmc:::current_field(old)$diagnosis, "sound")
})

test_that("a covariate that is named like a parameter is still a coefficient", {
  X <- spatstat.data::redwood
  unitname(X) <- "km"
  fit <- quick_field(X, lambda = ~phi, data = list(phi = function(x, y) x), eps = 0.1, long = FALSE)
  expect_identical(spatmmc:::field_labels(fit), c("phi (km)", "sigma2", "(Intercept)", "phi"))
})

test_that("many divergences give a warning of their own class, with their count and a remedy", {
  fit <- read_field(2)
  result <- c(fit[c("draws", "maps")], list(
    priors = fit$settings$priors, doubts = "divergent", run = replace(fit$run, "divergences", 9)
  ))
  given <- list(call = fit$call, values = fit$arguments)
  pattern <- spatmmc:::prepare_pattern(fit$X)
  expect_warning(
    doubted <- spatmmc:::new_field(given, result, fit$settings, pattern, fit$snapping, fit$lambda),
    "9 of the sampler's 200 transitions diverged.*`priors`", class = "spatmmc_warning_divergent"
  )
  expect_identical(doubted$diagnosis, "divergent")
  expect_output(print(doubted), "of which 9 diverged")
})
