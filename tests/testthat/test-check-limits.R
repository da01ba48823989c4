test_that("under a memory cap, what is over a limit or too large is refused, and R lives", {
  skip_on_os(c("windows", "mac", "solaris"))
  skip_on_cran()
  output <- in_new_process(setup = "ulimit -v 1500000 && export OPENBLAS_NUM_THREADS=1", {
    options(spatmmc.threads = 2)
    X <- spatstat.data::bei
    unit <- spatstat.geom::square(1)
    calls <- alist(
      k_function(X, r = 0:1e5), estimate_intensity(X, dimyx = 5000),
      simulate_lgcp(unit, 0.1, 1, 10, eps = 1e-4), simulate_lgcp(unit, 0.1, 1, 1e8),
      simulate_lgcp(unit, 0.1, 1, 10, eps = 1 / 4096), simulate_cluster(unit, 100, 0.1, 4e7),
      # With hardly any variance, the first pattern cannot be so large that a limit applies instead.
      simulate_lgcp(unit, 0.1, 1e-6, 1e4, nsim = 2e4), k_function(X)
    )
    for (call in calls) writeLines(class(tryCatch(eval(call), error = identity))[1])
  })
  topics <- c("r", "dimyx", "limit", "limit", "memory", "memory", "memory")
  expect_identical(output, c(paste0("spatmmc_error_", topics), "fv"))
})

test_that("too many replicates are refused", {
  expect_refused(simulate_lgcp(square(1), 0.1, 1, 1e4, nsim = 1e6), "limit", "Lower `nsim`")
  expect_refused(simulate(mmc(spatstat.data::bei), 1e6, snap = TRUE), "limit", "Lower `nsim`")
  expect_refused(
    run_study(paper_scenarios("H.1", cell = 54, prop = 0:10 / 10), 1e6), "limit", "rows"
  )
})

test_that("a small archive that unpacks beyond the limit is refused", {
  skip_on_cran()
  path <- withr::local_tempfile(fileext = ".csv.gz")
  withr::with_connection(list(piece = gzfile(path, "wb")), writeBin(rep(as.raw(49), 2^24), piece))
  writeBin(rep(readBin(path, "raw", file.size(path)), 120), path)
  expect_refused(read_events(path, square(1)), "limit", "2 GB")
})
