# The effect of each covariate of a field, at any of its values.

#' The terms of a fit, each added to those that it cannot be read without
#'
#' Those are the terms whose covariates it has too, such as `x` for `I(x^2)` or for `x:group`.
#'
#' @param fit A field fit.
#' @param table A data frame of some of the covariates. The others are held at a typical value.
#' @return A list, named by term, of the `variables` and the `draws`: a matrix with a column for
#'   each row of `table`. It has only the terms whose covariates are all in `table`. Its attribute
#'   `total` is their sum, in which nothing counts twice.
#' @noRd
term_effects <- function(fit, table) {
  regression <- regression_of(fit)
  env <- with_stored_names(fit, globalenv(), FALSE)
  env <- if (has_periods(fit)) list2env(date_comparisons(), parent = env) else env
  rows <- seq_len(nrow(table))
  # An extra row has the first level of each factor.
  filled <- list2DF(lapply(regression$values, function(x) rep(typical_value(x), nrow(table) + 1)))
  given <- intersect(names(filled), names(table))
  filled[rows, given] <- table[given]
  of_smooth <- function(smooth) {
    list(
      label = sub("[)]:.*", ")", smooth$label), variables = smooth$variables,
      draws = tcrossprod(smooth$draws, smooth_columns(smooth, filled, env)),
      mean = if (is_group(smooth)) 0 else drop(smooth$draws %*% smooth$means), is_smooth = TRUE
    )
  }
  terms <- c(
    plain_effects(regression$plain, shared_slopes(fit), filled, env), own_effects(fit, filled, env),
    varying_effects(fit, filled, env), lapply(regression$smooths, of_smooth)
  )
  sets <- unique(lapply(terms, function(term) sort(term$variables)))
  is_within <- function(inner, outer) all(inner %in% outer)
  sets <- Filter(function(set) sum(vapply(sets, is_within, TRUE, inner = set)) == 1, sets)
  sets <- Filter(function(set) is_within(set, given), sets)
  members <- lapply(sets, function(set) {
    which(vapply(terms, function(term) is_within(term$variables, set), TRUE))
  })
  # A number's effect is from its mean, and a factor's from its first level.
  add_up <- function(own, set) {
    from_mean <- any(vapply(regression$values[set], is.numeric, TRUE))
    Reduce(`+`, init = 0, lapply(terms[own], function(term) {
      term$draws[, rows, drop = FALSE] -
        if (from_mean || term$is_smooth) term$mean else term$draws[, ncol(term$draws)]
    }))
  }
  merged <- Map(function(own, set) {
    uses <- unique(unlist(lapply(terms[own], `[[`, "variables")))
    list(
      label = paste(unique(vapply(terms[own], `[[`, "", "label")), collapse = " + "),
      variables = uses, draws = add_up(own, set)
    )
  }, members, sets)
  earlier <- function(k) unlist(members[seq_len(k - 1)])
  firsts <- lapply(seq_along(sets), function(k) setdiff(members[[k]], earlier(k)))
  total <- Reduce(`+`, Map(add_up, firsts, sets))
  structure(merged, names = vapply(merged, `[[`, "", "label"), total = total)
}

# The `draws` have a column for each coefficient of the `plain` terms.
plain_effects <- function(plain, draws, table, env) {
  terms <- `environment<-`(plain$terms, env)
  matrix <- on_failure(
    stats::model.matrix(
      terms, stats::model.frame(terms, table, na.action = NULL, xlev = plain$levels),
      plain$contrasts
    ),
    function(cause) abort("newdata", "The effects cannot be found: ", conditionMessage(cause))
  )
  lapply(seq_along(labels(terms)), function(k) {
    own <- plain$assign == k
    list(
      label = without_lag_quotes(labels(terms)[k]),
      variables = intersect(all.vars(str2lang(term_texts(terms)[k])), names(table)),
      draws = tcrossprod(draws[, own, drop = FALSE], matrix[, own, drop = FALSE]),
      mean = drop(draws[, own, drop = FALSE] %*% plain$means[own]), is_smooth = FALSE
    )
  })
}

# The terms that vary in time, but for those that the levels of the periods stand in for.
varying_effects <- function(fit, table, env) {
  varying <- fit$regression$varying
  if (length(varying$kept) == 0) {
    return(list())
  }
  draws <- matrix(0, nrow(fit$draws), length(varying$assign))
  draws[, varying$kept] <- fit$draws[, varying_slopes(fit)]
  plain_effects(varying, draws, table, env)[unique(varying$assign[varying$kept])]
}

# Their columns in the draws.
varying_slopes <- function(fit) {
  utils::tail(term_groups(fit)$trend, length(fit$regression$varying$kept))
}

# Any slopes by which types differ come after these, and then any that vary in time.
shared_slopes <- function(fit) {
  fit$draws[, term_groups(fit)$trend[seq_along(fit$regression$plain$assign)], drop = FALSE]
}

# For each type, the draws of what it adds to the slopes of all events together.
own_slopes <- function(fit) {
  shares <- proportions(table(fit$strata$values))
  names <- names(fit$regression$own$means)[-1]
  differences <- lapply(type_labels(fit$strata)[-1], function(label) {
    `colnames<-`(fit$draws[, paste0(names, ":", label), drop = FALSE], names)
  })
  differences <- c(list(0 * differences[[1]]), differences)
  lapply(differences, `-`, Reduce(`+`, Map(`*`, differences, shares)))
}

