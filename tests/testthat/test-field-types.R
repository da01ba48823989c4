# Giving a field its types. What is then asked of them is in test-field-strata.R.

# Both follow the wave, and the cases also rise towards the east.
rates <- list(
  case = function(x, y) 0.03 * exp(wave(x, y) + (x - 50) / 50),
  control = function(x, y) 0.1 * exp(wave(x, y))
)
parts <- withr::with_seed(1, lapply(rates, rpoispp, win = square(100)))
X <- do.call(superimpose, parts)

test_that("a type's own slope is that of a logistic regression of the types", {
  fit <- quick_field(
    X, lambda = ~ wave + x * marks, by = "marks", eps = 2.5, long = FALSE,
    priors = list(sigma2 = c(1e-4, 0.1), type_variance = c(1e-4, 0.1))
  )
  fit <- withr::with_seed(1, quietly(update(fit, ess = 400, max_iter = 1000)))
  peer <- summary(glm(X$marks ~ X$x, binomial))$coefficients[2, 1:2]
  ours <- summary(fit)$coefficients["x:markscontrol", 1:2]
  expect_lt(abs(ours[1] - peer[1]), 0.3 * peer[2])
  expect_close(ours[2], peer[2], 0.15)
  expect_named(coef(fit, "trend"), c("(Intercept)", "wave", "x", "x:markscontrol"))
  expect_identical(deparse1(formula(fit)), "~wave + x + x:marks")
  ratio <- log(predict(fit, group = "control", versus = "case")[list(x = c(11, 91), y = 1:2)])
  expect_close(diff(ratio) / 80, ours[1], 0.05)
  # Each type's baseline has its own slope, which leaves no risk.
  expect_lt(max(abs(log(predict(fit, type = "relative_risk", group = "case")))), 0.1)

  own <- summary(fit)$types[c("x for case", "x for control"), ]
  expect_true(all(own[, 2] < c(0.02, 0) & c(0.02, 0) < own[, 3]))
  table <- data.frame(wave = 0, x = c(20, 70), marks = rep(names(rates), each = 2))
  rises <- diff(log(predict(fit, table)$rate_ratio))[c(1, 3)] / 50
  expect_lt(max(abs(rises - own[, 1])), 0.1 * peer[2])
  expect_refused(predict(fit, table[1:2]), "newdata", "marks")
  expect_setequal(predict(fit, type = "terms")$given, c("", paste("marks =", names(rates))))
})

test_that("controls as lambda are the same fit as a column of types", {
  short <- quick_field(parts$case, lambda = parts$control, eps = 5)
  long <- quick_field(X, by = as.character(X$marks), eps = 5)
  expect_identical(short$draws, long$draws)
  expect_equal(predict(short, type = "relative_risk"), predict(long, versus = "control"))
  expect_equal(predict(short), predict(long, group = "case"))
  expect_equal(exceedance(short, 1, group = "cases"), exceedance(short, 1))
  expect_equal(predict(short, group = NA), predict(long))
  expect_refused(fit_field(parts$case, lambda = parts$control[0]), "lambda", "no events")
  expect_identical(withr::with_seed(1, quietly(update(short)))$draws, short$draws)
  expect_refused(update(short, ~x), "lambda", "controls")
  expect_refused(fit_field(parts$case, lambda = parts$control[square(50)]), "lambda", "must cover")
})

