# The report on a layer with counts.

# The layer, if `X` is one or a file of one, and is a table of counts; or else `NULL`. Points are
# events, unless the counts are the left side of the formula or list places that had none.
counts_to_report <- function(X, counts, lambda) {
  is_layer_file <- is.character(X) && length(X) == 1 &&
    grepl("[.](gpkg|geojson|shp|fgb)$", X, ignore.case = TRUE)
  layer <- if (is_layer_file) in_silence(as_layer(X, "X")) else as_sf_if_foreign(X, "X")
  is_table <- inherits(layer, "sf") && (inherits(lambda, "formula") && length(lambda) == 3 ||
    is.character(counts) && any(layer[[counts[1]]] %in% 0))
  if (is_table || is_polygon_layer(layer)) layer
}

#' @param layer The result of `counts_to_report()`.
#' @inheritParams write_report
#' @param given A list of the `own` arguments and of their `codes`.
#' @return A list: the `parts`, and the `events` for the report's result.
#' @noRd
report_counts <- function(layer, regions, counts, lambda, data, given) {
  column <- count_column(layer, counts, lambda)
  has_polygons <- !all(are_points(layer))
  polygons <- if (has_polygons) layer[!are_points(layer), ] else layer
  baseline <- choose_baseline(lambda, data, polygons)
  if (identical(baseline$data, polygons)) {
    baseline$data <- NULL
  }
  if (!is.null(baseline$population)) {
    given$codes$lambda <- baseline$codes[["lambda"]]
  }
  given$own <- c(given$own, "counts", "X", "window")
  given <- c(
    given, list(X = layer, counts = column, window = if (!has_polygons) regions),
    list(regions = if (is.null(regions) && has_polygons) polygons else regions),
    baseline[c("lambda", "data", "remark")], list(is_per_head = !is.null(baseline$population)),
    list(population = if (is.null(regions)) baseline$population)
  )
  map <- map_part(given)
  list(
    parts = list(data = counts_part(given, map$results$field), map = map),
    events = list(X = layer, partition = NULL)
  )
}

counts_part <- function(given, fit) {
  counts <- with_remarks(Map(check_counts, as.list(given$X)[given$counts], given$counts))$value
  counts <- Reduce(`+`, counts)
  is_polygon <- !are_points(given$X)
  is_main <- is_polygon | !any(is_polygon)
  finding <- paste0(
    if (length(given$counts) > 1) "The columns " else "The column ", quote_all(given$counts),
    if (length(given$counts) > 1) " have " else " has ",
    count_of(sum(counts[is_main], na.rm = TRUE), "event"),
    " in ", count_of(sum(is_main & !is.na(counts)), if (any(is_polygon)) "polygon" else "place"),
    ", of which ", format_count(sum(counts[is_main] == 0, na.rm = TRUE)), " have none.",
    if (!all(is_main)) paste0(" Points have ", format_count(sum(counts[!is_main])), " more."),
    if (!is.null(fit) && is.null(fit$lambda)) {
      " There is no population to divide by, so the risk is per unit of area."
    }
  )
  html <- html_section(
    "The data",
    html_text(
      "A polygon's events may be anywhere in it, and a point's anywhere near it. The map shares ",
      "them out by what the neighbours suggest. ",
      "Counts have no dates and no distances between events, so this report ",
      "has no clustering curve and no spread in time."
    ),
    html_code(
      paste("X <-", code_of(given, "X")),
      paste("regions <-", c(given$codes$regions, "X")[1])
    )
  )
  list(html = html, findings = c("What is in the data?" = finding))
}
