# A matrix of draws, with a column for each chain, as those of a field's phi.
judge <- function(draws, name = "phi") {
  spatmmc:::judge_chains(list(
    draws = matrix(as.double(draws), dimnames = list(NULL, name)),
    settings = list(
      chains = as.double(ncol(draws)), ess = 150, max_iter = 1000,
      priors = stats::setNames(list(1:2), name)
    )
  ))
}

autoregressions <- function(length, chains, memory) {
  replicate(chains, c(stats::filter(rnorm(length), memory, "recursive")))
}

expect_as_posterior <- function(draws) {
  peer <- suppressWarnings(c(
    rhat = posterior::rhat(draws), ess = posterior::ess_bulk(draws),
    ess_tail = posterior::ess_tail(draws)
  ))
  testthat::expect_equal(judge(draws)$table["phi", ], peer, tolerance = 1e-11)
}

test_that("R-hat and the sizes are the posterior package's, for any length and memory", {
  skip_if_not_installed("posterior")
  withr::local_seed(1)
  designs <- expand.grid(
    length = c(10, 11, 13, 21, 50, 61, 333, 1000), chains = c(1, 2, 4),
    memory = c(-0.9, -0.4, 0, 0.6, 0.99)
  )
  for (draws in do.call(Map, c(autoregressions, designs))) {
    expect_as_posterior(draws)
  }
})

test_that("they are the same with ties, heavy tails, and chains that disagree or stick", {
  skip_if_not_installed("posterior")
  withr::local_seed(2)
  for (length in c(40, 101)) {
    draws <- autoregressions(length, 4, 0.5)
    expect_as_posterior(round(draws))
    expect_as_posterior(draws[rep(seq_len(length), each = 3), ])
    expect_as_posterior(draws / rnorm(length(draws)))
    expect_as_posterior(sweep(draws, 2, c(0, 0, 0, 3), "+"))
    expect_as_posterior(sweep(draws, 2, c(1, 1, 1, 0.1), "*"))
    expect_as_posterior(cbind(draws, 0.3))
    expect_as_posterior(pmin(draws, 0))
    expect_as_posterior(0 * draws + 2)
    expect_as_posterior(replace(draws, 5, NA))
  }
})

test_that("chains that are too short or never move have not converged", {
  for (draws in list(matrix(2, 50, 4), matrix(1:6, 3))) {
    chains <- judge(draws)
    expect_true(chains$is_unconverged)
    expect_match(spatmmc:::describe_unconverged(chains), "^phi .too few distinct draws")
  }
})

test_that("a tail that is seldom visited is enough to deny convergence, and is named", {
  withr::local_seed(3)
  # The lowest twentieth of each half of a chain comes in one stay.
  half <- function(index) {
    draws <- sort(rnorm(400))
    append(sample(draws[-(1:20)]), sample(draws[1:20]), 190)
  }
  draws <- matrix(vapply(1:2, half, numeric(400)))
  chains <- judge(draws)
  expect_true(chains$is_unconverged)
  expect_match(
    spatmmc:::describe_unconverged(chains),
    "^phi .tail effective size down to \\d+ of 100 needed.$"
  )
  expect_false(judge(draws, "long_range")$is_unconverged)
})

test_that("a fit runs until its tails have the size that was asked for", {
  skip_if_not_installed("posterior")
  withr::local_seed(4)
  fit <- quietly(fit_field(spatstat.data::redwood, lambda = ~x, eps = 0.1, chains = 3, ess = 300))
  peer <- apply(fit$draws, 2, function(draws) posterior::ess_tail(matrix(draws, ncol = 3)))
  expect_equal(summary(fit)$coefficients[, "Tail ESS"], peer)
  judged <- c("phi", "sigma2", "(Intercept)", "x")
  expect_gte(min(fit$convergence[judged, c("ess", "ess_tail")]), 300)
})
