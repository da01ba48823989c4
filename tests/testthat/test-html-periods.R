skip_on_cran()
skip_if_not_installed("htmltools")

plan_of <- function(times) plan_periods(event_dates(times))
days <- function(count, each = 2) rep(as.Date("2001-01-01") + seq_len(count) - 1, each)

test_that("the period is the longest that gives four whole ones, and at most 12 are kept", {
  periods <- vapply(c(1461, 1200, 365, 200, 70), function(n) plan_of(days(n))$period, "")
  expect_identical(periods, c("year", "quarter", "quarter", "month", "week"))
  long <- days(5844, 1)
  expect_identical(plan_of(long)$is_kept, long >= "2005-01-01")
  expect_identical(plan_of(c(days(365), NA, as.Date("1970-01-01")))$is_kept, 1:732 <= 730)
  expect_identical(plan_of(seq(0.1, 99.9, 0.2))$period, 20)
})

test_that("the code that is shown keeps the same events", {
  X <- uniform_pattern(800, square(1))
  for (date in list(as.Date("2001-01-01") + 7 * 1:800, c(NA, 1:799 / 8))) {
    marks(X) <- data.frame(id = 1:800, date)
    X <- quietly(set_snapping(as.ppp(X), time = "date"))
    plan <- plan_periods(event_dates(X))
    expect_identical(eval(str2lang(plan$code))$marks$id, which(plan$is_kept))
  }
})

test_that("too few events, periods or dates give no plan", {
  expect_null(plan_periods(NULL))
  expect_null(plan_of(days(90, 1)))
  expect_null(plan_of(days(20, 20)))
  expect_null(plan_of(days(1, 200)))
  expect_null(plan_of(rep(2.5, 200)))
  expect_null(plan_of(rep(c("2001", "2002", "2003"), 100)))
})

test_that("a period is compared with the same season, and a partial one is passed over", {
  compared <- function(step, observed) periods_to_compare(list(step = step, observed = observed))
  expect_equal(compared("year", c(1, 1, 1, 1, 0.4)), c(4, 3))
  expect_equal(compared("quarter", rep(1, 8)), c(8, 4))
  expect_equal(compared("month", c(0.5, rep(1, 5))), c(6, 2))
  expect_equal(compared(NULL, rep(1, 5)), c(5, 1))
})

test_that("the answers and the tables are those of predict()", {
  skip_if_not_installed("sf")
  X <- dated_pattern(1500)
  X$marks$date <- as.Date("2011-01-01") + as.double(X$marks$date - min(X$marks$date)) %/% 4.01
  X <- set_snapping(X)
  strips <- sf::st_sf(name = paste("Strip", LETTERS[1:5]), geometry = square_districts(c(5, 1)))
  static <- quick_field(X, eps = 10)
  part <- withr::with_seed(1, periods_part(list(X = X, regions = strips), static))
  fit <- part$results$period_field
  change <- predict(fit, strips, time = "2011 Q4", versus = "2011 Q1")$relative_risk
  rising <- part$findings[["Where is it rising?"]]
  expect_match(rising, paste0("season.*rose in Strip E \\(", signif(change[5], 2), " times"))
  expect_match(rising, paste0("fell in Strip A \\(", signif(change[1], 2), " times"))

  whole <- predict(fit, box_of(0, 0, 100, 100), time = "2012 Q1", interval = "prediction")
  expect_match(part$findings[["What is expected next?"]], paste0(
    "2012 Q1.* about ", signif(whole$count, 2), " events.* ", whole$lower, " to ",
    format_count(whole$upper)
  ))
  ahead <- predict(fit, strips, time = "2012 Q1", interval = "prediction")
  html <- as.character(htmltools::tagList(part$html))
  expect_match(html, paste0("<td>", ahead$lower[5], " to ", ahead$upper[5], "</td>"))
  expect_match(html, "fit_field(recent, period = \"quarter\", eps = 10,", fixed = TRUE)
  expect_match(rising_part(fit, NULL, NULL, NULL)$findings, "surely higher .* near x = [89]")
  expect_null(periods_part(list(X = set_snapping(unmark(as.ppp(X)))), static))
})
