# Small calls that between them reach every function of the binding, and its failures.
tour <- quote({
  patterns <- simulate_lgcp(archipelago(), 1, 1.5, 3, nsim = 2, field = TRUE)
  X <- snap_points(patterns[[1]], 1, 0.6)
  fit <- fit_snapped(X, 1, lambda = kernel_fixed(5))
  with_trend <- mmc(X, partition = X[1:30], lambda = ~x)
  field <- fit_field(X, 1, eps = 2, chains = 2, max_iter = 10)
  dated <- snap_points(simulate_spacetime(square(8), 1, 2, 0.2, 5, 0:1, eps = 1), 1, 0.6)
  halves <- sf::st_sf(people = 1:2, geometry = sf::st_make_grid(sf::st_as_sfc(X$window), n = 2:1))
  design <- subset(paper_scenarios("H.1", cell = 54, prop = 0.6), partition == "tessellation")
  list(
    patterns, fit$pairs, coef(with_trend, "all"), confint(with_trend, "all", nsim = 20),
    goodness_of_fit(fit, 19), simulate(fit, 2, snap = TRUE), fitted_k(fit)(1:3),
    pair_correlation(X[as.mask(X$window, dimyx = 20)])$iso, estimate_intensity(X, dimyx = 4),
    select_bandwidth(X), bandwidth_criterion(X, "LIK", 1:2), describe_duplicates(X),
    infer_partition(X), delta_thirds(quadrats(X, 3), X, weighted = TRUE), jitter_duplicates(X, 1),
    redistribute_duplicates(X, 1), window_covers(X$window, diag(2)), run_study(design, 1),
    withr::with_options(list(spatmmc.progress = TRUE), run_tasks(list(1, 2), identity)),
    k_function(X, kernel_auto())$iso, mmc(X, partition = 1, lambda = kernel_fixed(0.5))$advice,
    field$draws, exceedance(field, 1), predict(field, type = "quantile"), impute_locations(field),
    predict(field, sf::st_as_sfc(X$window))$count, simulate(field, field = "new"),
    predict(field, sf::st_sfc(sf::st_point(c(-4, 0))))$intensity,
    predict(update(field, by = rep_len(1:2, X$n)), versus = 2), cross_validate(field, folds = 2),
    cross_validate(update(field, time = rep_len(1:4, X$n)), method = "future", folds = 1),
    k_snapped(X, 1, level = 0.9)$hi, test_clustering(X, 1, nsim = 19)$p_value,
    test_labelling(X, 1, from = 1, to = 2, type = rep_len(1:2, X$n), nsim = 19)$p_value,
    near_repeat(dated, 1, nsim = 19)$ratio, coef(fit_spacetime(dated, 1, nsim = 19)),
    record_drawing(plot(set_snapping(X, X[1:9])))$C_segments,
    simulate(fit_spacetime(dated, 1, nsim = 0), 2, snap = TRUE),
    goodness_of_fit(fit_spacetime(dated, 1, nsim = 0), 19),
    coef(fit_snapped(snap_points(X, X[1:40]), near_places(), lambda = function(x, y) 20 + x)),
    coef(fit_snapped(X, quadrats(X, 8), TRUE, ~ offset(log(people)), data = halves)),
    with_memory(coef(fit_snapped(X, quadrats(X, 8), TRUE))),
    parse_delimited("x,y,note\n1,2.5,a\n3,,\"b\"", NULL, NULL),
    tryCatch(simulate_lgcp(square(1), 0.1, 1, 1e9), error = conditionMessage)
  )
})

test_that("the binding gives the same results under gctorture", {
  skip_on_cran()
  skip_if_not_installed("sf")
  take_tour <- function() withr::with_seed(1, quietly(eval(tour)))
  expected <- take_tour()
  # Only the core's calls are tortured. All of R's own would take hours.
  namespace <- asNamespace("spatmmc")
  wrappers <- mget(ls(namespace, pattern = "^rs_"), namespace)
  reached <- character()
  tortured <- Map(function(wrapper, name) {
    function(...) {
      list(...)
      reached <<- union(reached, name)
      gctorture(TRUE)
      on.exit(gctorture(FALSE))
      wrapper(...)
    }
  }, wrappers, names(wrappers))
  install <- function(functions) {
    Map(utils::assignInNamespace, names(functions), functions, "spatmmc")
  }
  install(tortured)
  withr::defer(install(wrappers))
  withr::local_options(spatmmc.threads = 1)
  expect_identical(take_tour(), expected)
  expect_setequal(reached, names(wrappers))
})
