# Where the risk is highest, for `write_report()`.

# A relative risk whose lower limit is above this.
clearly_high <- 1.1

name_leaders <- function(top, baseline) {
  top <- top[attr(top, "is_clear"), ]
  if (nrow(top) == 0) {
    return("No region's risk is clearly high.")
  }
  others <- utils::head(paste0(top[-1, 1], " (", top[-1, 2], ")", recycle0 = TRUE), 2)
  paste0(
    "In ", top[1, 1], ", at ", top[1, 2], " times ", baseline, " (95% interval ", top[1, 3], ")",
    if (length(others) > 0) paste0("; then in ", paste(others, collapse = " and ")), "."
  )
}

# Without regions to name. As for those, the lower limit decides.
name_peak <- function(fit, baseline) {
  maps <- fit$maps
  lower <- map_values(maps, "quantile", 0.025) / maps$baseline
  if (max(lower, na.rm = TRUE) <= clearly_high) {
    return("No place's risk is clearly high.")
  }
  peak <- which.max(lower)
  pixels <- as.data.frame(field_image(fit, seq_along(lower)))
  place <- describe_place(pixels[pixels$value == peak, ], fit$X, pixel_side(fit))
  risk <- format_number(maps$mean[peak] / maps$baseline[peak], 2)
  paste0("Near ", place, ", at ", risk, " times ", baseline, ".")
}

# In degrees where the projection is known; else to about `precision`.
describe_place <- function(at, X, precision) {
  if (is.null(projection_of(X$window)) || !requireNamespace("sf", quietly = TRUE)) {
    shown <- round(c(at$x, at$y), 1 - floor(log10(precision)))
    return(paste(c("x", "y"), "=", format_number(shown, 12), collapse = ", "))
  }
  point <- spatstat.geom::ppp(at$x, at$y, window = X$window, check = FALSE)
  degrees <- sf::st_coordinates(to_sf(point, 4326, like = X))
  sprintf("latitude %.3f, longitude %.3f", degrees[2], degrees[1])
}

# By the lower limit, since a small region's estimate can be high by chance. Where hardly anyone
# lives or anything happens, the risk is arbitrary.
riskiest_regions <- function(fit, regions, population) {
  is_name <- function(column) {
    (is.character(column) || is.factor(column)) && mean(duplicated(column)) < 0.1
  }
  columns <- Filter(is_name, sf::st_drop_geometry(regions))
  columns <- columns[order(!grepl("name", names(columns), ignore.case = TRUE))]
  names <- if (length(columns) > 0) columns[[1]] else paste("row", seq_len(nrow(regions)))
  found <- predict(fit, sf::st_geometry(regions))
  risks <- cbind(found$count, found$lower, found$upper) * found$relative_risk / found$count
  risks[population %in% c(0, NA), ] <- NA
  risks[which(found$count < min(5, nobs(fit) / nrow(found))), ] <- NA
  rows <- utils::head(order(-risks[, 2], na.last = NA), 10)
  rows <- rows[order(-risks[rows, 1])]
  shown <- function(column) format_number(risks[rows, column], 2)
  table <- data.frame(
    Region = as.character(names[rows]), "Relative risk" = shown(1),
    "95% interval" = paste(shown(2), "to", shown(3)),
    "Expected events" = format_number(found$count[rows], 3), check.names = FALSE
  )
  table$Population <- if (!is.null(population)) format_count(population[rows])
  structure(table, is_clear = risks[rows, 2] > clearly_high)
}
