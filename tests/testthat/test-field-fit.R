exact <- lgcp_pattern(1)
X <- withr::with_seed(1, snap_points(exact, 45, 0.6))
test_that("it recovers the clustering of patterns that were made without the package", {
  skip_on_cran()
  estimates <- vapply(1:10, function(seed) {
    log(coef(quick_field(snap_to_grid(lgcp_pattern(seed), 45, 0.6), 45, eps = 14)))
  }, c(0, 0))
  expect_mean(estimates, log(c(20, 2)))
  expect_lt(max(apply(estimates, 1, sd)), 0.25)
})

test_that("with the field held near zero, the trend and its errors are those of glm()", {
  withr::local_seed(2)
  people <- function(x, y) 1 + y / 200
  Y <- rpoispp(function(x, y) 4e-4 * people(x, y) * exp(x / 500), 1e-2 * 1.1, square(810))
  fit <- quietly(fit_field(
    snap_points(Y, 45), 45, lambda = ~ x + offset(log(people)), eps = 45, long = FALSE,
    priors = list(sigma2 = c(2e-4, 0.1)), ess = 1000
  ))
  centres <- expand.grid(y = 1:18 * 45 - 22.5, x = 1:18 * 45 - 22.5)
  counts <- c(table(ceiling(Y$y / 45), ceiling(Y$x / 45)))
  peer <- glm(counts ~ x + offset(log(45^2 * people(x, y))), poisson, centres)
  errors <- sqrt(diag(vcov(peer)))
  expect_lt(max(abs(coef(fit, "trend") - coef(peer)) / errors), 0.25)
  expect_close(sqrt(diag(vcov(fit, "trend"))), errors, 0.12)
  expect_close(predict(fit, type = "trend")$v * 45^2, fitted(peer), 0.02)
})

test_that("the seed decides a fit, and neither threads nor vector instructions do", {
  fit <- function(...) withr::with_options(list(...), quick_field(X, 45, eps = 40))
  expect_identical(fit(spatmmc.threads = 1, spatmmc.simd = FALSE), fit(spatmmc.threads = 2))
  rescaled <- quick_field(rescale(X, 1 / 1024), 45 * 1024, eps = 40 * 1024)
  expect_close(coef(rescaled), coef(fit()) * c(1024, 1), 0.15)
})

test_that("pixels follow square cells, wherever those lie in the window", {
  rounded <- snap_points(exact, 45)[owin(c(13, 700), c(20, 790))]
  for (eps in list(NULL, 15, 90)) {
    map <- predict(quick_field(rounded, 45, eps = eps))
    steps <- c(45, map$xstep, map$xrange, map$yrange) / min(45, map$xstep)
    expect_equal(steps, round(steps))
    expect_true(is.subset.owin(Frame(rounded), Frame(map)))
  }
})

test_that("cells far smaller than a pixel are as good as exact", {
  draws <- function(...) {
    quick_field(..., eps = 30, priors = list(phi = c(20, 1)), nugget = FALSE)$draws
  }
  expect_identical(draws(snap_points(exact, 810 / 243), 810 / 243), draws(exact))
})

test_that("piles at exact places go to a nugget, and leave the clusters' range alone", {
  skip_on_cran()
  withr::local_seed(4)
  has_nugget <- function(fit) "nugget" %in% names(coef(fit, "all"))
  expect_false(has_nugget(quick_field(X, 45, eps = 40)))
  estimates <- vapply(1:5, function(seed) {
    Y <- lgcp_pattern(seed, phi = 60, sigma2 = 1)
    towns <- Y[rep(seq_len(Y$n), rpois(Y$n, exp(rnorm(Y$n, -1, 1.4))))]
    fit <- quick_field(towns, radius = 0, eps = 12)
    expect_true(has_nugget(fit))
    c(coef(fit)[["phi"]], coef(quick_field(towns, radius = 0, eps = 12, nugget = FALSE))[["phi"]])
  }, c(0, 0))
  expect_true(all(estimates[2, ] < 20))
  expect_lt(abs(mean(log(estimates[1, ] / 60))), log(1.6))
})

test_that("with a nugget, the map of the mean has the events that the draws have", {
  piled <- with_piles(exact[rep(1:300, 1:300 %% 3 + 1)])
  for (radius in list(0, NULL)) {
    fit <- quick_field(piled, eps = 12, nugget = TRUE, radius = radius)
    expect_close(integral(predict(fit)), fit$X$n, 0.02)
  }
})

test_that("a precision code is not ignored in silence, and a radius is only for its class", {
  coded <- X
  coded$marks <- data.frame(id = 1, where_prec = ifelse(X$marks, 3, 1 + seq_len(X$n) %% 2))
  coded$markformat <- "dataframe"
  expect_warning(
    suppressWarnings(fit_field(coded, eps = 90, max_iter = 10), classes = field_doubts),
    paste(sum(X$marks), "events only in a region"), class = "spatmmc_warning_code_unused"
  )
  fit <- quick_field(coded[rep(seq_len(X$n), 2)], 45, eps = 45, radius = c("2" = 30))
  reaches <- lapply(fit$snapping$precisions[c("1", "2")], function(one) one$partition$given_reach)
  expect_identical(reaches, list("1" = NULL, "2" = 30))
})

test_that("update() refits as the call would, from a fit that has been saved", {
  slope <- function(x, y) x / 810
  fit <- quick_field(X, 45, lambda = ~z, data = list(z = slope), eps = 45)
  fit <- unserialize(serialize(fit, NULL))
  refit <- withr::with_seed(1, quietly(update(fit, ~ . + y, long = FALSE)))
  direct <- quick_field(X, 45, lambda = ~ z + y, data = list(z = slope), eps = 45, long = FALSE)
  expect_identical(refit$draws, direct$draws)
  expect_identical(deparse(formula(refit)), "~z + y")
})

test_that("it warns of chains that disagree, and of a range that the data or the pixels hide", {
  withr::local_seed(3)
  expect_warning(
    fit_field(X, 45, eps = 14, max_iter = 10), "max_iter", class = "spatmmc_warning_not_converged"
  )
  expect_warning(fit_field(X, 45, eps = 60), "pixels of 60", class = "spatmmc_warning_unresolved")
  expect_warning(
    fit_field(uniform_pattern(300, square(810))), class = "spatmmc_warning_no_clustering"
  )
})

test_that("settings that cannot work are refused", {
  expect_refused(fit_field(X, 45, lambda = kernel_auto()), "lambda", "long scale")
  expect_refused(fit_field(X, 45, lambda = ~ 0 + x), "lambda", "intercept")
  expect_refused(fit_field(X, 45, eps = 0.1), "limit", "`eps`")
  expect_refused(fit_field(X, 45, nugget = FALSE, priors = list(nugget = 1:2)), "priors", "named")
  expect_refused(fit_field(X, 45, priors = list(phi = c(20, NA))), "priors", "median")
  expect_refused(fit_field(X, 45, eps = 5000), "eps", "half")
  expect_refused(fit_field(X, 45, chains = 0), "chains")
  expect_refused(exceedance(mmc(exact), 2), "fit", "fit_field")
})

test_that("a time limit stops the chains", {
  expect_error(with_time_limit(0.5, fit_field(X, 45, eps = 4, ess = 4000)), "time limit")
})
