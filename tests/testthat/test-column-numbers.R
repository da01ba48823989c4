test_that("numbers are read however they are written", {
  wanted <- c(1234567.5, -12500, 0.25, NA)
  for (text in list(
    c("1,234,567.5", "-12,500", ".25", "N/A"), c("1.234.567,5", "\u221212.500", "0,25", ""),
    c("1 234 567,5", "-12\u00a0500", "0,25", ".."), c("1'234'567.5", " -1.25e4", "0.25 %", NA)
  )) {
    expect_identical(read_numbers(factor(text), "v", "data"), wanted)
  }
  for (text in c("12,500", "12.500")) {
    expect_identical(read_numbers(c(text, "850"), "v", "data", is_whole = TRUE), c(12500, 850))
  }
  expect_identical(read_numbers("12.500", "v", "data"), 12.5)
  for (wrong in c("12,500", "<5", "*", "1 2", "3-4", "suppressed", "\xff")) {
    expect_refused(read_numbers(c("850", wrong), "v", "data"), "data", "`v`.*row 2 has \"")
  }
})

test_that("a code for no data is missing only where it stands apart", {
  rain <- seq(50, 150, length.out = 30)
  for (code in list(-3.4e38, 9.96921e36, -9999, -32768, 65535, -99, c(-9999, -999, 1e35), -888,
                    -999.99, 1e20, c(9998, 9999))) {
    warnings <- capture_warnings(found <- without_no_data(c(rain, code), "rain"))
    expect_identical(found, c(rain, code + NA))
    expect_length(grep("`rain` has the value .*no data", warnings), length(code))
  }
  for (real in list(c(0, 255), 0:255, c(-999, -800:4000), c(10, 5000, 9999), 1e32 * 1:5, -9999)) {
    expect_identical(expect_silent(without_no_data(real, "v")), real)
  }
})

skip_if_not_installed("sf")
areas <- withr::with_seed(1, sf::st_sf(
  people = 1000 * 11:26 + 500, z = round(rnorm(16), 2), cases = rpois(16, 12), zone = c("1", "2"),
  geometry = sf::st_make_grid(sf::st_sfc(box_at(c(0, 40), c(0, 40))), 10)
))
doubts <- field_doubts
fit_areas <- function(..., lambda = cases ~ z + zone + offset(log(people)), data = NULL) {
  areas[names(list(...))] <- list(...)
  withr::with_seed(1, suppressWarnings(classes = doubts, fit_field(
    areas, lambda = lambda, data = data, eps = 5, chains = 1, max_iter = 10
  )))
}

test_that("columns of text give the fit of their numbers, and labels stay labels", {
  text <- list(
    people = format(areas$people, big.mark = " "), z = chartr(".", ",", areas$z),
    cases = factor(areas$cases)
  )
  messages <- capture_messages(fit <- do.call(fit_areas, text))
  expect_match(messages, "`(z|people)` is text")
  expect_identical(fit$draws, fit_areas()$draws)
  expect_true("zone2" %in% colnames(fit$draws))
  expect_identical(residuals(fit), residuals(fit_areas()))

  expect_message(fit_areas(z = paste(rep(1:8, 2)), lambda = cases ~ z), "8 values .* labels")
  expect_silent(fit_areas(z = ordered(letters[1:4]), lambda = cases ~ I(z >= "c")))

  X <- uniform_pattern(300, square(40))
  trend <- function(layer) {
    coef(quietly(mmc(X, lambda = ~ I(z > -0.5) + log(people), data = layer)), "trend")
  }
  expect_identical(trend(replace(areas, names(text), text)), trend(areas))
})

test_that("a withheld value is named, and a code for no data is not fitted", {
  expect_refused(fit_areas(cases = replace(areas$cases, 9, "<5")), "counts", "`cases`.*row 9.*<5")
  expect_refused(fit_areas(cases = replace(areas$cases, 9, -1)), "counts", "`cases`.*row 9 has -1")
  expect_refused(fit_areas(z = replace(areas$z, 3, "x")), "X", "`z`.*row 3 has \"x\"")
  expect_refused(fit_areas(z = ifelse(areas$z < 0, "<0.5", areas$z)), "X", "`z`.*<0.5")
  expect_refused(fit_areas(people = replace(areas$people, 3, -1)), "X", "`people`.*row 3 has -1")
  for (column in c("people", "z", "cases")) {
    fit_with <- function(value) {
      do.call(fit_areas, stats::setNames(list(replace(areas[[column]], 6, value)), column))
    }
    code <- if (column == "cases") 999 else -9999
    expect_match(capture_warnings(fit <- fit_with(code))[1], paste0("`", column, "`.*", code))
    expect_identical(fit$draws, quietly(fit_with(NA))$draws)
  }
  with_rain <- function(value) {
    rain <- as.im(function(x, y) ifelse(y > 37, value, x), square(40))
    fit_areas(lambda = cases ~ rain, data = list(rain = rain))
  }
  expect_match(capture_warnings(fit <- with_rain(-3.4e38))[1], "`rain`.*-3.4e\\+38")
  expect_identical(fit$draws, quietly(with_rain(NA))$draws)
})

test_that("a negative value is no fault outside the window, or where `ifelse()` guards the log", {
  X <- uniform_pattern(200, square(19))
  trend <- function(layer) coef(quietly(mmc(X, lambda = ~ log(people), data = layer)), "trend")
  coded <- areas
  coded$people[16] <- -1
  expect_identical(trend(coded), trend(areas))
  guarded <- suppressWarnings(fit_areas(lambda = cases ~ ifelse(z > 0, log(z), 0)))
  derived <- fit_areas(z = log(ifelse(areas$z > 0, areas$z, 1)), lambda = cases ~ z)
  expect_identical(unname(guarded$draws), unname(derived$draws))
})
