# The terms of a field's regressions that differ among its strata.
#
# The core knows them by *profile*: the pieces that agree in all such terms. A term that varies in
# time is split into each place's mean over the periods, which has a slope of its own that is not
# reported, and the deviation from that. So the reported slope compares each place with itself, and
# is not biased by what lasts (Mundlak 1978).

#' @param formula One-sided.
#' @param frame The result of `piece_frame()`, with its `timed` covariates.
#' @return A list: the `text` of the formula; its `static` part; and, if that is not all, the
#'   `varying` one, which has the static terms that its interactions are coded against too.
#' @noRd
split_in_time <- function(formula, frame) {
  env <- environment(formula)
  text <- split_smooths(formula, frame$names)$text
  if (length(frame$timed) == 0) {
    return(list(text = text, static = formula))
  }
  terms <- stats::terms(named_lags(stats::as.formula(text, env), env)$code)
  codes <- as.list(attr(terms, "variables"))[-1]
  uses <- term_uses(terms)
  is_timed <- vapply(codes, function(code) any(all.vars(code) %in% names(frame$timed)), TRUE) &
    (rowSums(uses) > 0 | seq_along(codes) %in% attr(terms, "offset"))
  is_varying <- colSums(uses & is_timed) > 0
  is_involved <- rowSums(uses[, is_varying, drop = FALSE]) > 0
  if (any(has_smooths(codes[is_involved], env))) {
    abort(
      "lambda", "A smooth or a group cannot vary in time. For a curve, use a spline with a fixed ",
      "number of terms, such as `ns(rain, 4)` from the splines package."
    )
  }
  part <- function(is_kept, is_offset_kept) {
    offsets <- intersect(attr(terms, "offset"), which(is_offset_kept))
    labels <- c(term_texts(terms)[is_kept], vapply(codes[offsets], deparse1, ""), "1")
    stats::reformulate(labels, intercept = attr(terms, "intercept") == 1, env = env)
  }
  list(
    text = text, static = part(!is_varying, !is_timed),
    varying = if (any(is_timed)) part(colSums(uses & !is_involved) == 0, is_timed)
  )
}

#' The profiles of the pieces
#'
#' @param frame As for `split_in_time()`.
#' @param names Character vector: the covariates of the terms that vary in time.
#' @param own The design of the terms on which each stratum has slopes of its own, or `NULL`.
#' @param survey The result of `survey_pieces()`.
#' @return A list: each piece's profile, as `of_pieces`; and the profiles' `areas`, the `columns` of
#'   `own`, and for each of the `covariates` a list of one vector, or of one for each period.
#' @noRd
find_profiles <- function(frame, names, own, survey) {
  pieces <- survey$pieces
  parts <- number_kinds(list((pieces$squares - 1) %/% pieces$division^2, pieces$zone_numbers))
  # A covariate with many values would make every piece a profile. Only borders are kept sharp.
  pooled <- function(values) {
    if (!is.numeric(values) || length(unique(values)) <= 32) {
      return(values)
    }
    signif(rowsum(values * survey$areas, parts) / rowsum(survey$areas, parts), 10)[parts]
  }
  values_of <- function(name) {
    timed <- frame$timed[[name]]
    if (is.null(timed)) frame$columns[name] else lapply(timed$values, `[`, timed$unit)
  }
  covariates <- lapply(stats::setNames(nm = names), function(name) lapply(values_of(name), pooled))
  columns <- lapply(own$columns, function(column) pooled(column$values))
  profiles <- number_kinds(c(columns, unlist(covariates, recursive = FALSE)))
  firsts <- function(vectors) unname(lapply(vectors, `[`, !duplicated(profiles)))
  list(
    of_pieces = profiles, areas = c(rowsum(survey$areas, profiles)), columns = firsts(columns),
    covariates = lapply(covariates, firsts)
  )
}

# For each row of some `vectors`, the number of its combination of values, in order of appearance.
number_kinds <- function(vectors) {
  kinds <- 0
  for (values in vectors) {
    pairs <- kinds + as.double(length(values)) * match(values, values)
    kinds <- match(pairs, unique(pairs))
  }
  kinds
}

