# Three types share a clustered population. Only the first has a hot spot of its own.
people <- function(x, y) exp(wave(x, y))
excess <- function(x, y) exp(1.5 * exp(-((x - 30)^2 + (y - 60)^2) / 450))
rates <- list(
  a = function(x, y) 0.05 * people(x, y) * excess(x, y), b = function(x, y) 0.1 * people(x, y),
  rare = function(x, y) 0.005 * people(x, y)
)
exact <- do.call(superimpose, withr::with_seed(1, lapply(rates, rpoispp, win = square(100))))
X <- withr::with_seed(2, snap_points(exact, 10, 0.5))
fit <- quick_field(X, 10, by = "marks", eps = 2.5)
truths <- lapply(rates, function(rate) as.im(rate, square(100), dimyx = 40))
densities <- lapply(truths, function(truth) truth / mean(truth))

test_that("the types add up to the whole, and each to its own events", {
  maps <- lapply(names(rates), function(type) predict(fit, group = type))
  expect_close(Reduce(`+`, maps)$v, predict(fit)$v, 1e-5)
  expect_close(vapply(maps, integral, 0), c(table(exact$marks)), 0.05)
  expect_close(integral(predict(fit, type = "trend", group = "a")), sum(exact$marks == "a"), 1e-6)
  # A centroid is on the corner of four pixels.
  is_placed <- exact$marks == "b" & !X$marks$snapped
  expect_close(fitted(fit)[is_placed], maps[[2]][X[is_placed]], 1e-6)
})

test_that("a ratio is near the truth, within its limits, and the reciprocal of its reverse", {
  of_ratio <- function(...) log(predict(fit, group = "a", versus = "b", ...))$v
  truth <- log(densities$a$v / densities$b$v)
  expect_lt(sqrt(mean((of_ratio() - truth)^2)), 0.5 * sd(truth))
  limits <- lapply(c(0.05, 0.95), function(prob) of_ratio(type = "quantile", prob = prob))
  expect_gt(mean(limits[[1]] < truth & truth < limits[[2]]), 0.8)
  expect_equal(log(predict(fit, group = "b", versus = "a"))$v, -of_ratio(), tolerance = 1e-5)
  sure <- exceedance(fit, 1, group = "a", versus = "b")$v
  expect_gt(mean(sure[truth > 0.8]), 0.95)
  expect_lt(mean(sure[truth < 0] > 0.95), 0.01)
})

test_that("a ratio over polygons is that of the types' shares in them", {
  skip_if_not_installed("sf")
  districts <- sf::st_sf(geometry = c(square_districts(2), box_of(0, 0, 100, 100)))
  found <- predict(fit, districts, group = "a", versus = c("b", "rare"))
  counts <- table(district_of(exact, square_districts(2)), exact$marks == "a")
  raw <- proportions(counts[, 2]) / proportions(counts[, 1])
  expect_true(all(found$relative_risk_lower[1:4] < raw & raw < found$relative_risk_upper[1:4]))
  expect_close(c(found$relative_risk_lower[5], found$relative_risk_upper[5]), c(1, 1), 0.01)
  expect_close(found$count[1:4], c(counts[, 2]), 0.15)
  draws <- predict(fit, districts, type = "draws", group = "a", versus = c("b", "rare"))
  sure <- exceedance(fit, 1.2, newdata = districts, group = "a", versus = c("b", "rare"))
  expect_identical(sure$probability, colMeans(draws > 1.2))
})

test_that("a rare type is mapped better than by its own fit", {
  error <- function(map) sqrt(mean(log(map$v / mean(map) / densities$rare$v)^2))
  alone <- quick_field(X[exact$marks == "rare"], 10, eps = 2.5)
  expect_lt(error(predict(fit, group = "rare")), 0.8 * error(predict(alone)))
})

test_that("types that are alike have a flat ratio, and the summary tells the two cases apart", {
  words <- function(fit) paste(capture.output(summary(fit)), collapse = " ")
  expect_match(words(fit), "ratio\\s+of\\s+a\\s+to\\s+the\\s+rest\\s+is\\s+surely\\s+higher")
  random <- withr::with_seed(1, sample(1:2, X$n, TRUE, c(0.1, 0.9)))
  alike <- quick_field(X, 10, by = random, eps = 5)
  expect_lt(max(abs(log(predict(alike, versus = 2)))), log(1.4))
  expect_match(words(alike), "no\\s+clear\\s+sign")
})

