# The files in fixtures/ were written by format version 1. Never regenerate them: a later release
# must read them as they are.

test_that("fits of format 1 open whole", {
  stored <- readRDS(test_path("fixtures", "fits-v1.rds"))
  for (name in names(stored$fits)) {
    fit <- stored$fits[[name]]
    expect_identical(coef(fit, "all"), stored$coefficients[[name]])
    expect_output(print(summary(fit, nsim = 20)), "Std. Error")
    expect_close(coef(update(fit), "all"), coef(fit, "all"), 0.01)
    expect_s3_class(predict(fit), "im")
    expect_true("C_plotXY" %in% names(record_drawing(plot(fit))))
  }
})

test_that("no field of a fit changes without a new format version", {
  fields <- function(x) if (is.list(x) && !is.ppp(x)) lapply(unclass(x), fields)
  for (fit in readRDS(test_path("fixtures", "fits-v1.rds"))$fits) {
    fresh <- update(fit)
    expect_identical(fresh$format_version, fit$format_version)
    expect_identical(fields(fresh), fields(fit))
  }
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
