X <- snap_to_grid(lgcp_pattern(1), 45, 0.6)
unitname(X) <- "km"

test_that("a summary ends with the range, its interval and the closed form of the excess", {
  fit <- fit_snapped(X, 45)
  result <- withr::with_seed(1, summary(fit, nsim = 20, level = 0.9))
  text <- printed(result)
  range <- numbers_in(text, "about (\\S+) km \\(phi; 90% interval (\\S+) to (\\S+)\\)")
  expect_equal(range, signif(unname(result$coefficients["phi", c(1, 3, 4)]), 2))
  near <- numbers_in(text, "is (\\S+) times as likely at a distance of (\\S+) km")
  with(as.list(coef(fit)), {
    expect_close(near[1], exp(sigma2 * exp(-near[2] / phi)), 0.03)
    expect_close(numbers_in(text, "beyond (\\S+) km[.]$"), phi * log(sigma2 / log(1.1)), 0.04)
  })
})

test_that("a doubtful fit is not interpreted, and every model is", {
  collapsed <- quietly(mmc(snap_to_grid(X, 45, 1), delta = 0))
  expect_match(printed(summary(collapsed, nsim = 0)), "do not describe the clustering[.]$")
  uniform <- quietly(mmc(uniform_pattern(500, square(1))))
  expect_match(printed(summary(uniform, nsim = 0)), "no clear sign .* than an even spread")
  for (model in c("thomas", "matclust", "cauchy", "vargamma")) {
    expect_match(printed(summary(fit_snapped(X, 45, model = model), nsim = 0)), "km \\(scale\\)")
  }
})

test_that("a slope is given as a factor, with enough digits", {
  fit <- mmc(X, partition = 45, lambda = ~x)
  factor <- numbers_in(printed(summary(fit, nsim = 0)), "rate ratios: x (\\S+)[.] ")
  expect_close(log(factor), coef(fit, "trend")[["x"]], 0.05)
})

test_that("the contrasts of an ordered factor are no slopes, but a name like theirs is", {
  contrasts <- colnames(model.matrix(~ grade, data.frame(grade = ordered(1:5))))[-1]
  expect_equal(spatmmc:::is_curve_term(c(contrasts, "temp.C")), rep(c(TRUE, FALSE), c(4, 1)))
})

test_that("clustering at a wider scale is told, and is in the model's curve", {
  fit <- quietly(fit_snapped(spatstat.data::bei, NULL, lambda = kernel_fixed(500)))
  expect_gt(fit$level, 1.25)
  expect_match(printed(summary(fit, nsim = 0)), "Wider clustering")
  r <- c(5, 10, 20)
  free <- pcf_snapped(spatstat.data::bei, lambda = kernel_fixed(500), r = r)$est
  expect_close(spatmmc:::curve_of(fit, r, "pcf"), free, 0.25)
})

test_that("a field's summary gives the risk of the top tenth of its map", {
  field <- readRDS(test_path("fixtures", "field-v1.rds"))
  top <- numbers_in(printed(summary(field)), "tenth of the area has (\\S+) times")
  risks <- predict(field, type = "relative_risk")[]
  is_top <- risks > quantile(risks, 0.9)
  expected <- sum(predict(field)[][is_top]) / sum(predict(field, type = "trend")[][is_top])
  expect_close(top, expected, 0.03)
})

test_that("a curve's reach survives one dip at the start, but not a hard core", {
  explain <- function(low) {
    r <- 0:99
    curve <- data.frame(r, est = ifelse(r %in% low, 0.2, 3), lo = ifelse(r %in% 20:38, 2, 0.1))
    spatmmc:::explain_curve(structure(curve, spatmmc = list(unit = "km")))
  }
  expect_match(explain(0), "out to 38 km")
  expect_match(explain(0:10), "at distances from 20 to 38 km")
})

test_that("a wide band is not read as evidence against clustering", {
  explain <- function(hi) explain_curve(data.frame(r = 0:99, est = 1, lo = 1 / hi, hi))
  expect_match(explain(3), "too uncertain")
  expect_match(explain(c(50, rep(1.1, 99))), "no distance shows clear clustering.$")
})

summary_text <- function(fit) paste(capture.output(summary(fit)), collapse = " ")

test_that("a field's summary describes no hot spots in independent events", {
  skip_on_cran()
  texts <- vapply(1:12, function(seed) {
    X <- uniform_pattern(c(40, 100, 250)[seed %% 3 + 1], square(100), seed)
    summary_text(withr::with_seed(seed, quietly(fit_field(X, eps = 4, chains = 2))))
  }, "")
  expect_gte(sum(grepl("could be chance. +There are no clear hot spots", texts)), 10)
  expect_lte(sum(grepl("Hot spots have a range", texts)), 1)
})

test_that("it denies none that its map shows", {
  skip_on_cran()
  withr::local_seed(1)
  X <- rpoispp(function(x, y) 0.2 * exp(1.5 * sin(x / 10)), win = square(60))
  expect_warning(fit <- fit_field(X, eps = 3, max_iter = 4000), "map still holds")
  expect_gt(max(exceedance(fit, 2)), 0.99)
  expect_match(summary_text(fit), "riskiest tenth.*clearly high in places")
})

test_that("a warning about pixels agrees with its own numbers, and names their unit", {
  X <- lgcp_pattern(1, phi = 60)
  unitname(X) <- "km"
  priors <- list(phi = c(60, 0.1), sigma2 = c(2, 0.1))
  advice <- quick_field(X, eps = 30, nugget = TRUE, priors = priors)$advice$unresolved
  lengths <- numbers_in(advice, "phi, (\\S+) km.* pixels of (\\S+) km .* above (\\S+) km")
  expect_true(lengths[2] < lengths[1] && lengths[1] < lengths[3])
  expect_refused(fit_field(X, eps = 0.1), "limit", "810 km wide, and `eps` is 0.1 km")
  expect_refused(fit_field(X, eps = 5000), "eps", "`eps` is 5000 km")
  expect_refused(simulate_lgcp(X$window, 5, 1, 1e-3, eps = 0.01), "limit", "`eps` is 0.01 km")
  expect_refused(mmc(X, delta = 300), "delta", "300 km.*202.5 km")
  expect_refused(mmc(X, rmax = 5000), "rmax", "1146 km, not 5000 km")
})

test_that("a hot spot that is sure only as a whole district is not denied", {
  skip_if_not_installed("sf")
  counties <- sf::st_read(shared_file("scotland_lip_cancer.gpkg"), quiet = TRUE)
  formula <- cases ~ AFF + offset(log(expected))
  fit <- withr::with_seed(1, quietly(fit_field(counties, lambda = formula)))
  expect_gt(max(exceedance(fit, 1.5, newdata = counties)$probability), 0.975)
  expect_no_match(summary_text(fit), "could be chance|no clear hot spots")
})
