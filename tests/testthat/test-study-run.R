small_design <- function(name = "small", phi = 4, ...) {
  study_scenarios(
    name, spatstat.geom::square(100), c(phi = phi, sigma2 = 1.5), 0.03, 10, c(0, 0.6), ...
  )
}
scenarios <- rbind(small_design(), small_design("smooth", lambda = kernel_adaptive(40)))
study <- run_study(scenarios, 6, seed = 7, batch = 4)

test_that("the rows depend on the seed alone", {
  expect_identical(run_study(scenarios, 6, seed = 7, batch = 1), study)
  withr::local_options(spatmmc.threads = 1)
  expect_identical(run_study(scenarios, 6, seed = 7), study)
  part <- run_study(scenarios[4, ], 3, seed = 7, methods = "MC-II")
  same <- subset(study, scenario == "smooth" & prop > 0 & method == "MC-II" & replicate <= 3)
  expect_identical(part$phi, same$phi)
  draw <- function(seed) withr::with_seed(seed, run_study(scenarios[1, ], 1)$phi)
  expect_identical(draw(1), draw(1))
  expect_false(identical(draw(1), draw(2)))
})

test_that("two workers give the same rows, with progress", {
  skip_on_cran()
  skip_if_not_installed("future")
  skip_if_not_installed("progressr")
  withr::local_options(progressr.enable = TRUE)
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  steps <- 0
  count <- function(progress) steps <<- steps + identical(progress$type, "update")
  withCallingHandlers(
    on_workers <- run_study(scenarios, 6, seed = 7, batch = 2), progression = count
  )
  expect_identical(on_workers, study)
  expect_gte(steps, 6)
  pids <- run_tasks(list(1, 2), function(task) Sys.getpid())
  expect_false(Sys.getpid() %in% pids)
})

test_that("each method in a study behaves as it does on one pattern", {
  skip_on_cran()
  withr::local_seed(1)
  in_study <- run_study(scenarios[4, ], 150)
  by_hand <- do.call(rbind, lapply(simulate_lgcp(square(100), 4, 1.5, 0.03, 150), function(X) {
    compare_methods(snap_points(X, 10, 0.6), 10, lambda = kernel_adaptive(40))
  }))
  for (method in unique(by_hand$method)) {
    pick <- function(table) table$sigma2[table$method == method]
    expect_gt(wilcox.test(pick(in_study), pick(by_hand))$p.value, 1e-4, label = method)
  }
})

test_that("the H rows agree with the prototype's reference values", {
  skip_on_cran()
  design <- paper_scenarios("H", cell = 45, prop = c(0, 0.6), correction = "translation")
  table <- summary(run_study(
    subset(design, partition == "grid"), 400, methods = c("MC", "MC-I", "MMC"), seed = 1
  ))
  medians <- function(share, name) {
    unlist(table[table$prop == share & table$method == name, c("phi", "sigma2")])
  }
  # The reference medians have 5% noise, and ours nearly as much.
  expect_close(medians(0, "MC"), c(14.4, 18.0, 27.3, 1.94, 1.95, 1.93), 0.15)
  expect_close(medians(0.6, "MC-I"), c(14.5, 19.3, 29.2, 0.98, 1.08, 1.10), 0.15)
  expect_close(medians(0.6, "MMC"), c(16.3, 21.0, 29.7, 1.59, 1.66, 1.70), 0.15)
})

test_that("a failed fit is a row with its reason", {
  sparse <- study_scenarios("sparse", square(1), c(phi = 0.1, sigma2 = 1), 1.5, 0.1, 0)
  rows <- run_study(sparse, 30, methods = "MMC", seed = 1)
  expect_identical(rows$diagnosis == "failed", rows$n < 2)
  expect_identical(is.na(rows$phi), !is.na(rows$reason))
  expect_match(rows$reason[rows$n < 2], "under two distinct")
  expect_identical(summary(rows)$failed, sum(rows$n < 2))
})

test_that("the summary and the plot show the right numbers", {
  rows <- subset(study, scenario == "small" & prop == 0.6 & method == "MMC")
  row <- subset(summary(study), scenario == "small" & prop == 0.6 & method == "MMC")
  expect_equal(rows$red, sqrt((rows$phi / 4 - 1)^2 + (rows$sigma2 / 1.5 - 1)^2))
  expect_equal(c(row$phi, row$error), c(median(rows$phi), median(rows$red)))
  expect_equal(row$red, red(row, c(phi = 4, sigma2 = 1.5)))
  drawing <- record_drawing(plot(study))
  truths <- vapply(drawing[names(drawing) == "C_abline"], `[[`, 0, 3)
  expect_equal(unname(truths), c(4, 1.5, 4, 1.5))
  sweep <- run_study(scenarios[2, ], 2, methods = "MMC", delta = c(0, 2), seed = 7)
  expect_identical(sweep$phi[1], study$phi[study$prop > 0 & study$method == "MC"][1])
})

test_that("a muddled design is refused", {
  expect_refused(run_study(scenarios[c(1, 1), ], 1), "scenarios", "must differ")
  expect_refused(
    run_study(rbind(scenarios[1, ], small_design(phi = 9)[2, ]), 1), "scenarios", "own"
  )
  expect_refused(run_study(scenarios[1:3], 1), "scenarios")
  varying <- study_scenarios("v", square(9), c(phi = 1, sigma2 = 1), 1, 1, \(x, y) x / 9, p = 1)
  expect_identical(varying$design[[1]]$estimator$p, 1)
  varying$prop <- 0
  expect_refused(run_study(varying, 1), "scenarios", "edited")
  mixed <- rbind(study[1, ], transform(study[1, ], phi_true = 9))
  expect_identical(nrow(summary(mixed)), 2L)
  expect_refused(run_study(scenarios, 1e9), "nsim")
  expect_refused(small_design(rmx = 3), "argument", "`rmax`")
})
