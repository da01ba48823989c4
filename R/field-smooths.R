# Smooths and groups in a field's formula, as columns whose slopes are independent and normal.

#' The smooths that one term stands for: several, if it is `by` a factor
#'
#' @param call Its call, such as `s(x)`.
#' @inheritParams regression_on_pieces
#' @param env Where the formula was written.
#' @return For each, a list: its `columns`, of which the first have no penalty and are also given as
#'   the matrix `free`; and the `smooth`, which `smooth_columns()` evaluates at other values.
#' @noRd
build_smooths <- function(call, frame, env, weights) {
  need_package("mgcv", "A smooth in `lambda`")
  if (sub(".*::", "", deparse1(call[[1]])) != "s") {
    abort_several_penalties(deparse1(call))
  }
  call[[1]] <- mgcv::s
  env <- list2env(frame$constants, parent = env)
  spec <- evaluating_lambda(eval(call, env))
  if (!is.null(spec$sp) || !is.null(spec$id)) {
    abort("lambda", "`", spec$label, "` takes no `sp` or `id`. Give its variance one of `priors`.")
  }
  codes <- lapply(stats::setNames(nm = c(spec$term, setdiff(spec$by, "NA"))), str2lang)
  inputs <- smooth_inputs(codes, frame$columns, env)
  about <- list(
    label = spec$label, inputs = lapply(codes, frozen_code, frame$columns, env),
    variables = intersect(all.vars(as.expression(codes)), names(frame$columns))
  )
  if (inherits(spec, "re.smooth.spec")) {
    return(list(build_group(about, inputs)))
  }
  keys <- row_keys(inputs)
  distinct <- inputs[!duplicated(keys), , drop = FALSE]
  bases <- on_failure(
    mgcv::smoothCon(spec, knot_rows(distinct), absorb.cons = TRUE),
    function(cause) {
      abort(
        "lambda", "`", spec$label, "` could not be built: ", conditionMessage(cause), ". With few ",
        "distinct values, lower `k` or drop the `s()`. For groups, add `bs = \"re\"`."
      )
    }
  )
  lapply(bases, function(basis) {
    values <- cbind(1, mgcv::PredictMat(basis, distinct))[keys, , drop = FALSE]
    whitened <- whiten_smooth(basis, values, weights)
    columns <- values %*% whitened$map
    basis[c("X", "S")] <- NULL
    colnames(columns) <- rep(basis$label, ncol(columns))
    list(
      columns = dense_columns(columns), free = columns[, seq_len(whitened$free), drop = FALSE],
      smooth = c(replace(about, "label", basis$label), list(basis = basis, map = whitened$map))
    )
  })
}

abort_several_penalties <- function(label) {
  abort(
    "lambda", "`", label, "` has several penalties, and a smooth here may have only one. Use ",
    "`s(a, b)` on covariates of similar scale, or `s(a, by = group)`."
  )
}

# A data frame with a column for each of the named list of `codes`.
smooth_inputs <- function(codes, columns, env) {
  read <- function(code) {
    values <- evaluating_lambda(eval(code, columns, env))
    if (is.numeric(values)) c(check_finite_terms(values), as.double(values)) else as.factor(values)
  }
  list2DF(lapply(codes, read))
}

# Equal rows get equal numbers, counting up in the order in which they first appear.
row_keys <- function(table) {
  Reduce(init = 1, x = table, function(keys, column) {
    pairs <- keys + 1i * match(column, column)
    match(pairs, unique(pairs))
  })
}

# A few hundred rows give as good a basis as all of them, in far less time.
knot_rows <- function(rows) {
  rows <- rows[do.call(order, unname(rows)), , drop = FALSE]
  chosen <- round(seq(1, nrow(rows), length.out = min(nrow(rows), 200 * ncol(rows))))
  firsts <- lapply(Filter(is.factor, rows), function(column) which(!duplicated(column)))
  rows[sort(unique(c(chosen, unlist(firsts)))), , drop = FALSE]
}

#' Turn a penalty into independent slopes
#'
#' @param basis A smooth of mgcv's.
#' @param values Matrix: a 1 and then its basis, for each piece.
#' @inheritParams regression_on_pieces
#' @return A list: the `map` from `values` to the new columns, and how many are `free` of penalty.
#' @noRd
whiten_smooth <- function(basis, values, weights) {
  if (length(basis$S) > 1) {
    abort_several_penalties(basis$label)
  }
  size <- ncol(values) - 1
  penalty <- eigen(if (length(basis$S) > 0) basis$S[[1]] else diag(0, size), symmetric = TRUE)
  is_free <- seq_len(size) > sum(basis$rank) * length(basis$S)
  moments <- crossprod(values * sqrt(weights))
  # The constant and the free columns, which the weights make orthonormal.
  free <- cbind(diag(size + 1)[, 1], rbind(0, penalty$vectors)[, is_free, drop = FALSE])
  free <- free %*% on_failure(solve(chol(crossprod(free, moments %*% free))), function(cause) {
    abort("lambda", "`", basis$label, "` hardly varies over the window. Drop it.")
  })
  rough <- rbind(0, t(t(penalty$vectors) / sqrt(abs(penalty$values))))[, !is_free, drop = FALSE]
  if (ncol(rough) > 0) {
    rough <- rough - free %*% crossprod(free, moments %*% rough)
    # Any rotation leaves the prior as it is, and this one suits the sampler.
    spread <- eigen(crossprod(rough, moments %*% rough), symmetric = TRUE)
    rough <- rough %*% spread$vectors / sqrt(sum(spread$values))
  }
  list(map = cbind(free[, -1, drop = FALSE], rough), free = sum(is_free))
}

# An effect for each combination of the factors, times any numbers, as in mgcv.
build_group <- function(about, inputs) {
  if (!any(vapply(inputs, is.factor, TRUE))) {
    abort("lambda", "`", about$label, "` needs groups, but has numbers. Put them in `factor()`.")
  }
  found <- group_entries(inputs)
  levels <- levels(droplevels(found$groups))
  if (length(levels) < 2) {
    abort("lambda", "`", about$label, "` has only one group in the window. Drop it.")
  }
  scale <- sqrt(mean(found$values^2))
  members <- unname(split(seq_along(found$values), found$groups, drop = TRUE))
  list(
    columns = lapply(members, function(k) list(pieces = k, values = found$values[k] / scale)),
    free = matrix(0, nrow(inputs), 0), smooth = c(about, list(levels = levels, scale = scale))
  )
}

group_entries <- function(inputs) {
  list(
    groups = interaction(Filter(is.factor, inputs), drop = TRUE, sep = ":", lex.order = TRUE),
    values = Reduce(`*`, Filter(is.numeric, inputs), rep(1, nrow(inputs)))
  )
}

is_group <- function(smooth) {
  !is.null(smooth$levels)
}

#' A smooth's columns at other values of its covariates
#'
#' @param smooth That of `build_smooths()`.
#' @param table A data frame of the covariates.
#' @inheritParams build_smooths
#' @noRd
smooth_columns <- function(smooth, table, env) {
  inputs <- smooth_inputs(smooth$inputs, table, env)
  if (!is_group(smooth)) {
    need_package("mgcv", "A fit with a smooth")
    return(cbind(1, mgcv::PredictMat(smooth$basis, inputs)) %*% smooth$map)
  }
  found <- group_entries(inputs)
  outer(as.character(found$groups), smooth$levels, "==") * found$values / smooth$scale
}
