skip_on_cran()
skip_if_not_installed("htmltools")

report_on <- function(...) {
  file <- withr::local_tempfile(fileext = ".html")
  testthat::expect_silent(report <- withr::with_seed(1, write_report(..., file = file)))
  c(report, html = paste(readLines(file, encoding = "UTF-8"), collapse = "\n"))
}

test_that("a report on a download stands alone, and its answers are those of its fits", {
  districts <- example_districts()
  districts$district <- paste0("<b>`a` ", districts$district)
  report <- report_on(spatmmc_example("events"), districts)
  links <- regmatches(report$html, gregexpr("(src|href)=\"[^,\"]*", report$html))[[1]]
  expect_identical(links, rep("src=\"data:image/png;base64", 10))
  expect_no_match(report$html, "<b>", fixed = TRUE)
  expect_match(report$html, "<dd>In &lt;b&gt;`a` ", fixed = TRUE)
  expect_match(report$html, "no coordinates (6)", fixed = TRUE)
  expect_length(report$findings, 6)
  risks <- predict(report$field, districts)
  highest <- risks$district[which.max(risks$relative_risk)]
  expect_match(report$findings[[2]], paste0("In ", highest, ", .* per head"))
  expect_no_match(report$findings[[3]], "poorly")
  expect_match(report$findings[[4]], paste(signif(coef(report$spacetime)[["tau"]], 2), "days"))
})

test_that("a part that the data do not allow says why, and the rest is written", {
  X <- spatstat.data::cells
  marks(X) <- data.frame(month = "2019-08", id = seq_len(X$n))
  report <- report_on(X)
  expect_match(report$html, "could not be done.*same date")
  expect_null(report$spacetime)
  expect_null(report$partition)
  expect_match(report$findings[[3]], "usual at distances from|no distance")
})

test_that("no region is named in noise, and the calls that are shown repeat the analysis", {
  districts <- example_districts()
  districts$population <- replace(districts$population, 2, "withheld")
  X <- example_events()[1:200]
  places <- uniform_pattern(200, X$window)
  X$x <- places$x
  X$y <- places$y
  marks(X) <- data.frame(start = seq_len(200), date = as.Date("2020-01-01"))
  report <- report_on(X, districts, time = "start")
  expect_match(report$findings[[2]], "^No region")
  expect_match(report$html, "does not hold numbers.*row 2 has \"withheld")
  expect_match(report$html, "set_snapping(X, NULL, time = \"start\")", fixed = TRUE)
})

test_that("a report takes a pattern's own snapping, and gives what its arguments would", {
  X <- snap_to_grid(lgcp_pattern(1)[square(400)], 40, 0.6)
  own <- report_on(X, partition = 40)
  located <- report_on(set_snapping(X, 40))
  expect_identical(located$findings, own$findings)
  expect_identical(located$field$draws, own$field$draws)
  expect_identical(located$partition, 40)
  expect_match(located$html, "Class snapped: [0-9]+ events in cells, about 40 wide")
})

test_that("the answer on the data says how many events are taken to be near named places", {
  finding <- function(X) data_part(list(X = quietly(set_snapping(X, 50))), NULL)$findings
  exact <- uniform_pattern(300, square(100))
  X <- setmarks(exact[rep(1:60, 5)], data.frame(id = 1:300, where_prec = rep(c(1, 1, 2, 3), 75)))
  expect_match(finding(X), "For 225 events, .* nearest named place")
  expect_no_match(finding(exact), "name")
})

test_that("a population that is stored as text makes the risk one per head", {
  districts <- example_districts()
  wanted <- as.double(districts$population)
  districts$population <- format(wanted, big.mark = ",")
  expect_identical(choose_baseline(NULL, NULL, districts)$population, wanted)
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
  expect_identical(choose(snap_points(exact, exact[1:150]), NULL), "NULL")
})

test_that("bad arguments are refused, not reported on", {
  X <- spatstat.data::redwood
  expect_refused(write_report(X, file = "events.csv"), "file")
  expect_refused(write_report(X, file = file.path(tempfile(), "report.html")), "file")
  expect_refused(write_report(X, 45, tempfile(fileext = ".html")), "regions")
  file <- tempfile(fileext = ".html")
  expect_refused(write_report(X, file = file, partition = "foo"), "partition")
  expect_refused(write_report(X, file = file, time = "nope"), "time")
  expect_refused(write_report(X, file = file, lambda = ~unknown), "data")
})

test_that("a report on cases and controls gives the risk against the controls", {
  crowded <- function(n) superimpose(runifpoint(n, square(100)), runifpoint(n, square(25)))
  both <- withr::with_seed(1, lapply(c(75, 150), crowded))
  report <- report_on(both[[1]], sf::st_sf(square_districts(4)), lambda = both[[2]])
  expect_match(report$findings[["Where is the risk highest?"]], "^No region's risk is clearly high")
})

test_that("a report compares types, and takes counts at listed places", {
  X <- uniform_pattern(300, square(100))
  marks(X) <- data.frame(id = 1:300, side = ifelse(X$x > 50, "<east>", "west"))
  report <- report_on(X, by = "side")
  expect_match(report$findings[["Do the types differ?"]], "<east> to west is surely higher")
  expect_no_match(report$html, "<east>", fixed = TRUE)
  expect_refused(write_report(X, file = tempfile(fileext = ".html"), by = "nope"), "by")

  shapes <- square_districts(6)
  places <- sf::st_sf(cases = tabulate(district_of(X[1:60], shapes), 36), sf::st_centroid(shapes))
  report <- report_on(places, sf::st_sf(shapes), lambda = cases ~ 1)
  expect_match(report$findings[[1]], "60 events in 36 places")
})

test_that("the answer on clustering carries the doubts that the summary has", {
  summary_with <- function(X) quietly(summary(fit_snapped(X, NULL, radius = 2), nsim = 0))
  answer <- function(summary) paste(answer_of_model(summary), collapse = " ")
  X <- lgcp_pattern(1)
  plain <- summary_with(X)
  expect_no_match(answer(plain), "depends on the trend|a few places")
  expect_match(answer(summary_with(X[c(seq_len(X$n), rep(1, 200))])), "a few places")
  plain$trends$phi[5] <- 3 * plain$trends$phi[5]
  expect_match(answer(plain), "depends on the trend")
})
