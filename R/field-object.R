#' Assemble a fitted field, and warn if it is doubtful
#'
#' @param result The result of `field_from_core()`.
#' @inheritParams new_fit
#' @param snapping The result of `as_snapping()`.
#' @param lambda That of `resolve_baseline()`.
#' @noRd
new_field <- function(given, result, settings, pattern, snapping, lambda) {
  settings$priors <- result$priors
  fit <- structure(
    c(
      list(
        format_version = field_format_version, call = given$call, arguments = given$values,
        X = pattern$X, counts = count_duplicates(pattern), snapping = snapping, lambda = lambda,
        settings = settings, diagnosis = c(result$doubts, "sound")[1], draws = result$draws,
        convergence = NULL
      ),
      Filter(Negate(is.null), result[c("run", "maps", "quarters", "regression", "strata")])
    ),
    class = "spatmmc_field"
  )
  if (has_trend(fit)) {
    fit$arguments[c("lambda", if (!inherits(fit$arguments$data, "sf")) "data")] <- NULL
  } else if (is_grid(fit$arguments$lambda)) {
    fit$arguments$lambda <- lambda
  }
  # What it names is among the trend's covariates, and its surroundings could hold anything.
  if (!is.null(fit$arguments$precision)) {
    environment(fit$arguments$precision) <- emptyenv()
  }
  chains <- judge_chains(fit)
  fit$convergence <- chains$table
  fit$advice <- advise_on_field(fit, result$doubts, chains)
  if (length(fit$advice) > 0 && !isTRUE(advising$is_off)) {
    warn(names(fit$advice), paste(fit$advice, collapse = " "))
  }
  fit
}

field_format_version <- 4L

# Every method passes its fit through here, which is where a migration belongs.
current_field <- function(fit) {
  check_fit_class(fit, "spatmmc_field", "`fit_field()`")
  if (identical(fit$format_version, 1L)) {
    fit <- migrate_field_1(fit)
  }
  # Format 3 only adds parts that a fit may lack, and that an older release would overlook.
  if (identical(fit$format_version, 2L)) {
    fit$format_version <- 3L
  }
  if (identical(fit$format_version, 3L)) {
    fit <- migrate_field_3(fit)
  }
  check_format_version(fit, field_format_version, "fit")
}

# Format 1 had plain R-hat and no tail sizes. Its verdict on the chains is made again from its
# draws, so that it agrees with the figures that are shown.
migrate_field_1 <- function(fit) {
  chains <- judge_chains(fit)
  fit$convergence <- chains$table
  fit$advice$not_converged <- NULL
  if (any(chains$is_unconverged)) {
    fit$advice <- c(advise_on_field(fit, "not_converged", chains), fit$advice)
  }
  fit$diagnosis <- c(names(fit$advice), "sound")[1]
  fit$format_version <- 2L
  fit
}

# Format 3 knew the strata's covariates by pixel. It had none that vary in time, and no squares.
migrate_field_3 <- function(fit) {
  strata <- fit$strata
  if (!is.null(strata)) {
    pixels <- which(strata$weights > 0)
    columns <- matrix(strata$columns, length(strata$weights))[pixels, , drop = FALSE]
    profiles <- number_kinds(c(list(0 * pixels), asplit(columns, 2)))
    nodes <- strata$each[[1]]$nodes
    node_along <- function(k, range, count) {
      place <- fit$maps[[range]][1] + (k + 0.5) * diff(fit$maps[[range]]) / fit$maps[[count]]
      floor((place - nodes[[range]][1]) / diff(nodes[[range]]) * nodes[[count]])
    }
    squares <- number_kinds(list(
      node_along((pixels - 1) %/% fit$maps$rows, "xrange", "columns"),
      node_along((pixels - 1) %% fit$maps$rows, "yrange", "rows")
    ))
    each <- lapply(strata$each, function(one) {
      c(one[1], list(squares = list()), one[2], list(covariates = matrix(0, 0, 0)), one[-(1:2)])
    })
    changes <- matrix(strata$changes, 3)
    fit$strata <- c(strata[!names(strata) %in% c("columns", "weights", "changes", "each")], list(
      lot_pixels = pixels, lot_profiles = profiles, lot_squares = squares,
      lot_weights = strata$weights[pixels], profiles = integer(),
      columns = c(columns[!duplicated(profiles), ]), slopes = double(),
      changes = c(rbind(changes, matrix(0, 2, ncol(changes)))), each = each
    ))
  }
  fit$format_version <- 4L
  fit
}

#' A flag of `field_parameters()`, for each column of a fit's draws
#'
#' @param fit A field fit.
#' @param flag String: its name.
#' @param otherwise Logical: its value for a coefficient, even one that is named like a parameter.
#' @noRd
column_flags <- function(fit, flag, otherwise) {
  parameters <- field_parameters(names(fit$settings$priors))
  flags <- rep(otherwise, ncol(fit$draws))
  replace(flags, match(parameters$name, colnames(fit$draws)), parameters[[flag]])
}
