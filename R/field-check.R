# The check of a field on districts that were held out.

#' @param fit A field fit.
#' @inheritParams units_of_fit
#' @return A list: the `units`; for each the events `observed`; a list of the counts `expected` by
#'   each map; and the units that `are_judged`.
#' @noRd
held_out_counts <- function(fit, regions) {
  units <- units_of_fit(fit, regions)
  held <- hold_out(fit, 5, units, 0, draw_seed())
  are_judged <- which(lengths(held$expected) > 0)
  if (length(are_judged) < 5 || mean(held$folds > 0) < 0.5) {
    abort(
      "regions", "The check needs at least five districts, which hold most of the events. Give ",
      "`regions` that cover the window, and are no smaller than the cells of the snapped events."
    )
  }
  c(held[c("observed", "expected")], list(units = units, are_judged = are_judged))
}

# The chance of a lower count than each of `counts`, or of the same.
predictive_chance <- function(counts, expected) {
  unlist(Map(function(count, means) mean(stats::ppois(count, means)), counts, expected))
}

predictive_quantile <- function(means, probability) {
  ends <- stats::qpois(probability, range(means))
  while (ends[1] < ends[2]) {
    middle <- floor(mean(ends))
    is_enough <- mean(stats::ppois(middle, means)) >= probability
    ends <- if (is_enough) c(ends[1], middle) else c(middle + 1, ends[2])
  }
  ends[1]
}

# For the units that are judged, the chances of a lower count, and of one that is no higher. A few
# hundred maps cannot tell a smaller chance than one in that many from none.
count_chances <- function(held) {
  expected <- held$expected[held$are_judged]
  observed <- held$observed[held$are_judged]
  chances <- cbind(predictive_chance(observed - 1, expected), predictive_chance(observed, expected))
  maps <- lengths(expected)
  (maps * chances + rep(0:1, each = length(maps))) / (maps + 1)
}

# Randomised, so that they are standard normal although counts are whole (Dunn and Smyth 1996).
# Beyond what the maps can tell, the log of a count is taken to have the long tails of Student's t.
quantile_residuals <- function(held, chances = count_chances(held)) {
  residuals <- stats::qnorm(stats::runif(nrow(chances), chances[, 1], chances[, 2]))
  expected <- held$expected[held$are_judged]
  scores <- unlist(Map(function(count, means) {
    logs <- log(means + 0.5)
    (log(count + 0.5) - mean(logs)) / sqrt(stats::var(logs) + mean(1 / (means + 0.5)))
  }, held$observed[held$are_judged], expected))
  far <- sign(scores) * -stats::qnorm(stats::pt(-abs(scores), 10, log.p = TRUE), log.p = TRUE)
  is_beyond <- pmin(chances[, 2], 1 - chances[, 1]) < 2 / lengths(expected)
  ifelse(is_beyond & abs(far) > abs(residuals), far, residuals)
}

# Values of the units that are judged, with one for each row of the layer or for each unit.
by_district <- function(values, held) {
  units <- held$units
  if (is.null(units$layer)) {
    return(values)
  }
  replace(rep(NA_real_, nrow(units$layer)), units$rows[held$are_judged], values)
}

held_out_residuals <- function(fit, regions, type) {
  held <- held_out_counts(fit, regions)
  expected <- held$expected[held$are_judged]
  means <- vapply(expected, mean, 0)
  gaps <- held$observed[held$are_judged] - means
  residuals <- by_district(held = held, switch(type,
    quantile = quantile_residuals(held),
    response = gaps,
    pearson = gaps / sqrt(means + vapply(expected, stats::var, 0))
  ))
  if (is.null(held$units$layer)) {
    centres <- lapply(unit_centres(held, unit_image(held, fit$X$window)), format_number, 4)
    names(residuals) <- paste0("(", centres$x, ", ", centres$y, ")")
  }
  residuals
}

unit_centres <- function(held, image) {
  pixels <- as.data.frame(image)
  units <- factor(pixels$value, seq_along(held$are_judged))
  lapply(pixels[c("x", "y")], function(values) unname(c(tapply(values, units, mean))))
}

check_districts <- function(fit, regions, level) {
  if (!inherits(fit, "spatmmc_field")) {
    abort(
      c("unsupported", "method"), "Only `fit_field()` predicts the count of a district. For this ",
      "fit, leave out `method` and `regions`."
    )
  }
  held <- held_out_counts(fit, regions)
  expected <- held$expected[held$are_judged]
  quantiles <- function(probability) vapply(expected, predictive_quantile, 0, probability)
  chances <- count_chances(held)
  columns <- list(
    observed = held$observed[held$are_judged], expected = quantiles(0.5),
    lower = quantiles((1 - level) / 2), upper = quantiles((1 + level) / 2),
    residual = quantile_residuals(held, chances)
  )
  image <- unit_image(held, fit$X$window)
  districts <- if (is.null(held$units$layer)) {
    data.frame(unit_centres(held, image), columns, row.names = NULL)
  } else {
    add_columns(held$units$layer, lapply(columns, by_district, held), names(columns), "The layer")
  }
  image$v[] <- columns$residual[image$v]
  empty <- c(
    observed = sum(columns$observed == 0),
    expected = sum(predictive_chance(rep(0, length(expected)), expected))
  )
  structure(class = "spatmmc_check", list(
    p_value = test_uniform(chances), districts = districts, residuals = columns$residual,
    covered = mean(columns$lower <= columns$observed & columns$observed <= columns$upper),
    empty = empty, level = level, image = image, window = fit$X$window
  ))
}

# Each pixel's place among the units that are judged.
unit_image <- function(held, window) {
  mask <- square_pixels(window, 400)
  partition <- partition_for_core(held$units$partition)
  unit <- core(rs_zones_at(partition, points_for_core(pixel_centres(mask))))
  fill_mask(mask, as.double(match(unit, held$are_judged)))
}

#' Anderson and Darling's test that the counts fall evenly in their predictive distributions
#'
#' Its statistic is averaged over the randomising of the counts, so that the verdict hardly depends
#' on that. This makes the test a little conservative.
#'
#' @param chances The result of `count_chances()`.
#' @noRd
test_uniform <- function(chances) {
  count <- nrow(chances)
  statistic <- function(lower, upper) {
    shares <- sort(stats::runif(count, lower, upper))
    -count - mean((2 * seq_len(count) - 1) * (log(shares) + log1p(-rev(shares))))
  }
  observed <- mean(replicate(50, statistic(chances[, 1], chances[, 2])))
  mean(c(TRUE, replicate(999, statistic(0, 1)) >= observed))
}
