#' Fit one pattern by each method
#'
#' Fits ordinary minimum contrast to the events as they are (`"MC"`) and after deleting (`"MC-I"`),
#' jittering (`"MC-II"`) or redistributing (`"MC-III"`) the duplicates; modified minimum contrast
#' (`"MMC"`); and [fit_snapped()] (`"snapped"`). A constant, a kernel intensity or a formula is
#' estimated anew for each; a surface that you give is used as it is.
#'
#' @inheritParams mmc
#' @param ... For `compare_methods()`, arguments of [mmc()] such as `rmax`. For `plot()`, graphical
#'   parameters of the K plot.
#' @param radius A number: the largest shift in jittering. The default is 25/45 of the side of a
#'   square with the mean cell area, as in the paper.
#' @param p A number: the power of the contrast, as in [mmc()].
#' @param methods Character vector: the methods to fit. Add `"field"` for [fit_field()], whose long
#'   scale takes the place of a kernel. It takes seconds, and the plots leave it out.
#' @return A data frame with a row for each method, and columns `method`, `phi`, `sigma2`, `n` (the
#'   events used) and `diagnosis`. Doubtful fits give no warning here: see `diagnosis`, which is
#'   explained in [mmc()]. The fits are in the attribute `"fits"`.
#' @inherit spatmmc-package references
#' @examples
#' X <- snap_points(spatstat.data::bei, partition = 50, prop = 0.6)
#' comparison <- compare_methods(X, partition = 50, lambda = kernel_fixed(150))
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
  fits <- lapply(stats::setNames(nm = methods), function(method) {
    quietly(switch(method,
      MC = as_recorded(0),
      "MC-I" = remedied(delete_duplicates(without_snapping(X))),
      "MC-II" = remedied(jitter_duplicates(X, radius)),
      "MC-III" = remedied(redistribute_duplicates(X, partition)),
      MMC = as_recorded(delta),
      field = compared_field(X, for_field$partition, snapped, for_field$lambda, settings),
      snapped = do.call(modelled, settings[!names(settings) %in% of_contrast], quote = TRUE)
    ))
  })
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
#' @param what String: `"K"` for the empirical K-functions, `"intensity"` for the intensities on
#'   one colour scale, or `"patterns"` for the events.
#' @inheritParams spatmmc_fit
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
  draw_curves(k_picture(r, curves, scale, unit, delta, style, "Empirical K"), ...)
}
