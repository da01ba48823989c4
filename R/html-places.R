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

#' What to call some regions: by name, by number, or else by where they are
#'
#' @param regions `sf` polygons.
#' @param rows Integer vector: which of them.
#' @param fit A field fit.
#' @noRd
region_labels <- function(regions, rows, fit) {
  columns <- Filter(is.atomic, sf::st_drop_geometry(regions))
  ranks <- as.double(Map(label_rank, columns, names(columns)))
  labels <- rep(NA_character_, nrow(regions))
  if (any(ranks < Inf)) {
    labels <- trim(as_text(columns[[which.min(ranks)]]))
    is_bare <- !is_blank(labels) & !grepl("[^-0-9 ._/]", labels, useBytes = TRUE)
    labels[is_bare] <- paste(names(columns)[which.min(ranks)], labels[is_bare])
  }
  vapply(rows, function(row) {
    if (!is_blank(labels[row]) && sum(labels == labels[row], na.rm = TRUE) == 1) {
      return(labels[row])
    }
    shape <- features_in_plane(read_regions(regions[row, ], "regions"), fit$X$window, "regions")
    inner <- as_xy_list(sf::st_coordinates(sf::st_point_on_surface(shape)))
    place <- describe_place(inner, fit$X, pixel_side(fit))
    paste(if (is_blank(labels[row])) "the region" else labels[row], "near", place)
  }, "")
}

region_words <- paste0(
  "precinct|pct|dist|ward|beat|tract|zone|zip|sector|boro|county|commun|comuna|munici|provinc|",
  "region|town|city|parish|neighbo|barrio|adm"
)
measure_words <- "pop|shape|length|perim|total|count$|cases|events|rate|dens|resid|income|househ"

# The lower, the better a column serves as the regions' label. Measures are no labels.
label_rank <- function(values, name) {
  text <- iconv(as_text(values), "", "UTF-8", "?")
  is_named <- function(pattern) grepl(pattern, name, ignore.case = TRUE)
  are_most <- function(pattern) mean(grepl(pattern, text, perl = TRUE)) > 0.5
  is_fraction <- is.numeric(values) && any(values %% 1 != 0, na.rm = TRUE)
  is_short <- are_most("^[A-Za-z]?[0-9][-0-9A-Z]{0,14}([.][0-9]{2})?$")
  is_code <- is_short & !is_named(measure_words) & !is_fraction
  is_words <- are_most("\\p{L}") & !is_short & !is.numeric(values) &
    !are_most("://|^[-{}0-9a-fA-F]{16,}$")
  is_own <- !identical(text, as.character(seq_along(text))) & !is_named("^(object|f|g|o)id")
  fits <- c(
    is_words & c(is_named("name|nom"), is_named(region_words)), is_code & is_named(region_words),
    is_words, is_code & is_own & c(is_named("id$|no$|num|code|name|fips"), TRUE),
    is_code & is_named("id|no$|num|code|name")
  )
  repeats <- mean(duplicated(text) | is_blank(text))
  if (repeats < if (fits[1]) 0.5 else 0.1) c(which(fits), Inf)[1] + repeats else Inf
}
