#' Compare ways of handling duplicates on one data set
#'
#' Estimates the range and the strength of the clustering in the same events by several methods.
#' This shows how much your conclusions depend on how the duplicates are treated. To compare the
#' methods on simulated data, where the truth is known, use [run_study()].
#'
#' @details
#' The first five methods are those of Chen, Jun and Cook, and have the names used in their paper.
#' *Minimum contrast* is the usual way to fit a clustering model; see [mmc()].
#'
#' | method | what it does |
#' |---|---|
#' | `"MC"` | minimum contrast on the events as recorded, with their duplicates |
#' | `"MC-I"` | minimum contrast after [delete_duplicates()] |
#' | `"MC-II"` | minimum contrast after [jitter_duplicates()] |
#' | `"MC-III"` | minimum contrast after [redistribute_duplicates()] |
#' | `"MMC"` | modified minimum contrast, by [mmc()] |
#' | `"snapped"` | [fit_snapped()], which models the snapping |
#' | `"field"` | [fit_field()], which is fitted only if you ask for it |
#'
#' If `lambda` is `NULL`, a kernel estimate or a formula, the trend is estimated again for each
#' method. A surface that you supply, such as an image, is the same for all methods. Unlike in other
#' functions, `lambda` cannot be a value for each event, because some methods move or delete events.
#'
#' @inheritSection k_function Large data sets
#' @inheritParams mmc
#' @param ... For `compare_methods()`, further arguments of [mmc()], such as `rmax`. For `plot()`,
#'   graphical parameters for the plot of the K-functions.
#' @param delta A number: the shortest distance that the method `"MMC"` uses. The default is
#'   [delta_thirds()] of the cells.
#' @param radius A number: the largest shift of a coordinate when duplicates are jittered. As in the
#'   paper, the default is 25/45 times the side of a square whose area is the mean area of the
#'   cells.
#' @param p A number: the power `p` in the contrast of [mmc()].
#' @param methods Character vector: the methods to fit, from the table below. `"field"` takes
#'   seconds, and the plots leave it out. It ignores a kernel estimate in `lambda`, because the long
#'   scale of [fit_field()] (the broad part of its random effect) takes the place of that trend.
#' @return A data frame with a row for each method, and these columns:
#'   * `method`: its name;
#'   * `phi` and `sigma2`: the estimated range and strength of the clustering (`kappa` and `scale`
#'     for a cluster process). `vignette("methods")` says which estimates to report;
#'   * `n`: the number of events that the method used;
#'   * `diagnosis`: `"sound"`, or the problem with the fit, as listed on the page of its method. A
#'     doubtful fit gives no warning here, so check this column.
#'
#'   The attribute `"fits"` is a list of the fits themselves.
#' @inherit spatmmc-package references
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' X <- set_snapping(X, partition = 50)
#' comparison <- compare_methods(X, lambda = kernel_fixed(150))
#' comparison
#' plot(comparison, scale = "L")
#' plot(comparison, "intensity")
#' @export
compare_methods <- function(X, partition, ..., lambda = NULL, delta = NULL, radius = NULL,
                            snapped = NULL, window = NULL, p = 2,
                            methods = c("MC", "MC-I", "MC-II", "MC-III", "MMC", "snapped")) {
  note_null_partition(X)
  if (missing(partition)) {
    partition <- require_snapping(X, "Give the cells")
  }
  methods <- check_choice(methods, "methods", c(compared_methods, "field"), several = TRUE)
  events <- read_geocoding(X, partition, snapped, window = window)
  X <- events$pattern$X
  partitions <- if (!is.null(partition)) events$partitions
  settings <- list(...)
  # A field reads the polygons' columns itself.
  for_field <- list(partition = partition, lambda = lambda)
  lambda <- with_partition_columns(lambda, events, settings$data)
  partition <- finest_cells(events)
  radius <- if (is.null(radius)) default_radius(partition) else check_positive(radius, "radius")
  if (is.numeric(lambda) && length(lambda) > 1) {
    abort(
      "lambda", "The remedies move events, so `lambda` cannot be a value per event. Give a ",
      "kernel recipe, an image or a function."
    )
  }
  as_recorded <- function(delta) {
    mmc(X, delta = delta, partitions, lambda, ..., snapped = snapped, p = p)
  }
  remedied <- function(Y) {
    fit <- function() mmc(Y, delta = 0, lambda = lambda, ..., snapped = FALSE, p = p)
    suppressWarnings(fit(), classes = "spatmmc_warning_lambda_scale")
  }
  of_contrast <- setdiff(names(formals(mmc)), names(formals(fit_snapped)))
  modelled <- function(...) fit_snapped(X, partitions, snapped, lambda, ...)
  quietly <- function(fit) {
    suppressWarnings(unchecked(without_diagnoses(fit)), "spatmmc_warning_null_partition")
  }
  fits <- with_memory(lapply(stats::setNames(nm = methods), function(method) {
    quietly(switch(method,
      MC = as_recorded(0),
      "MC-I" = remedied(delete_duplicates(without_snapping(X))),
      "MC-II" = remedied(jitter_duplicates(X, radius)),
      "MC-III" = remedied(redistribute_duplicates(X, partition)),
      MMC = as_recorded(delta),
      field = compared_field(X, for_field$partition, snapped, for_field$lambda, settings),
      snapped = do.call(modelled, settings[!names(settings) %in% of_contrast], quote = TRUE)
    ))
  }))
  table <- data.frame(
    method = methods, do.call(rbind, lapply(fits, coef)),
    n = vapply(fits, function(fit) fit$X$n, 0), diagnosis = vapply(fits, `[[`, "", "diagnosis"),
    row.names = NULL
  )
  structure(table, fits = fits, class = c("spatmmc_comparison", "data.frame"))
}

