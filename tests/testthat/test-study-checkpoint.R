design <- function(mean = 0.03) {
  study_scenarios("small", spatstat.geom::square(100), c(phi = 4, sigma2 = 1.5), mean, 10, 0.6)
}
batch_files <- function(folder) list.files(folder, "^batch.*rds$", full.names = TRUE)

test_that("a killed study resumes, and ends with the rows of an unbroken one", {
  skip_on_os("windows")
  folder <- withr::local_tempdir()
  job <- parallel::mcparallel(run_study(design(), 1e5, seed = 3, checkpoint = folder, batch = 2))
  deadline <- Sys.time() + 60
  while (length(batch_files(folder)) < 2 && Sys.time() < deadline) Sys.sleep(0.01)
  tools::pskill(job$pid, tools::SIGKILL)
  suppressWarnings(parallel::mccollect(job))

  saved <- length(batch_files(folder))
  expect_gte(saved, 2)
  nsim <- 2 * saved + 6
  resumed <- run_study(design(), nsim, checkpoint = folder, batch = 2)
  expect_identical(resumed, run_study(design(), nsim, seed = 3))
  expect_length(batch_files(folder), saved + 3)
})

test_that("a checkpoint refuses another design, another seed, damage and a later format", {
  folder <- withr::local_tempdir()
  run_study(design(), 2, seed = 1, checkpoint = folder)
  expect_refused(run_study(design(0.04), 2, checkpoint = folder), "checkpoint", "other mean")
  expect_refused(
    run_study(design(), 2, methods = "MC", checkpoint = folder), "checkpoint", "methods"
  )
  expect_refused(run_study(design(), 2, seed = 2, checkpoint = folder), "checkpoint", "seed 1")
  saveRDS(list(format_version = 2L), batch_files(folder))
  expect_refused(run_study(design(), 2, checkpoint = folder), "format")
  writeLines("rubbish", batch_files(folder))
  expect_refused(run_study(design(), 2, checkpoint = folder), "checkpoint", "damaged")
})