test_that("new and imputed events follow the map of their own type", {
  near_spot <- function(Y, types) c(tapply(excess(Y$x, Y$y) > 2, types, mean))[1:2]
  drawn <- do.call(superimpose, unname(withr::with_seed(1, simulate(fit, 5))))
  expect_lt(max(abs(near_spot(drawn, drawn$marks) - near_spot(exact, exact$marks))), 0.03)
  expect_close(c(table(drawn$marks))[1:2] / 5, c(table(exact$marks))[1:2], 0.06)
  expect_false(anyDuplicated(unmark(drawn)) > 0)
  expect_identical(levels(simulate(fit, group = "b")[[1]]$marks), "b")
  # New fields are shared too, so the types' counts in squares go together.
  new <- split(withr::with_seed(1, simulate(fit, field = "new"))[[1]])
  expect_gt(cor(c(quadratcount(new$a, 10)), c(quadratcount(new$b, 10))), 0.4)

  imputed <- withr::with_seed(1, impute_locations(fit))
  expect_identical(imputed$marks, X$marks)
  expect_identical(imputed$x[!X$marks$snapped], X$x[!X$marks$snapped])
  expect_identical(imputed$x %/% 10 + 10 * (imputed$y %/% 10), X$x %/% 10 + 10 * (X$y %/% 10))
})

test_that("cross-validation scores each event by the map of its type", {
  fits <- list(quick_field(X, 10, by = "marks", eps = 5), quick_field(X, 10, eps = 5))
  table <- withr::with_seed(1, cross_validate(fits, folds = 3, group = "a"))
  expect_identical(table$events[1], sum(exact$marks == "a"))
  expect_gt(table$score[1], table$score[2] + 0.01)
})

test_that("panels share one scale, whose breaks can be set", {
  picture <- map_picture(fit, "mean", 2, NULL, NULL, NULL)
  expect_named(picture$images, names(rates))
  drawn <- record_drawing(plot(fit, group = "a", versus = "b", breaks = c(0.5, 1, 2, 4)))
  colours <- rev(hcl.colors(7, "RdBu"))[c(2, 3, 5, 6, 7)]
  classes <- findInterval(predict(fit, group = "a", versus = "b")$v, c(0.5, 1, 2, 4)) + 1
  expect_identical(sort(c(drawn$C_raster[[1]])), sort(colours[classes]))
  expect_refused(plot(fit, breaks = 2:1), "breaks")
  expect_equal(break_labels(list(breaks = c(0.0125, 1 / 3, 4 / 3))), c(0.0125, 0.33, 1.3))
  expect_equal(break_labels(list(breaks = c(1 / 3, 1 / 2.99))), c(0.333, 0.334))
  expect_equal(map_picture(fit, "mean", 2, NA, NULL, NULL)$images, list(predict(fit)))
  skip_if_not_installed("ggplot2")
  table <- ggplot2::autoplot(fit, versus = "b", breaks = 1)$data
  expect_identical(levels(table$panel), c("a against b", "rare against b"))
  expect_identical(table$class == "over 1", table$value >= 1)
})

test_that("a grid has each type's map and ratio", {
  skip_if_not_installed("stars")
  grid <- to_stars(fit)
  expect_equal(sort(c(grid$mean_b)), sort(c(predict(fit, group = "b")$v)))
  expect_equal(max(grid$ratio_a), max(predict(fit, group = "a", versus = c("b", "rare"))))
})

test_that("types that are not there are refused", {
  expect_refused(predict(fit, group = "c"), "group", "\"rare\"")
  expect_refused(predict(fit, versus = "b"), "group", "one type")
  expect_refused(predict(fit, group = "a", versus = "a"), "versus", "other")
  expect_refused(predict(fit, type = "trend", group = "a", versus = "b"), "versus")
  expect_refused(predict(quick_field(exact, eps = 10), group = "a"), "group", "`by`")
})
