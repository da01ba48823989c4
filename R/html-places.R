# Where the risk is highest, for `write_report()`.

name_leaders <- function(top, fit, baseline) {
  top <- top[attr(top, "is_clear"), ]
  if (nrow(top) == 0) {
    return(name_peak(
      fit, baseline, "No whole region's risk is clearly high, but it is so near",
      otherwise = "No region's risk is clearly high."
    ))
  }
  others <- utils::head(paste0(top[-1, 1], " (", top[-1, 2], ")", recycle0 = TRUE), 2)
  paste0(
    "In ", top[1, 1], ", at ", top[1, 2], " times ", baseline, " (95% interval ", top[1, 3], ")",
    if (length(others) > 0) paste0("; then in ", paste(others, collapse = " and ")), "."
  )
}

# Without regions to name. As for those, the lower limit decides.
name_peak <- function(fit, baseline, opening = "Near",
                      otherwise = "No place's risk is clearly high.") {
  peak <- surest_hot_spot(fit)
  if (is.null(peak)) {
    return(otherwise)
  }
  place <- describe_place(peak, fit$X, pixel_side(fit))
  paste0(opening, " ", place, ", at ", format_number(peak$risk, 2), " times ", baseline, ".")
}

# By the lower limit, since a small region's estimate can be high by chance. Where hardly anyone
# lives or anything happens, the risk is arbitrary.
riskiest_regions <- function(fit, regions, population) {
  found <- predict(fit, sf::st_geometry(regions))
  risks <- cbind(found$relative_risk, found$relative_risk_lower, found$relative_risk_upper)
  risks[population %in% c(0, NA), ] <- NA
  risks[which(found$count < min(5, nobs(fit) / nrow(found))), ] <- NA
  rows <- utils::head(order(-risks[, 2], na.last = NA), 10)
  rows <- rows[order(-risks[rows, 1])]
  shown <- function(column) format_number(risks[rows, column], 2)
  table <- data.frame(
    Region = region_labels(regions, rows, fit), "Relative risk" = shown(1),
    "95% interval" = paste(shown(2), "to", shown(3)),
    "Expected events" = format_number(found$count[rows], 3), check.names = FALSE
  )
  table$Population <- if (!is.null(population)) format_count(population[rows])
  structure(table, is_clear = risks[rows, 2] > clearly_high)
}
