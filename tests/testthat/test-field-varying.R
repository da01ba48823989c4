# Terms that vary in time, beside glm() with an effect for each district and each period.
skip_if_not_installed("sf")

districts <- sf::st_sf(id = 1:36, treated = as.numeric(1:36 %% 5 == 0), square_districts(6))
panel <- withr::with_seed(1, {
  rows <- merge(districts, data.frame(year = 2009:2017))
  rows$rain <- rnorm(nrow(rows))
  rows$people <- exp(0.15 * (rows$year - 2013) * (rows$id %% 3))
  earlier <- match(paste(rows$id, rows$year - 1), paste(rows$id, rows$year))
  rows$last_rain <- rows$rain[earlier]
  # The treated districts are the riskiest, and have had the most rain all along.
  rows$rain <- rows$rain + rows$treated
  rows$last_rain <- rows$last_rain + rows$treated
  lasting <- rnorm(36, 0, 0.3)[rows$id] + rows$treated
  halving <- 0.5^(rows$treated * (rows$year > 2012))
  rows$truth <- 20 * rows$people * exp(lasting + 0.3 * rows$last_rain) * halving
  rows$n <- suppressWarnings(rpois(nrow(rows), replace(rows$truth, rows$year == 2017, NA)))
  rows
})
# The pixels are nearly half as wide as the districts, whose borders cut them.
fit <- quick_field(
  panel, time = "year", eps = 7,
  lambda = n ~ treated * (year > 2012) + lag(rain) + offset(log(people))
)
terms <- c("treated:year > 2012TRUE", "lag(rain)")

test_that("the slopes are those of a difference in differences", {
  plain <- glm(
    n ~ I(treated * (year > 2012)) + last_rain + factor(id) + factor(year), poisson, panel,
    offset = log(people)
  )
  wanted <- coef(summary(plain))[2:3, ]
  expect_lt(max(abs(coef(fit, "trend")[terms] - wanted[, 1]) / wanted[, 2]), 1)
  expect_close(sqrt(diag(vcov(fit, terms))), wanted[, 2], 0.35)
  expect_identical(levels(fit$strata$values), paste(2010:2016))
  expect_match(printed(summary(fit)), "beyond their change elsewhere: lag\\(rain\\) 1.3")
  expect_refused(coef(fit, "marginal"), "which", "vary in time")
})

test_that("a static term has the meaning that it has in glm()", {
  found <- quick_field(panel, time = "year", eps = 7, lambda = n ~ treated * (year > 2012))
  plain <- glm(n ~ treated * (year > 2012) + factor(year), poisson, panel)
  expect_lt(abs(coef(found, "trend")[["treated"]] - coef(plain)[["treated"]]), 0.2)
})

test_that("each period's counts follow its covariates, up to the borders", {
  expect_identical(is.na(fitted(fit)), is.na(panel$n))
  expect_lt(mean(residuals(fit)^2, na.rm = TRUE), 1.1)
  each <- predict(fit, districts, time = 2010:2016)
  expect_close(c(rowsum(each$count, each$id)), predict(fit, districts)$count, 0.02)
  # The baseline has the covariates, so the treatment leaves the relative risk as it was.
  risks <- tapply(log(each$relative_risk), list(each$treated, each$period), mean)
  expect_lt(diff(range(risks[2, ] - risks[1, ])), 0.15)
})

test_that("a forecast uses the covariates that are known, and says when it has none", {
  expect_silent(ahead <- predict(fit, districts, time = 2017))
  ratios <- ahead$count / with(panel[panel$year == 2017, ], truth[order(id)])
  expect_lt(sd(log(ratios)), 0.12)
  expect_close(mean(ratios), 1, 0.1)
  expect_message(predict(fit, panel[1, ], time = 2016), "own values of `rain`, `people`")
  expect_message(
    predict(fit, time = 2019), "`lag\\(rain\\)`, from 2018", class = "spatmmc_message_forecast"
  )
})

test_that("the effects are the slopes times the covariates", {
  effects <- predict(fit, data.frame("lag(rain)" = 0:1, check.names = FALSE), type = "terms")
  expect_close(diff(effects$estimate), coef(fit, "trend")[["lag(rain)"]], 0.02)
  expect_true("C_polygon" %in% names(record_drawing(plot(fit, "effects"))))
})

test_that("better geocoding where the treatment is does not pass for its effect", {
  withr::local_seed(2)
  # Stripes that are a third as wide as the cells. Only cells without one can tell the stripes'
  # geocoding from that of the period.
  is_in <- function(x, y, t) (x %/% 10) %% 3 == 0 & y < 60 & t > 2
  X <- unmark(uniform_pattern(6000, square(90)))
  time <- rep(1:4, 1500)
  is_snapped <- runif(X$n) < ifelse(is_in(X$x, X$y, time), 0.2, 0.6)
  recorded <- function(x) ifelse(is_snapped, 30 * (x %/% 30) + 15, x)
  X <- ppp(recorded(X$x), recorded(X$y), window = X$window, check = FALSE)
  treatment <- function(x, y, t) as.numeric(is_in(x, y, t))
  found <- quick_field(X, 30, is_snapped, ~treatment, time = time, eps = 5)
  slopes <- coef(found, "all")
  errors <- sqrt(diag(vcov(found, "all")))
  # Taken for an effect, the better geocoding would give a slope of log(2).
  expect_lt(errors[["treatment"]], log(2) / 3)
  expect_lt(abs(slopes[["treatment"]]) / errors[["treatment"]], 3)
  wanted <- qlogis(0.2) - qlogis(0.6)
  expect_lt(abs(slopes[["snapped_treatment"]] - wanted) / errors[["snapped_treatment"]], 3)
  chances <- predict(found, type = "precision", time = 4)
  expect_lt(chances[list(x = 35, y = 45)], 0.75 * chances[list(x = 45, y = 45)])
})

test_that("terms that cannot vary in time are refused, and one with no slope is told", {
  refused <- function(lambda, text) {
    expect_refused(quietly(fit_field(panel, lambda = lambda, time = "year")), "lambda", text)
  }
  refused(n ~ s(rain), "cannot vary in time")
  refused(n ~ rain * period, "one slope for all periods")
  refused(n ~ rain + I(2 * rain + year), "can be made from")
  refused(n ~ lag(n), "what the model explains")
  expect_message(
    suppressWarnings(fit_field(panel, lambda = n ~ t, time = "year", eps = 25, max_iter = 10)),
    "no slope for `t`", class = "spatmmc_message_absorbed"
  )
})
