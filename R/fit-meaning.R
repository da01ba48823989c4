# What a fit's numbers mean, in words and in the data's units. Each summary ends with this.
# `table` is a summary's matrix, whose third and fourth columns, if any, are the interval.

#' @param fit A fit from `mmc()` or `fit_snapped()`.
#' @param table Matrix.
#' @return A character vector of paragraphs, named by topic.
#' @noRd
explain_pair_fit <- function(fit, table) {
  name <- scale_name(fit$model)
  unit <- unit_label(fit$X)
  reference <- if (is.null(fit$lambda)) "an even spread" else "the trend"
  reach <- if (fit$diagnosis == "no_clustering") {
    paste("There is no clear sign that events are closer together than", reference, "explains.")
  } else if (fit$diagnosis != "sound") {
    "The model's fit is doubtful, so its estimates do not describe the clustering."
  } else {
    level <- fitted_level(fit)
    has_wider <- level > 1.25
    # Without a low level, the model would have many more pairs than the data.
    g <- function(r) fitted_pcf(fit)(r) * if (level < 0.8) level else 1
    paste0(
      "Clusters have a range of ", state_estimate(table, name, unit), ". ",
      explain_neighbours(
        g, fitted_scale(fit), if (has_wider) "the area around" else reference, unit
      ),
      if (has_wider) {
        paste0(
          " Wider clustering makes close pairs a further ", format_factor(level),
          " times as common; `pcf_snapped()` shows every scale."
        )
      }
    )
  }
  c(slopes = explain_slopes(table[-seq_along(fit$coefficients), , drop = FALSE]), reach = reach)
}

explain_neighbours <- function(g, scale, reference, unit) {
  at <- signif(scale * c(0.1, 1), 1)
  distances <- scale * 1.02^(-300:400)
  last <- distances[match(TRUE, g(distances) < 1.1)]
  paste0(
    "Compared with ", reference, ", another event is ", format_factor(g(at[1])),
    " times as likely at a distance of ", with_unit(at[1], unit), " from an event, and ",
    format_factor(g(at[2])), " times at ", with_unit(at[2], unit), ".",
    if (isTRUE(last > at[2])) {
      paste0(" The excess is under 10% beyond ", with_unit(signif(last, 2), unit), ".")
    }
  )
}

# `curve` is from `pcf_snapped()`, with a band.
explain_curve <- function(curve) {
  r <- curve$r[is.finite(curve$lo)]
  is_clear <- curve$lo[is.finite(curve$lo)] > 1
  if (!any(is_clear)) {
    # A few huge piles can widen the band until it holds 1, however clustered the events are.
    is_wide <- isTRUE(stats::median(curve$hi, na.rm = TRUE) > 1.5)
    return(paste0(
      "Without a model, no distance shows clear clustering",
      if (is_wide) ", but the curve is too uncertain to rule it out", "."
    ))
  }
  runs <- split(r[is_clear], cumsum(!is_clear)[is_clear])
  ends <- range(runs[[which.max(lengths(runs))]])
  # Few pairs are very close, so the band is often wide there, and the curve may dip by chance.
  closer <- stats::na.omit(curve$est[curve$r < ends[1]])
  is_from_start <- sum(closer <= 1) <= length(closer) / 10
  paste0(
    "Without a model, events are clearly likelier than usual ",
    if (is_from_start) "out to " else paste("at distances from", signif(ends[1], 2), "to "),
    if (ends[2] == max(r)) "at least ",
    with_unit(signif(ends[2], 2), attr(curve, "spatmmc")$unit), "."
  )
}