# Each row of the `table` has the slopes of its own type.
own_effects <- function(fit, table, env) {
  if (is.null(fit$regression$own)) {
    return(list())
  }
  name <- fit$strata$name
  each <- lapply(own_slopes(fit), function(draws) {
    plain_effects(fit$regression$own, cbind(0, draws), table, env)
  })
  lapply(seq_along(each[[1]]), function(k) {
    terms <- lapply(each, `[[`, k)[as.integer(table[[name]])]
    list(
      label = paste0(terms[[1]]$label, ":", name), variables = c(terms[[1]]$variables, name),
      draws = mapply(function(term, row) term$draws[, row], terms, seq_along(terms)),
      mean = vapply(terms[-length(terms)], `[[`, terms[[1]]$mean, "mean"), is_smooth = FALSE
    )
  })
}

# `values` are a covariate's quantiles, or its levels.
typical_value <- function(values) {
  values[if (is.numeric(values)) ceiling(length(values) / 2) else 1]
}

# The covariates of each term of `term_effects()`.
term_variables <- function(fit) {
  regression_of(fit)
  terms <- if (length(fit$regression$values) > 0) {
    term_effects(fit, list2DF(lapply(fit$regression$values, typical_value)))
  }
  if (length(terms) == 0) {
    abort("which", "This fit has no covariates, so it has no effects. Add one to `lambda`.")
  }
  lapply(terms, `[[`, "variables")
}

effect_limits <- function(draws, level) {
  limits <- apply(draws, 2, function(x) if (anyNA(x)) c(NA, NA) else central_limits(x, level))
  data.frame(
    estimate = unname(apply(draws, 2, stats::median)), lower = unname(limits[1, ]),
    upper = unname(limits[2, ])
  )
}

#' @inheritParams predict.spatmmc_field
#' @param is_total Logical: whether to add up the terms, as a rate ratio.
#' @noRd
predict_effects <- function(fit, newdata, level, is_total) {
  variables <- term_variables(fit)
  if (is.null(newdata)) {
    return(effects_on_grids(fit, variables, level))
  }
  table <- check_covariates(fit, newdata, variables, is_total)
  terms <- term_effects(fit, table)
  newdata <- as.data.frame(if (inherits(newdata, "sf")) sf::st_drop_geometry(newdata) else newdata)
  if (is_total) {
    limits <- exp(effect_limits(attr(terms, "total"), level))
    return(add_columns(newdata, limits, c("rate_ratio", "lower", "upper")))
  }
  limits <- do.call(rbind, lapply(unname(terms), function(term) {
    cbind(term = term$label, effect_limits(term$draws, level))
  }))
  rows <- newdata[rep(seq_len(nrow(newdata)), length(terms)), , drop = FALSE]
  add_columns(`rownames<-`(rows, NULL), limits, names(limits))
}

# The columns of `newdata` that are covariates, as the fit had them.
check_covariates <- function(fit, newdata, variables, needs_all) {
  if (!is.data.frame(newdata) || nrow(newdata) == 0) {
    abort("newdata", "`newdata` must be a data frame with rows, not ", describe_value(newdata), ".")
  }
  is_given <- vapply(variables, function(names) all(names %in% names(newdata)), TRUE)
  if (!(if (needs_all) all else any)(is_given)) {
    abort(
      "newdata", "`newdata` lacks ", list_names(setdiff(unlist(variables), names(newdata))), ". ",
      "Add those columns", if (needs_all) ", or ask for `type = \"terms\"`",
      ". For places, give <sf> polygons or points."
    )
  }
  read <- function(name) check_covariate(newdata[[name]], fit$regression$values[[name]], name)
  list2DF(lapply(stats::setNames(nm = unique(unlist(variables[is_given]))), read))
}

check_covariate <- function(column, known, name) {
  if (!is.numeric(known)) {
    rows <- match(as.character(column), as.character(known))
    if (anyNA(rows)) {
      abort(
        "newdata", "`", name, "` is ", describe_value(as.character(column)[is.na(rows)][1]),
        " in `newdata`, which the fit has not seen. Its levels are ", list_names(paste(known)), "."
      )
    }
    return(known[rows])
  }
  if (!is.numeric(column) || !all(is.finite(column))) {
    abort("newdata", "`", name, "` must be a finite number in every row of `newdata`.")
  }
  margin <- 0.1 * diff(range(known))
  if (any(column < min(known) - margin | column > max(known) + margin)) {
    warn(
      "extrapolation", "In the window, `", name, "` is only from ",
      paste(format_number(range(known), 3), collapse = " to "),
      ". Beyond that its effect is a guess."
    )
  }
  as.double(column)
}

# Each term along its first covariate, a number if it has one. Any others are at a few values.
effects_on_grids <- function(fit, variables, level) {
  known <- fit$regression$values
  rows <- Map(function(names, term) {
    names <- names[order(!vapply(known[names], is.numeric, TRUE))]
    few <- function(values) unique(if (is.numeric(values)) values[c(12, 52, 92)] else values)
    along <- known[[names[1]]]
    along <- unique(if (is.numeric(along)) along[-c(1, length(along))] else along)
    grid <- expand.grid(c(list(along), lapply(known[names[-1]], few)), KEEP.OUT.ATTRS = FALSE)
    names(grid) <- names
    shown <- lapply(grid[-1], function(x) if (is.numeric(x)) format_number(x, 3) else paste(x))
    others <- Map(paste, names[-1], "=", shown)
    data.frame(
      term, covariate = names[1], value = if (is.numeric(along)) grid[[1]] else NA,
      level = if (is.numeric(along)) NA_character_ else paste(grid[[1]]),
      given = if (length(others) > 0) do.call(paste, c(unname(others), sep = ", ")) else "",
      effect_limits(term_effects(fit, grid)[[term]]$draws, level)
    )
  }, variables, names(variables))
  `rownames<-`(do.call(rbind, rows), NULL)
}
