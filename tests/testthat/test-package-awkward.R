clustered <- withr::with_seed(1, simulate_lgcp(square(100), 4, 1.5, 0.05))

test_that("every event duplicated gives the right K, and a fit or a failed test", {
  doubled <- clustered[rep(seq_len(clustered$n), 2)]
  n <- clustered$n
  expected <- (4 * n * (n - 1) * k_function(clustered)$iso + 2 * n * 1e4) / (2 * n * (2 * n - 1))
  expect_close(k_function(doubled)$iso, expected, 1e-12)
  K <- data.frame(r = k_function(doubled)$r, theo = 0, expected)
  best <- optim(log(c(4, 1.5)), function(logs) contrast_at(K, 3, exp(logs[1]), exp(logs[2])),
                control = list(reltol = 1e-14))
  expect_close(coef(mmc(doubled, delta = 3)), exp(best$par), 1e-4)
  # Snapping cannot make every count even, and the envelope test says so.
  test <- withr::with_seed(1, goodness_of_fit(quietly(fit_snapped(doubled, 1)), 39))
  expect_lte(test$p_value, 0.05)
})

test_that("odd patterns and windows give a fit or a named cause, never another error", {
  islands <- do.call(
    union.owin, lapply(0:24, function(k) disc(1, 3 * c(k %% 5, k %/% 5), npoly = 8))
  )
  diagonal <- owin(poly = list(x = c(0, 0.05, 10.05, 10), y = c(0, 0, 10, 10)))
  patterns <- list(
    three = ppp(c(0.2, 0.3, 0.8), c(0.2, 0.25, 0.9)),
    collinear = ppp(1:40 / 41, rep(0.5, 40)),
    one_place = ppp(rep(0.5, 9), rep(0.5, 9), check = FALSE),
    integers = ppp(rep(1:9, 9), rep(1:9, each = 9), c(0L, 10L), c(0L, 10L)),
    mask = clustered[as.mask(disc(45, c(50, 50)), dimyx = 30)],
    thin = uniform_pattern(200, owin(c(0, 1000), c(0, 0.5))),
    diagonal = uniform_pattern(100, diagonal),
    islands = uniform_pattern(300, islands),
    regular = spatstat.data::cells
  )
  calls <- alist(
    plain = mmc(X), thomas = mmc(X, side, lambda = kernel_adaptive(), model = "thomas"),
    snapped = fit_snapped(snap_to_cells(X, side), side),
    limits = confint(mmc(X, delta = 0), nsim = 20),
    on_g = mmc(X, delta = 0, lambda = ~x, statistic = "pcf"), LSCV = select_bandwidth(X, "LSCV"),
    BOOT = select_bandwidth(X, "BOOT"), inferred = infer_partition(X)$kind,
    compared = withr::with_seed(1, compare_methods(X, side))$phi
  )
  snap_to_cells <- function(X, side) snap_points(X, side, seq_len(X$n) %% 2 == 0)
  outcome <- function(call, X) {
    side <- min(sidelengths(Frame(X))) / 15
    value <- tryCatch(withr::with_seed(1, quietly(eval(call))), spatmmc_error = identity)
    if (inherits(value, "spatmmc_error")) {
      sub("spatmmc_error_", "refused: ", class(value)[1])
    } else if (inherits(value, "spatmmc_fit")) {
      value$diagnosis
    } else if (is.character(value)) {
      value
    } else {
      if (isTRUE(all(value > 0 & value < Inf))) "positive" else paste(range(value), collapse = "-")
    }
  }
  outcomes <- t(sapply(patterns, function(X) vapply(calls, outcome, "", X)))
  expect_false(any(grepl("internal|NA|NaN", outcomes)))
  is_unclustered <- !names(patterns) %in% c("collinear", "one_place", "mask")
  expect_setequal(outcomes[is_unclustered, "plain"], "no_clustering")
  expect_snapshot(writeLines(paste0(rownames(outcomes), ": ", apply(outcomes, 1, toString))))
})

test_that("a few tiny intensities that dominate K are named", {
  lambda <- replace(rep(0.05, clustered$n), 1:2, 1e-6)
  expect_warning(
    k_function(clustered, lambda), "2 events", class = "spatmmc_warning_lambda_dominated"
  )
})

test_that("a percent sign in any name is only text", {
  expect_refused(mmc(clustered, `%s%n%s` = 1), "argument", "%s%n%s")
  expect_refused(mmc(clustered, model = "%s%n"), "model")
  design <- study_scenarios("%s%n", square(10), c(phi = 1, sigma2 = 1), 1, 1, 0, label = "%d")
  expect_identical(run_study(design, 1, methods = "MC")$scenario, "%s%n")
})

test_that("arguments of the wrong kind, and damaged objects, get a classed error", {
  fit <- mmc(clustered)
  expect_refused(mmc(clustered, model = "\xff"), "model")
  expect_refused(estimate_intensity(clustered, dimyx = mean), "dimyx")
  expect_refused(confint(fit, mean), "parm")
  expect_refused(red(clustered, coef(fit)), "truth")
  expect_refused(red(diag(2), coef(fit)), "truth")
  damaged <- function(...) utils::modifyList(clustered, list(...))
  expect_refused(mmc(damaged(n = 5)), "pattern", "Rebuild")
  expect_refused(mmc(damaged(marks = 1:3)), "pattern", "Rebuild")
  expect_refused(mmc(damaged(window = list(type = "mask"))), "window", "Rebuild")
  expect_refused(mmc(clustered, partition = damaged(window = list(xrange = NA))), "window")
  expect_refused(simulate_lgcp(structure(list(), class = "owin"), 1, 1, 1), "window")
  skip_if_not_installed("sf")
  expect_refused(to_sf(clustered, like = 1), "like")
})
