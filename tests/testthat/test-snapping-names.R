skip_if_not_installed("sf")

test_that("an event belongs to the district that it names, and the disagreement is reported", {
  districts <- named_districts()
  X <- misplaced(districts)
  moved <- paste("coordinates of", true_counts(X, districts)[1], "events are outside")
  expect_message(Y <- set_snapping(X, districts), moved, class = "spatmmc_message_districts")
  expect_identical(counts_by_district(Y), true_counts(X, districts))
  expect_identical(coords(Y), coords(X))
  expect_match(snapping(Y)$reason[2], paste0("`adm_2` matches .*`name` for 600 of 600.*", moved))
  expect_match(snapping(Y[Y$y > 50])$reason[2], "names agree")
  expect_identical(counts_by_district(set_snapping(X, sf::st_geometry(districts)))[1], 0)
  expect_right_districts(misplaced(districts, c(85, 85)), districts)
  marks(Y)$adm_2 <- "Elsewhere"
  expect_refused(snapping(Y), "snapping_outdated", "names")
})

test_that("a district that the window leaves out, or nearly, does not take its named events", {
  districts <- named_districts()
  X <- misplaced(districts)
  whole <- quietly(set_snapping(X, districts))
  for (edge in c(21, 19.9)) {
    W <- owin(poly = list(x = c(edge, 100, 100, 0, 0, edge), y = c(0, 0, 100, 100, edge, edge)))
    by_coordinates <- k_snapped(X[W], sf::st_geometry(districts))$est
    expect_equal(k_snapped(expect_silent(set_snapping(X[W], districts)))$est, by_coordinates)
    expect_equal(k_snapped(whole[W])$est, by_coordinates)
    expect_no_match(snapping(whole[W])$reason, "name is followed")
  }
  expect_match(snapping(whole[owin(c(10, 100), c(0, 100))])$reason[2], "name is followed")
})

test_that("names that agree, and text that names nothing, pass in silence", {
  districts <- named_districts()
  X <- misplaced(districts, c(10, 10))
  expect_silent(set_snapping(X, districts))
  X$marks[c("adm_1", "adm_2")] <- list(NA_character_, rep(c("riot", "protest"), 500))
  expect_no_match(snapping(expect_silent(set_snapping(X, districts)))$reason, "matches")
})

test_that("a column of text that has no name is passed over", {
  districts <- named_districts()
  X <- misplaced(districts)
  for (name in c("", NA)) {
    names(X$marks)[3] <- name
    expect_right_districts(X, districts)
  }
})

test_that("districts of one name are told apart by their province, or else by being near", {
  districts <- named_districts()
  districts$name[25] <- districts$name[1]
  expect_right_districts(misplaced(districts, c(85, 85)), districts)
  expect_right_districts(misplaced(districts), districts["name"])
  far <- set_snapping(misplaced(districts, c(85, 15)), districts["name"]) |> quietly()
  expect_identical(counts_by_district(far)[1], 0)
})

test_that("a name in doubt counts only for a district nearby", {
  districts <- named_districts()
  layer <- districts
  layer$name[1] <- "Berbeer"
  expect_right_districts(misplaced(districts), layer)
  Y <- quietly(set_snapping(misplaced(districts, c(85, 15)), layer))
  expect_identical(counts_by_district(Y)[1], 0)
  expect_match(snapping(Y)$reason[2], "the rest are placed by their coordinates")
  X <- misplaced(districts, c(85, 85))
  X$marks$adm_1[X$marks$own == 1] <- "North"
  expect_identical(counts_by_district(quietly(set_snapping(X, districts)))[1], 0)
})

test_that("a province's name does not move events to the district of that name", {
  districts <- named_districts()
  districts$name[c(1, 25)] <- c("South", "North")
  X <- misplaced(districts, c(10, 10))
  X$marks$adm_2 <- NULL
  expect_right_districts(X, districts)
  expect_right_districts(X, districts["name"])
})

test_that("events at one place follow their commonest name, and the others are counted", {
  districts <- named_districts()
  X <- misplaced(districts, c(10, 10))
  X$marks$adm_2[which(X$marks$own == 1)[1:2]] <- districts$name[2]
  expect_message(set_snapping(X, districts), "name on 2 events gives way")
  expect_right_districts(X, districts)
})

test_that("a layer whose names are in the wrong rows is doubted, and its names ignored", {
  districts <- named_districts()
  X <- misplaced(districts, c(10, 10))
  districts$name <- districts$name[c(2:25, 1)]
  expect_warning(set_snapping(X, districts), "ignored", class = "spatmmc_warning_partition_doubt")
  expect_right_districts(X, districts)
})

test_that("names stay with their polygons when others are left out", {
  districts <- named_districts()
  beyond <- c(box_of(500, 0, 520, 20), sf::st_sfc(sf::st_polygon()))
  others <- sf::st_sf(name = c("Far", "Void"), province = "East", geometry = beyond)
  layer <- rbind(others, districts)
  X <- misplaced(districts)
  expect_identical(counts_by_district(quietly(set_snapping(X, layer))), true_counts(X, districts))
})

test_that("every method treats named events as if they were recorded in their district", {
  districts <- named_districts()
  dated <- function(X) {
    X$marks$date <- as.Date("2020-01-01") + (seq_len(X$n) * 37) %% 365
    X$marks$type <- factor(seq_len(X$n) %% 2)
    quietly(set_snapping(X, districts))
  }
  named <- dated(misplaced(districts))
  right <- dated(misplaced(districts, c(10, 10)))
  expect_alike <- function(method) {
    results <- lapply(list(named, right), function(X) withr::with_seed(1, quietly(method(X))))
    expect_equal(results[[1]], results[[2]])
  }
  expect_alike(function(X) coef(fit_snapped(X)))
  expect_alike(function(X) coef(update(fit_snapped(as.ppp(X), districts), lambda = ~x), "all"))
  expect_alike(function(X) coords(simulate(fit_snapped(X), snap = TRUE)[[1]]))
  expect_alike(function(X) as.data.frame(k_snapped(X)))
  expect_alike(function(X) as.data.frame(pcf_snapped(X)))
  expect_alike(function(X) test_clustering(X, nsim = 19)$curves)
  expect_alike(function(X) as.data.frame(near_repeat(X)))
  expect_alike(function(X) {
    fit <- quick_field(X, eps = 10)
    list(predict(fit, districts)$count, coords(impute_locations(fit)), coords(simulate(fit)[[1]]))
  })
})

test_that("simulated events keep their district when another has claimed its centre", {
  districts <- named_districts()
  centres <- centroids_of(districts)
  X <- coded_to(districts, rbind(c(30, 10), c(35, 5), centres[-(1:2), ]))
  X$marks$adm_2 <- districts$name[X$marks$own]
  partition <- carried(quietly(set_snapping(X, districts)))$snapping$precisions[["3"]]$partition
  exact <- uniform_pattern(300, square(100))
  again <- prepare_pattern(snap_points(exact, partition))
  expect_equal(cell_contents(partition, again)$events, tabulate(district_of(exact, districts), 25))
})

test_that("most of GED's Iraqi districts are found in a layer that spells them otherwise", {
  districts <- sf::st_read(shared_file("iraq_districts.geojson"), quiet = TRUE)
  X <- read_quietly(shared_file("ged_iraq_1989_2018.csv"), districts)
  expect_no_warning(X <- suppressMessages(set_snapping(X, districts)))
  counts <- numbers_in(toString(snapping(X)$reason), "`district` for ([0-9]+) of ([0-9]+)")
  expect_gt(counts[1] / counts[2], 0.7)
})
