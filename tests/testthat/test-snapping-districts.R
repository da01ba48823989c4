skip_if_not_installed("sf")

test_that("a centroid in the next district stands for its own, with or without a code", {
  districts <- with_city()
  X <- coded_to(districts)
  expect_message(Y <- set_snapping(X, districts), "centroid", class = "spatmmc_message_districts")
  expect_identical(counts_by_district(Y), true_counts(X, districts))
  expect_match(snapping(Y)$reason[2], paste("affects", true_counts(X, districts)[25], "events"))
  inferred <- quietly(set_snapping(unmark(X), districts))
  expect_identical(counts_by_district(inferred, "snapped"), true_counts(X, districts))
  imputed <- impute_locations(quick_field(Y, eps = 5))
  expect_identical(district_of(imputed, districts), X$marks$own)
})

test_that("a centroid in no district is not stranded", {
  districts <- with_city()
  X <- coded_to(districts)
  X <- X[X$marks$own != 26]
  expect_no_warning(Y <- suppressMessages(set_snapping(X, districts[-26])))
  expect_identical(counts_by_district(Y), true_counts(X, districts[-26]))
})

test_that("our own snapping keeps each event in its district, even in concentric ones", {
  for (districts in list(with_city(), with_city(box_of(46, 46, 54, 54)))) {
    X <- uniform_pattern(1000, square(100))
    Y <- expect_silent(set_snapping(unmark(snap_points(X, districts)), districts))
    expect_equal(counts_by_district(Y, "snapped"), tabulate(district_of(X, districts), 26))
  }
})

test_that("a capital that happens to be near another district's centroid stays in its own", {
  districts <- with_city()
  places <- capitals_of(districts)
  places[25:26, ] <- rbind(c(43, 43), centroids_of(districts)[25, ] + 0.2)
  X <- coded_to(districts, places)
  expect_identical(counts_by_district(set_snapping(X, districts)), true_counts(X, districts))
})

test_that("piles at capitals are recognised, and piles at towns are not", {
  districts <- square_districts(8)
  X <- coded_to(districts, capitals_of(districts))
  Y <- expect_silent(set_snapping(unmark(X), districts))
  expect_identical(counts_by_district(Y, "snapped"), true_counts(X, districts))
  expect_true(is_snapped_to(districts, unmark(X), FALSE))
  towns <- uniform_pattern(200, square(100), seed = 3)
  named <- towns[nncross(uniform_pattern(1000, square(100)), towns, what = "which")]
  expect_message(
    Y <- suppressMessages(set_snapping(named, districts), "spatmmc_message_piles"),
    class = "spatmmc_message_partition_doubt"
  )
  expect_identical(snapping(Y)$kind, "place")
  expect_false(is_snapped_to(districts, named, FALSE))
})

test_that("districts that were split, redrawn or merged since are doubted", {
  old <- square_districts()
  X <- coded_to(old)
  expect_doubt <- function(districts, sign) {
    expect_warning(set_snapping(X, districts), sign, class = "spatmmc_warning_partition_doubt")
  }
  parts <- c(box_of(0, 0, 7, 20), box_of(7, 0, 20, 20), box_of(20, 0, 40, 6), box_of(20, 6, 40, 20))
  expect_doubt(c(parts, old[-(1:2)]), "2 piles are at the joint centroid")
  expect_doubt(square_districts(11), "no snapped event")
  expect_doubt(square_districts(3), "several piles")
})

test_that("the right districts are not doubted when events are few or snapped only in places", {
  districts <- square_districts(10)
  for (places in list(centroids_of(districts), capitals_of(districts, 4))) {
    expect_silent(set_snapping(coded_to(districts, places, share = 0.05), districts))
    X <- coded_to(districts, places, n = 3000)
    expect_silent(set_snapping(X[X$x < 50 | X$marks$where_prec == 1], districts))
  }
})

test_that("real files do not doubt their own layers, and exact ones get no snapped events", {
  districts <- sf::st_read(shared_file("afg_districts398.geojson"), quiet = TRUE)
  provinces <- sf::st_read(shared_file("afg_provinces34.geojson"), quiet = TRUE)
  X <- read_quietly(shared_file("ged_afghanistan_2001_2016.csv"), districts)
  expect_no_warning(suppressMessages(set_snapping(X, list("3" = districts, "4" = provinces))))
  expect_warning(
    suppressMessages(set_snapping(X, provinces)), class = "spatmmc_warning_partition_doubt"
  )
  comunas <- shared_file("medellin_comunas.geojson")
  X <- read_quietly(shared_file("medellin_homicides.csv"), comunas)
  expect_identical(snapping(quietly(set_snapping(X, comunas)))$kind, "exact")
})