compared_field <- function(X, partition, snapped, lambda, settings) {
  family <- settings[names(settings) %in% names(formals(as_model))]
  check_field_model(do.call(as_model, utils::modifyList(list(model = "lgcp"), family)))
  fit_field(X, partition, snapped, if (!is_kernel(lambda)) lambda, data = settings$data)
}

check_field_model <- function(model) {
  if (!identical(model, as_model("lgcp"))) {
    abort("methods", "\"field\" fits only the LGCP with an exponential covariance. Leave it out.")
  }
}

compared_methods <- c("MC", "MC-I", "MC-II", "MC-III", "MMC", "snapped")

#' @rdname compare_methods
#' @param x The result of `compare_methods()`.
#' @param what String: what to plot, for the events as recorded and after each treatment of the
#'   duplicates. `"K"` draws their K-functions, `"intensity"` maps their trends on one colour scale,
#'   and `"patterns"` maps the events.
#' @param scale String: `"K"` or `"L"`, the scale on which the K-functions are drawn; see
#'   [plot.spatmmc_fit()].
#' @export
plot.spatmmc_comparison <- function(x, what = c("K", "intensity", "patterns"), ...,
                                    scale = c("K", "L")) {
  what <- check_choice(what, "what", c("K", "intensity", "patterns"))
  if (what != "K") {
    warn_of_dots(...)
    warn_if_given("scale", "`what = \"K\"`")
  }
  fits <- attr(x, "fits")[x$method]
  if (length(fits) == 0) {
    abort("x", "`x` has lost its fits. Pick rows with `x[rows, ]`, not `subset()`.")
  }
  fits$field <- NULL
  if (length(fits) == 0) {
    abort("x", "A field has no curve to compare. Map it with `plot(attr(x, \"fits\")$field)`.")
  }
  # Methods that leave the events alone share one curve.
  is_recorded <- !names(fits) %in% c("MC-I", "MC-II", "MC-III")
  shown <- fits[!is_recorded | cumsum(is_recorded) == 1]
  labels <- c("MC-I" = "Deleted (MC-I)", "MC-II" = "Jittered (MC-II)",
              "MC-III" = "Redistributed (MC-III)")[names(shown)]
  labels[is.na(labels)] <- "As recorded"
  switch(what,
    K = plot_compared_k(shown, labels, max(0, fits$MMC$settings$delta), scale, ...),
    intensity = plot_surfaces(lapply(shown, function(fit) {
      unchecked(estimate_intensity(fit$X, fit$lambda))
    }), labels),
    patterns = plot_patterns(lapply(shown, `[[`, "X"), labels)
  )
  invisible(x)
}

plot_compared_k <- function(fits, labels, delta, scale, ...) {
  r <- r_grid(fits[[1]]$settings$rmax)
  k_of <- function(fit) {
    if (identical(fit$settings$statistic, "K")) {
      return(fit$curve$empirical)
    }
    unchecked(k_function(fit$X, fit$lambda, r))$iso
  }
  curves <- cbind(vapply(fits, k_of, r), pi * r^2)
  colnames(curves) <- c(labels, "Poisson")
  style <- list(
    col = c(ifelse(labels == "As recorded", "black", method_colours[names(fits)]), "grey45"),
    lty = c(c(1, 2, 4, 5)[seq_along(fits)], 3)
  )
  scale <- check_choice(scale, "scale", c("K", "L"))
  unit <- unit_label(fits[[1]]$X)
  draw_curves(k_picture(r, curves, scale, unit, delta, style, paste("Empirical", scale)), ...)
}