#' One regression, which may have terms that vary in time
#'
#' @param parts The result of `split_in_time()`.
#' @param frame As for `split_in_time()`, with its `profiles` and the `shares` of the events in each
#'   period.
#' @inheritParams regression_on_pieces
#' @return That of `regression_on_pieces()`, with any result of `varying_terms()` as `varying`.
#' @noRd
regression_in_time <- function(parts, frame, weights, prefix = "") {
  varying <- if (!is.null(parts$varying)) varying_terms(parts$varying, frame, weights, prefix)
  found <- regression_on_pieces(parts$static, frame, weights, prefix, varying)
  found$text <- parts$text
  c(found, list(varying = varying))
}

#' @inheritParams regression_in_time
#' @param formula The `varying` part of a formula.
#' @return A list. For the core: the `values` of each period, as matrices whose last column is the
#'   offset, and the `weights` of the coefficients. On the pieces: the `means` of the terms and of
#'   the `offsets`, and the static terms among them, as `margins`. For the fit: the `recipe`, and
#'   the labels of the terms that are `absorbed` by the periods' levels.
#' @noRd
varying_terms <- function(formula, frame, weights, prefix) {
  profiles <- frame$profiles$of_pieces
  each <- terms_by_period(formula, frame, if (nzchar(prefix)) "precision" else "lambda")
  recipe <- attr(each, "recipe")
  fitted <- each[seq_along(frame$shares)]
  means <- Reduce(`+`, Map(`*`, fitted, frame$shares))
  offset <- ncol(means)
  is_timed <- vapply(c("1", term_texts(recipe$terms)), function(text) {
    any(all.vars(str2lang(text)) %in% names(frame$timed))
  }, TRUE)[recipe$assign + 1]
  changes <- relative_changes(fitted, means, c(rowsum(weights, profiles)), frame$shares)
  kept <- which(is_timed & colSums(changes^2)[-offset] > 0)
  names <- paste0(prefix, without_lag_quotes(colnames(means)[kept]), recycle0 = TRUE)
  basis <- changes_basis(`colnames<-`(changes[, kept, drop = FALSE], names))
  # A level that no period of the fit has cannot be forecast.
  unseen <- which(recipe$assign %in% recipe$assign[kept] & colSums(abs(means))[-offset] == 0)
  is_usable <- function(x) all(is.finite(x)) && all(x[, setdiff(unseen, kept)] == 0)
  values <- lapply(each[cumsum(!vapply(each, is_usable, TRUE)) == 0], function(x) {
    unname(cbind((x - means)[, kept, drop = FALSE] %*% basis, (x - means)[, offset]))
  })
  on_pieces <- function(columns) means[profiles, columns, drop = FALSE]
  absorbed <- labels(recipe$terms)[setdiff(recipe$assign[is_timed], recipe$assign[kept])]
  list(
    values = values, weights = cbind(rep(0, length(kept)), basis),
    means = on_pieces(union(kept, which(is_timed))), offsets = c(on_pieces(offset)),
    margins = on_pieces(which(!is_timed)), absorbed = without_lag_quotes(absorbed),
    recipe = c(recipe, list(kept = kept, names = names, matrix = means[, -offset, drop = FALSE]))
  )
}

# The result of `terms_in_frame()` on the profiles, as a list with a matrix for each period.
terms_by_period <- function(formula, frame, arg) {
  all <- terms_in_frame(frozen_in_time(formula, frame), stacked_frame(frame, all.vars(formula)))
  periods <- (seq_len(nrow(all)) - 1) %/% length(frame$profiles$areas)
  is_fitted <- periods < length(frame$shares)
  all[, ncol(all)] <- floor_offsets(all[, ncol(all)], frame$profiles$areas * is_fitted)
  check_finite_terms(all[is_fitted, ], arg)
  each <- lapply(unname(split(seq_len(nrow(all)), periods)), function(k) all[k, , drop = FALSE])
  structure(each, recipe = attr(all, "recipe"))
}

# What is left of the terms in `each` period, once the `means` of the places and those of the
# periods are taken off. Its rows are scaled by the `weights` of the places and the `shares` of the
# periods.
relative_changes <- function(each, means, weights, shares) {
  changes <- do.call(rbind, Map(function(x, share) {
    centred <- sweep(x - means, 2, drop(weights %*% (x - means)))
    centred * sqrt(share * weights * length(weights) * length(shares))
  }, each, shares))
  sizes <- Reduce(pmax, lapply(each, function(x) apply(abs(x), 2, max)))
  # Only rounding is left of such a term.
  changes[, sqrt(colMeans(changes^2)) <= 1e-9 * sizes] <- 0
  changes
}

