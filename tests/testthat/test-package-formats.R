# Each file in fixtures/ was written by the format version in its name. Never regenerate one: a
# later release must read it as it is.

test_that("fits of every format open whole", {
  for (version in seq_len(fit_format_version)) {
    stored <- readRDS(test_path("fixtures", sprintf("fits-v%d.rds", version)))
    for (name in names(stored$fits)) {
      fit <- stored$fits[[name]]
      expect_identical(fit$format_version, version)
      expect_identical(coef(fit, "all"), stored$coefficients[[name]])
      expect_output(print(summary(fit, nsim = 20)), "Std. Error")
      expect_close(coef(quietly(update(fit)), "all"), coef(fit, "all"), 0.01)
      expect_s3_class(predict(fit), "im")
      expect_true("C_plotXY" %in% names(record_drawing(plot(fit))))
    }
  }
})

test_that("no field of a fit changes without a new format version, or is lost in a migration", {
  fields <- function(x) if (is.list(x) && !is.ppp(x)) lapply(unclass(x), fields)
  for (path in list.files(test_path("fixtures"), "^fits-", full.names = TRUE)) {
    for (fit in readRDS(path)$fits) {
      fresh <- quietly(update(fit))
      # Format 1 has no advice, which is then worked out when it is needed.
      if (is.null(fit$advice)) fresh$advice <- NULL
      expect_identical(fields(fresh), fields(current_fit(fit)))
    }
  }
})

test_that("a fit that did not store its level gets the same one", {
  fit <- fit_snapped(spatstat.data::bei, NULL, lambda = kernel_fixed(500))
  older <- fit
  older$level <- NULL
  older$format_version <- 2L
  expect_identical(spatmmc:::fitted_level(current_fit(older)), fit$level)
})

test_that("a checkpoint of format 1 resumes", {
  folder <- withr::local_tempdir()
  file.copy(list.files(test_path("fixtures", "checkpoint-v1"), full.names = TRUE), folder)
  saved <- readRDS(list.files(folder, "^batch", full.names = TRUE))$rows
  design <- study_scenarios("small", square(100), c(phi = 4, sigma2 = 1.5), 0.03, 10, 0.6)
  study <- run_study(design, 3, methods = c("MC", "MMC"), checkpoint = folder)
  expect_identical(study$phi[study$replicate <= 2], saved$phi)
  expect_identical(max(study$replicate), 3L)
  afresh <- run_study(design, 2, methods = c("MC", "MMC"), seed = attr(study, "seed"))
  expect_identical(afresh$n, saved$n)
  expect_close(afresh$phi, saved$phi, 1e-4)
})

test_that("a saved scenario still runs, and a new one resumes its checkpoint", {
  folder <- withr::local_tempdir()
  file.copy(list.files(test_path("fixtures", "checkpoint-v1-cluster"), full.names = TRUE), folder)
  saved <- readRDS(list.files(folder, "^batch", full.names = TRUE))$rows
  methods <- c("MC-III", "MMC")
  stored <- readRDS(test_path("fixtures", "scenarios-v1.rds"))
  expect_close(run_study(stored, 2, methods = methods, seed = 1)$scale, saved$scale, 1e-4)
  frame <- square(c(-5, 5))
  rebuilt <- study_scenarios(
    "rich", archipelago(), c(kappa = 0.5, scale = 0.4),
    as.im(function(x, y) 4 + x / 2, frame, dimyx = 4),
    list(quadrats(frame, 3), ppp(c(-3, 2, 4), c(0, -3, 3), frame)), 0.5,
    model = "thomas", lambda = kernel_fixed(4), delta = 0.3
  )
  resumed <- run_study(rebuilt, 3, methods = methods, checkpoint = folder)
  expect_identical(resumed$scale[resumed$replicate <= 2], saved$scale)
})
