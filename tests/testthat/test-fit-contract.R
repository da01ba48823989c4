# The table of `?spatmmc_methods`, with a row for each function.
promised_methods <- function() {
  page <- paste(tools::Rd_db("spatmmc")[["spatmmc_methods.Rd"]], collapse = "")
  rows <- strsplit(strsplit(sub(".*\\\\tabular\\{l+\\}\\{", "", page), "\\\\cr")[[1]], "\\\\tab")
  rows <- Filter(function(row) length(row) == 5, rows)[-1]
  do.call(rbind, lapply(rows, function(row) {
    functions <- regmatches(row[1], gregexpr("[A-Za-z0-9_.:]+(?=\\(\\))", row[1], perl = TRUE))[[1]]
    matrix(trimws(row[-1]), length(functions), 4, byrow = TRUE, dimnames = list(functions, NULL))
  }))
}

fits <- local({
  X <- set_snapping(snap_to_grid(lgcp_pattern(1), 45, 0.6), 45)
  dated <- withr::with_seed(1, snap_points(transient_pattern(1), 1, 0.5))
  list(
    mmc(X, lambda = ~x), fit_snapped(X, lambda = ~x), quick_field(X, lambda = ~x, eps = 45),
    quietly(fit_spacetime(dated, 1, nsim = 0))
  )
})

# What each function must give, beside the fit.
results <- local({
  is_a <- function(class) function(found, fit) inherits(found, class)
  by_term <- function(found, fit) identical(rownames(found), names(coef(fit)))
  is_curve <- function(found, fit) all(found(c(5, 10)) > 1)
  is_own <- function(found, fit) identical(found, fit)
  list(
    print = is_own, plot = is_own, autoplot = is_a("ggplot"), confint = by_term, vcov = by_term,
    summary = function(found, fit) identical(found$coefficients[, "Estimate"], coef(fit, "all")),
    coef = function(found, fit) identical(names(found)[1:2], c("phi", "sigma2")),
    nobs = function(found, fit) found == fit$X$n,
    tidy = function(found, fit) identical(found$estimate, unname(coef(fit, "all"))),
    glance = function(found, fit) identical(found$nobs, nobs(fit)),
    as.data.frame = is_a("data.frame"), formula = is_a("formula"), terms = is_a("terms"),
    update = function(found, fit) identical(class(found), class(fit)),
    predict = is_a(c("im", "numeric")), fitted = function(found, fit) all(found >= 0),
    simulate = function(found, fit) identical(found[[1]]$window, Window(fit)),
    goodness_of_fit = function(found, fit) found$p_value > 0 && found$p_value <= 1,
    snapping = function(found, fit) sum(found$events) == nobs(fit),
    Window = is_a("owin"), as.owin = function(found, fit) identical(found, fit$X$window),
    unitname = function(found, fit) identical(found, unitname(fit$X)), envelope = is_a("envelope"),
    fitted_k = is_curve, Kmodel = is_curve, fitted_pcf = is_curve, pcfmodel = is_curve,
    # The field's are of 81 squares, each of four cells.
    residuals = function(found, fit) {
      length(found) == if (inherits(fit, "spatmmc_field")) 81 else length(fitted(fit))
    },
    as_draws = is_a("draws")
  )
})

quick_arguments <- function(name, fit) {
  switch(name,
    summary = , confint = , vcov = if (inherits(fit, "spatmmc_fit")) list(nsim = 20),
    goodness_of_fit = list(nsim = 19), envelope = list(nsim = 3, verbose = FALSE)
  )
}