changes_basis <- function(changes) {
  if (ncol(changes) == 0) {
    return(matrix(0, 0, 0))
  }
  decomposition <- qr(changes, tol = 1e-7)
  if (decomposition$rank < ncol(changes)) {
    abort(
      "lambda", "The changes over time in ",
      quote_all(colnames(changes)[decomposition$pivot[-seq_len(decomposition$rank)]], "`"),
      " can be made from those in other terms. Drop one, and write an interaction as `a * b`."
    )
  }
  orthonormal_basis(changes)
}

# A frame of these covariates, with a row for each profile in each period, those ahead included.
stacked_frame <- function(frame, names) {
  covariates <- frame$profiles$covariates[intersect(names, names(frame$profiles$covariates))]
  column <- function(vectors) {
    values <- do.call(c, rep_len(vectors, length(frame$shares) + most_known_ahead))
    if (is.factor(values)) droplevels(values) else values
  }
  list(columns = list2DF(lapply(covariates, column)), constants = frame$constants)
}

# The terms of a formula, in which `scale(x)` and its like are taken over the window and the periods
# of the fit, and not over the profiles.
frozen_in_time <- function(formula, frame) {
  most_rows <- 5e5
  count <- length(frame$shares)
  rows <- unique(round(seq(1, nrow(frame$columns), length.out = most_rows / count)))
  names <- intersect(all.vars(formula), c(names(frame$timed), frame$names))
  stacked <- list2DF(lapply(stats::setNames(nm = names), function(name) {
    timed <- frame$timed[[name]]
    if (is.null(timed)) rep(frame$columns[[name]][rows], count) else
      do.call(c, lapply(timed$values[seq_len(count)], `[`, timed$unit[rows]))
  }))
  terms <- stats::terms(formula)
  codes <- attr(terms, "variables")
  env <- list2env(frame$constants, parent = environment(formula))
  for (k in setdiff(seq_along(codes)[-1], attr(terms, "offset") + 1)) {
    is_timed <- any(all.vars(codes[[k]]) %in% names(frame$timed))
    codes[[k]] <- frozen_code(codes[[k]], if (is_timed) stacked else frame$columns, env)
  }
  `attr<-`(terms, "predvars", codes)
}

#' The means over time that need a slope of their own
#'
#' @param plain The matrix of the static terms.
#' @param varying The result of `varying_terms()`, or `NULL`.
#' @return A list: those `columns`; and the matrix of `aliases`, which makes each of the other means
#'   from the static terms.
#' @noRd
means_beside <- function(plain, varying) {
  if (is.null(varying)) {
    return(list())
  }
  shared <- intersect(colnames(plain), colnames(varying$margins))
  plain[, shared] <- varying$margins[, shared]
  decomposition <- qr(cbind(plain, varying$means), tol = 1e-7)
  is_free <- (ncol(plain) + seq_len(ncol(varying$means))) %in%
    decomposition$pivot[seq_len(decomposition$rank)]
  reported <- seq_along(varying$recipe$kept)
  aliases <- qr.coef(decomposition, varying$means[, reported, drop = FALSE])
  list(
    columns = varying$means[, is_free, drop = FALSE],
    aliases = `colnames<-`(aliases[seq_len(ncol(plain)), , drop = FALSE], varying$recipe$names)
  )
}

# What a forecast needs of the `varying` terms of the risk: their `values` from the last period on,
# and for how many periods after that each covariate is `known`.
future_covariates <- function(varying, frame) {
  if (is.null(varying)) {
    return(NULL)
  }
  count <- length(frame$shares)
  timed <- frame$timed[intersect(all.vars(varying$recipe$terms), names(frame$timed))]
  known <- pmin(vapply(timed, `[[`, 0, "known"), length(varying$values) - count)
  list(values = varying$values[count + 0:max(known)], known = known)
}

report_absorbed <- function(terms) {
  if (length(terms) > 0) {
    inform(
      "absorbed", "There is no slope for ", quote_all(terms, "`"), ". Each period has a level of ",
      "its own, so a term that varies in time needs to change more in some places than in others."
    )
  }
}
