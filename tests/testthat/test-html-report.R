skip_on_cran()
skip_if_not_installed("htmltools")

report_on <- function(...) {
  file <- withr::local_tempfile(fileext = ".html")
  testthat::expect_silent(report <- withr::with_seed(1, write_report(..., file = file)))
  c(report, html = paste(readLines(file, encoding = "UTF-8"), collapse = "\n"))
}

test_that("a report on a download stands alone, and its answers are those of its fits", {
  districts <- example_districts()
  districts$district <- paste0("<b>", districts$district)
  report <- report_on(spatmmc_example("events"), districts)
  links <- regmatches(report$html, gregexpr("(src|href)=\"[^,\"]*", report$html))[[1]]
  expect_identical(links, rep("src=\"data:image/png;base64", 6))
  expect_no_match(report$html, "<b>", fixed = TRUE)
  expect_match(report$html, "no coordinates (6)", fixed = TRUE)
  expect_length(report$findings, 4)
  risks <- predict(report$field, districts)
  highest <- risks$district[which.max(risks$relative_risk)]
  expect_match(report$findings[[2]], paste0("In ", highest, ", .* per head"))
  expect_match(report$findings[[4]], paste(signif(coef(report$spacetime)[["tau"]], 2), "days"))
})

test_that("a part that the data do not allow says why, and the rest is written", {
  X <- spatstat.data::redwood
  report <- report_on(X, time = rep(1, X$n), lambda = ~unknown)
  expect_match(report$html, "could not be done.*unknown.*could not be done.*same date")
  expect_null(report$field)
  expect_null(report$partition)
  expect_s3_class(report$fit, "spatmmc_snapped")
})

test_that("the partition follows how the events were recorded", {
  choose <- function(...) spatmmc:::choose_partition(...)$code
  districts <- example_districts()
  X <- example_events()
  exact <- unmark(X[X$marks$where_prec == 1])
  expect_identical(choose(X, districts), "regions")
  expect_identical(choose(unmark(X), districts), "regions")
  expect_identical(choose(exact, districts), "NULL")
  expect_identical(choose(X, sf::st_union(districts)), "infer_partition(X)")
  expect_identical(choose(spatstat.data::chorley, NULL), "infer_partition(X)")
  expect_identical(choose(snap_points(exact, exact[1:150]), NULL), "X")
})

test_that("a bad path or bad regions are refused before the work", {
  X <- spatstat.data::redwood
  expect_refused(write_report(X, file = "events.csv"), "file")
  expect_refused(write_report(X, file = file.path(tempfile(), "report.html")), "file")
  expect_refused(write_report(X, 45, tempfile(fileext = ".html")), "regions")
})
