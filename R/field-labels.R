# The names of regions, for tables and for the titles of panels.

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