test_that("every fit has the methods that the help promises, and none ignores an argument", {
  for (package in c("generics", "ggplot2", "posterior", "spatstat.model")) {
    skip_if_not_installed(package)
  }
  withr::local_pdf(NULL)
  table <- promised_methods()
  expect_setequal(sub(".*:", "", rownames(table))[rowSums(table == "yes") > 0], names(results))
  for (full_name in rownames(table)) {
    method <- eval(str2lang(full_name))
    name <- sub(".*:", "", full_name)
    for (k in seq_along(fits)) {
      fit <- fits[[k]]
      label <- paste(name, "of", class(fit)[1])
      if (table[full_name, k] != "yes") {
        expect_error(method(fit), "`.*\\(.*`", class = "spatmmc_error_unsupported", label = label)
        next
      }
      run <- function(...) do.call(method, c(list(fit), quick_arguments(name, fit), ...))
      capture.output(found <- quietly(run()))
      expect_true(results[[name]](found, fit), label = label)
      # `envelope()` hands the rest to spatstat.
      if (name != "envelope") {
        said <- conditionMessage
        heard <- tryCatch(toString(capture.output(run(bogus = 1))), warning = said, error = said)
        expect_match(heard, "bogus|Name one", label = label)
      }
    }
  }
})

test_that("no method of the package drops its dots", {
  registered <- getNamespaceInfo("spatmmc", "S3methods")
  names <- unique(unlist(registered[, 3]))
  drops_dots <- function(method) {
    "..." %in% names(formals(method)) &&
      !any(c("...", "NextMethod", "match.call") %in% all.names(body(method)))
  }
  dropping <- names(Filter(drops_dots, mget(names, asNamespace("spatmmc"))))
  expect_identical(dropping[!grepl("^(refuse_|process_of)", dropping)], character())
})

test_that("an argument that a fit cannot use gets a warning", {
  skip_if_not_installed("generics")
  withr::local_pdf(NULL)
  expect_unused <- function(code) expect_warning(code, class = "spatmmc_warning_unused")
  expect_unused(plot(fits[[1]], show = "pairs"))
  expect_unused(plot(fits[[1]], recorded = FALSE))
  expect_unused(plot(fits[[2]], scale = "L"))
  expect_unused(plot(fits[[3]], threshold = 3))
  expect_unused(predict(fits[[3]], prob = 0.9))
  expect_unused(predict(fits[[3]], level = 0.9))
  expect_unused(generics::tidy(fits[[4]], conf.level = 0.5))
  expect_silent(plot(fits[[3]], "exceedance", threshold = 3))
  for (fit in fits) {
    shown <- format(signif(coef(fit)[["sigma2"]], 7), digits = 7)
    expect_output(print(fit, digits = 7), shown, fixed = TRUE)
    expect_identical(data.frame(fit, check.names = FALSE), as.data.frame(fit))
    expect_identical(all.vars(as.formula(fit)), all.vars(formula(fit)))
  }
})

test_that("exponentiating changes the trend's rows and nothing else", {
  skip_if_not_installed("generics")
  for (fit in fits[2:4]) {
    tidied <- function(...) withr::with_seed(1, quietly(generics::tidy(fit, conf.int = TRUE, ...)))
    expected <- tidied()
    rows <- expected$term %in% c("(Intercept)", "x", "snapped_(Intercept)", "snapped_x")
    for (column in c("estimate", "conf.low", "conf.high")) {
      expected[[column]][rows] <- exp(expected[[column]][rows])
    }
    expect_identical(tidied(exponentiate = TRUE), expected)
  }
})

test_that("the draws keep their chains, and the maps' draws give its limits", {
  skip_if_not_installed("posterior")
  districts <- example_districts()
  fit <- quick_field(example_events(), districts, eps = 8)
  draws <- as.data.frame(posterior::as_draws_df(fit))
  expect_equal(draws[names(as.data.frame(fit))], as.data.frame(fit))

  counts <- predict(fit, districts, type = "draws")
  expect_close(apply(counts, 2, quantile, 0.025, type = 6), predict(fit, districts)$lower, 1e-12)
  maps <- predict(fit, type = "draws")
  expect_length(maps, nrow(counts))
  above <- lapply(maps, function(map) map$v > 2 * predict(fit, type = "trend")$v)
  expect_equal(Reduce(`+`, above) / length(maps), exceedance(fit, 2)$v)
})

test_that("the residuals in time are of the type that was asked for", {
  fit <- fits[[4]]
  raw <- fit$pairs$observed - fit$pairs$fitted
  expect_identical(residuals(fit, type = "response"), raw)
  expect_identical(residuals(fit), raw / sqrt(fit$pairs$fitted))
})