test_that("cases and controls keep their own snapping, and their own rate of it", {
  snapped <- withr::with_seed(1, Map(snap_points, parts, list(10), c(0.8, 0.2)))
  fit <- quick_field(set_snapping(snapped$case, 10), lambda = parts$control, eps = 5)
  classes <- snapping(fit)
  expect_equal(sum(classes$events[classes$kind == "cell"]), sum(snapped$case$marks))
  both <- superimpose(case = snapped$case, control = snapped$control, check = FALSE)
  names(both$marks) <- c("snapped", "group")
  fit <- without_field(both, 10, both$marks$snapped, ~wave, by = "group")
  peer <- summary(glm(snapped ~ group, binomial, both$marks))$coefficients[2, 1:2]
  expect_lt(abs(coef(fit, "precision")[["snapped_groupcontrol"]] - peer[1]), peer[2])
  again <- withr::with_seed(1, simulate(fit, snap = TRUE))[[1]]$marks
  expect_lt(max(abs(tapply(again$snapped, again$group, mean) - c(0.8, 0.2))), 0.1)
})

test_that("polygons can have a column of counts for each type", {
  skip_if_not_installed("sf")
  shapes <- square_districts(5)
  counts <- lapply(parts, function(own) tabulate(district_of(own, shapes), 25))
  districts <- sf::st_sf(data.frame(counts), shapes)
  fit <- quick_field(districts, lambda = cbind(case, control) ~ 1, eps = 5)
  named <- quick_field(districts, counts = names(parts), lambda = ~1, eps = 5)
  expect_identical(named$draws, fit$draws)
  expect_identical(colnames(fitted(fit)), names(parts))
  expect_close(colSums(fitted(fit)), vapply(parts, npoints, 0L), 0.03)
  expect_lt(mean(residuals(fit)^2), 1.2)
  expect_refused(fit_field(districts, counts = names(parts), by = "row"), "by", "one way")
  expect_refused(fit_field(districts, counts = c("case", "none")), "counts", "none")
  expect_refused(fit_field(districts, counts = "case", by = "control"), "by", "for each type")

  districts$type <- rep_len(c("town", "country"), 25)
  expect_refused(fit_field(districts, lambda = cbind(case, control) ~ type), "lambda", "Rename")
  districts$case <- c(3, rep(0, 24))
  expect_close(sum(fitted(quick_field(districts, counts = names(parts), eps = 10))[, 1]), 3, 0.2)
})

test_that("types that lie wholly apart still add up to their counts, within narrow limits", {
  skip_if_not_installed("sf")
  a <- rep(c(400, 400, 0, 0), 4)
  districts <- sf::st_sf(a = a, b = 400 - a, square_districts(4))
  fit <- quick_field(districts, counts = c("a", "b"), eps = 2.5)
  expect_close(colSums(fitted(fit)), c(3200, 3200), 0.02)
  found <- predict(fit, districts, group = "a")
  draws <- predict(fit, districts, group = "a", type = "draws")
  expect_close(found$count, colMeans(draws), 0.05)
  # Poisson counts of 400 have limits 78 apart.
  expect_close(mean((found$upper - found$lower)[a > 0]), 78, 0.15)
})

test_that("any vector can give the types, in its own order", {
  levels_of <- function(values) levels(spatmmc:::new_types(values, "kind")$values)
  expect_identical(levels_of(as.Date("2020-01-03") - 1:2), c("2020-01-01", "2020-01-02"))
  expect_identical(levels_of(c(10, 0.3, 0.1 + 0.2, 9)), c("0.3", "9", "10"))
})

test_that("types that cannot be fitted are refused", {
  refused <- function(by, ...) expect_refused(fit_field(X, by = by), "by", ...)
  refused("kind", "marks")
  refused(1:3, "each of the")
  refused(t(X$x > 50), "each of the")
  refused(rep("a", X$n), "1 type")
  refused(seq_len(X$n) %% 13, "13 types")
  refused(factor(X$marks, c("case", "none", "control")), "no events of type \"none\"")
  refused(replace(X$marks, 2, NA), "missing for 1 event")
  expect_refused(fit_field(X, by = "marks", lambda = ~ s(x, by = marks)), "lambda", "interaction")
  expect_refused(fit_field(X, by = "marks", precision = ~marks), "precision", "own rate")
  expect_refused(fit_field(X, priors = list(type_variance = 1:2)), "priors")
})
