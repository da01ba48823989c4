# All that a result holds, but for how it was asked for.
outcome <- function(method, ...) {
  withr::local_seed(1)
  result <- suppressMessages(suppressWarnings(method(...), "spatmmc_warning"))
  if (inherits(result, "spatmmc_comparison")) {
    return(structure(result, fits = NULL))
  }
  result[c("call", "arguments", "X")] <- NULL
  result
}

methods_of_places <- list(
  mmc = function(...) {
    fit <- mmc(..., lambda = ~x)
    list(coef(fit, "all"), fit$delta, snapping(fit), confint(fit, "trend", nsim = 20))
  },
  plain_mmc = function(...) list(simulate(mmc(...), snap = TRUE), coef(mmc(...))),
  fit_snapped = fit_snapped, pcf_snapped = pcf_snapped, k_snapped = k_snapped,
  compare_methods = compare_methods,
  fit_field = function(X, ...) {
    fit_field(X, ..., eps = max(sides_of(X$window)) / 20, chains = 2, ess = 10, max_iter = 20)
  },
  test_clustering = function(...) test_clustering(..., nsim = 19)
)

test_that("every method gives the same from the object as from its own arguments", {
  piled <- with_piles(lgcp_pattern(1))
  snapped <- withr::with_seed(2, snap_points(piled, 45, 0.5))
  marks(snapped) <- data.frame(flag = marks(snapped), type = rep_len(c("a", "b"), snapped$n))
  for (given in list(list(partition = 45), list(partition = 45, snapped = "flag"))) {
    located <- do.call(set_snapping, c(list(snapped), given))
    methods <- c(methods_of_places, test_labelling = function(...) {
      test_labelling(..., from = "a", to = "b", nsim = 19)
    })
    for (name in names(methods)) {
      own <- do.call(outcome, c(list(methods[[name]], snapped), given))
      expect_identical(outcome(methods[[name]], located), own, label = name)
    }
  }
})

test_that("so it does with precision codes, dates and the columns of polygons", {
  districts <- example_districts()
  X <- example_events()
  located <- set_snapping(X, districts)
  per_head <- ~ offset(log(population))
  methods <- list(
    near_repeat = function(...) list(near_repeat(..., nsim = 19)),
    fit_spacetime = function(...) fit_spacetime(..., nsim = 0),
    fit_snapped = function(...) list(coef(fit_snapped(..., lambda = per_head), "all")),
    fit_field = function(...) list(quick_field(..., lambda = per_head, eps = 8)$draws)
  )
  for (name in names(methods)) {
    own <- outcome(methods[[name]], X, partition = districts)
    expect_identical(outcome(methods[[name]], located), own, label = name)
  }
  expect_identical(quietly(delta_thirds(X = located)), quietly(delta_thirds(districts, X)))
  moved <- function(...) coords(withr::with_seed(1, redistribute_duplicates(...)))
  expect_identical(moved(located), moved(X, districts))
})

test_that("an argument replaces that part of what the pattern carries", {
  X <- withr::with_seed(2, snap_points(with_piles(lgcp_pattern(1)), 45, 0.5))
  located <- set_snapping(X, 45, marks(X), radius = 2)
  same <- function(changed, ...) {
    expect_identical(snapping(changed), snapping(quietly(fit_snapped(X, ...))))
  }
  same(fit_snapped(located), 45, marks(X), radius = 2)
  same(fit_snapped(located, radius = 3), 45, marks(X), radius = 3)
  same(fit_snapped(located, 90), 90, marks(X), radius = 2)
  same(quietly(fit_snapped(located, snapped = FALSE)), 45, FALSE, radius = 2)
  same(update(fit_snapped(located), radius = 3), 45, marks(X), radius = 3)
  same(set_snapping(located, radius = 3), 45, marks(X), radius = 3)
})

test_that("a refit keeps the classes of a part, and gives the cells to new events", {
  X <- snap_to_grid(lgcp_pattern(1), 45, 0.6)
  located <- set_snapping(X, 45)
  part <- located[seq(1, X$n, 2)]
  refit <- update(fit_snapped(part), rmax = 150)
  expect_identical(refit$snapping$classes, fit_snapped(located)$snapping$classes[seq(1, X$n, 2)])
  other <- snap_to_grid(lgcp_pattern(2), 45, 0.6)
  expect_identical(coef(update(fit_snapped(located), X = other)), coef(fit_snapped(other, 45)))
  expect_identical(coef(update(mmc(located), X = other)), coef(mmc(other, partition = 45)))
})

test_that("no cells means the same to every method", {
  X <- example_events()
  for (method in list(set_snapping, pcf_snapped, function(X) fit_snapped(X, NULL))) {
    remarks <- with_remarks(method(X))$remarks
    expect_match(remarks, "stands in for one", all = FALSE)
  }
  expect_refused(mmc(quietly(set_snapping(X))), "delta")
  expect_refused(fit_snapped(X), "partition", "set_snapping")
  expect_refused(compare_methods(X), "partition", "set_snapping")
})

test_that("an unnamed number as the second argument of mmc() is pointed out", {
  X <- snap_to_grid(lgcp_pattern(1), 45, 0.6)
  expect_message(fit <- mmc(X, 17), "taken as `delta`", class = "spatmmc_message_unnamed_delta")
  expect_identical(fit$delta, 17)
  passes_on <- function(...) mmc(...)
  expect_message(passes_on(X, 17, partition = 45), class = "spatmmc_message_unnamed_delta")
  expect_silent(passes_on(X, delta = 17))
  expect_silent(mmc(X, del = 17, 45))
  expect_silent(update(fit, rmax = 150))
})

test_that("a NULL partition does not drop the stored cells, and says so", {
  X <- set_snapping(snap_to_grid(lgcp_pattern(1), 45, 0.6), 45)
  expect_warning(fit <- fit_snapped(X, NULL), "snapped = FALSE", class = "spatmmc_warning_unused")
  expect_identical(coef(fit), coef(fit_snapped(X)))
  expect_silent(compare_methods(X, methods = c("MMC", "snapped")))
})

test_that("new events with their own snapping keep it in a refit", {
  X <- snap_to_grid(lgcp_pattern(1), 45, 0.6)
  other <- set_snapping(snap_to_grid(lgcp_pattern(2), 30, 0.6), 30)
  expect_identical(coef(update(fit_snapped(X, 45), X = other)), coef(fit_snapped(other)))
})

test_that("delta is that of the cells in the present window", {
  districts <- example_districts()
  X <- example_events()
  located <- set_snapping(X, districts)
  delta <- function(...) quietly(mmc(...))$delta
  west <- intersect.owin(X$window, owin(c(X$window$xrange[1], median(X$x)), X$window$yrange))
  expect_identical(delta(located[west]), delta(X[west], partition = districts))
  expect_true(delta(located[west]) != delta(located))
  expect_identical(quietly(delta_thirds(located)), delta(located))
})

test_that("functions without a partition take the stored classes and columns", {
  districts <- example_districts()
  X <- example_events()
  trend <- ~ log(population)
  expect_identical(
    c(quietly(estimate_intensity(set_snapping(X, districts), trend, "points"))),
    fitted(quietly(fit_snapped(X, districts, lambda = trend)))
  )
})
