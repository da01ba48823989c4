# For functions that report the diagnosis in a column instead.
without_diagnoses <- function(expr) {
  doubts <- c("no_clustering", "collapsed", "unresolved", "on_bound")
  suppressWarnings(expr, classes = paste0("spatmmc_warning_", doubts))
}

#' What is wrong with a fit, and what to try
#'
#' @param fit A fit.
#' @return A string, or `NULL` for a sound fit.
#' @noRd
explain_diagnosis <- function(fit) {
  estimates <- paste(names(fit$coefficients), "=", format_number(fit$coefficients, 3))
  scale <- estimates[fit$model$parameters == scale_name(fit$model)]
  switch(fit$diagnosis,
    no_clustering = paste0(
      "The fit finds no clustering beyond chance, so ", scale, " means nothing. ",
      if (is.null(fit$lambda)) {
        "Try a smaller `rmax`, or a Poisson model."
      } else {
        "`lambda` may have absorbed it: try a smoother intensity, or a smaller `rmax`."
      }
    ),
    collapsed = paste0(
      "The fit collapsed to a spike (", toString(estimates), "). ",
      if (fit$counts[["extra_copies"]] > 0) {
        "It describes the duplicates, not the process. Try `fit_snapped()`, or a larger `delta`."
      } else {
        "Try a smaller `rmax`, or a larger `delta` if locations were snapped and then jittered."
      }
    ),
    unresolved = paste0(
      "The range cannot be identified at this cell size: ", scale, " is below a tenth of a cell, ",
      "and any smaller value fits as well. Only finer cells or exact locations can tell."
    ),
    on_bound = explain_bound(fit, estimates)
  )
}

explain_bound <- function(fit, estimates) {
  gaps <- abs(log(cbind(fit$settings$lower, fit$settings$upper) / fit$coefficients))
  gaps[fit$settings$lower == fit$settings$upper, ] <- Inf
  stuck <- arrayInd(which.min(gaps), dim(gaps))
  side <- c("lower", "upper")[stuck[2]]
  paste0(
    "The estimate ", estimates[stuck[1]], " sits on its ", side, " bound. Widen `", side, "`",
    if (side == "upper" && fit$model$parameters[stuck[1]] == scale_name(fit$model)) {
      ". If the clustering never levels off, it is a trend: give a `lambda`, or a larger `rmax`."
    } else {
      ", or try another `rmax`."
    }
  )
}