#' @param fit A fit from `fit_field()`.
#' @inherit explain_pair_fit params return
#' @noRd
explain_field <- function(fit, table) {
  unit <- unit_label(fit$X)
  doubts <- names(fit$advice)
  is_flat <- is_flat_map(fit)
  reach <- if ("not_converged" %in% doubts) {
    "The sampler has not converged, so these figures are not yet to be trusted."
  } else if (is_flat) {
    "There are no clear hot spots."
  } else if ("no_clustering" %in% doubts) {
    paste0(
      "The risk is clearly high in places, but the data show no range for those hot spots. They ",
      "may be ", if ("nugget" %in% rownames(table)) "single pixels, or ", "part of a broad trend."
    )
  } else if ("unresolved" %in% doubts) {
    paste0(
      "The hot spots are too fine to measure, since ", describe_resolution(fit), ". For their ",
      "range, lower `eps`, or use `fit_snapped()`, which has no pixels."
    )
  } else {
    paste0(
      "Hot spots have a range of ", state_estimate(table, "phi", unit), ". A typical one, a ",
      "standard deviation above its surroundings, has ",
      format_factor(exp(sqrt(table["sigma2", 1]))), " times their risk."
    )
  }
  c(risk = explain_risk(fit, is_flat), reach = reach)
}

# Independent events give a map with ups and downs too, but none of them is sure.
is_flat_map <- function(fit) {
  "no_clustering" %in% names(fit$advice) && is.null(surest_hot_spot(fit))
}

explain_risk <- function(fit, is_flat = is_flat_map(fit)) {
  if (is_flat) {
    return(paste(
      "The map's ups and downs about", if (is.null(fit$lambda)) "the average" else "the baseline",
      "could be chance."
    ))
  }
  maps <- fit$maps
  # The running share of `weights`, from the highest of `values` down.
  from_top <- function(values, weights) cumsum(weights[order(-values)]) / sum(weights)
  is_reached <- from_top(maps$mean, maps$areas * maps$mean) >= 0.5
  share <- from_top(maps$mean, maps$areas)[which.max(is_reached)]
  risks <- maps$mean / maps$baseline
  tenth <- order(-risks)[seq_len(which.max(from_top(risks, maps$areas) >= 0.1))]
  top <- sum((maps$areas * maps$mean)[tenth]) / sum((maps$areas * maps$baseline)[tenth])
  paste0(
    "Half of the events are expected on ", format_percent(share), " of the area. The riskiest ",
    "tenth of the area has ", format_factor(top), " times ",
    if (is.null(fit$lambda)) "the average risk." else "the events that the baseline predicts."
  )
}

#' @param fit A fit from `fit_spacetime()`.
#' @inherit explain_pair_fit params return
#' @noRd
explain_transient <- function(fit, table) {
  if (fit$diagnosis == "no_interaction") {
    return("There is no clear sign that one event is soon followed by another nearby.")
  }
  if (fit$diagnosis != "sound") {
    return("The fit is doubtful, so the data do not settle how long a transient hot spot lasts.")
  }
  sigma2 <- coef(fit)[["sigma2"]]
  peak <- exp(sigma2)
  units <- c(unit_label(fit$X), fit$clock$unit)
  # The multiple of phi and tau at which the factor has fallen to this.
  reach <- function(factor, word) {
    lengths <- signif(log(sigma2 / log(factor)) * coef(fit)[c(1, 3)], 2)
    paste(word[1], with_unit(lengths[1], units[1]), word[2], with_unit(lengths[2], units[2]))
  }
  paste0(
    "A transient hot spot lasts ", state_estimate(table, "tau", units[2]), ", and has a range of ",
    state_estimate(table, "phi", units[1]), ". Right after an event, another at the same spot is ",
    format_factor(peak), " times as likely as is usual for that place and season. That excess ",
    "halves ", reach((1 + peak) / 2, c("at a distance of", "or after")),
    if (peak > 1.3) paste(", and is under 10%", reach(1.1, c("beyond", "or after"))), "."
  )
}

# Such as "about 6.1 km (phi; 95% interval 4.5 to 8.2)".
state_estimate <- function(table, name, unit) {
  interval <- if (ncol(table) > 1) {
    level <- diff(as.numeric(sub("%", "", colnames(table)[3:4])))
    limits <- table[name, 3:4]
    if (isTRUE(limits[2] < vague_ratio * limits[1])) {
      paste0("; ", level, "% interval ", paste(format_number(limits, 2), collapse = " to "))
    } else {
      "; but the data hardly limit it"
    }
  }
  paste0("about ", with_unit(signif(table[name, 1], 2), unit), " (", name, interval, ")")
}

format_factor <- function(factor) {
  format_number(factor, 2 + (factor >= 1 & factor < 1.2))
}
