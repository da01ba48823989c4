#' Read any source of events
#'
#' @param file What the user gave.
#' @param options The result of `reading_options()`.
#' @return A list: the `table`, with the numbers of its `rows`; `xy`, a matrix; `others`, the
#'   columns that are not coordinates; `as_marks`, a function that gives those columns their types;
#'   `named_degrees`, whether the columns' names say degrees; and perhaps a `crs`, and `notes` for
#'   the user.
#' @noRd
read_source <- function(file, options = list()) {
  file <- as_sf_if_foreign(file, "file")
  if (inherits(file, c("data.frame", "sfc"))) {
    return(with_given_crs(list(object_events(file, options$coords)), options$crs)[[1]])
  }
  if (!is.character(file) || length(file) == 0) {
    abort(
      "file", "`file` must be one or more paths, a data frame or <sf> points, not ",
      describe_value(file), "."
    )
  }
  paths <- vapply(file, check_file, "", "file", USE.NAMES = FALSE)
  parts <- lapply(paths, function(path) {
    if (length(paths) > 1) naming_file(basename(path), read_path(path, options)) else
      read_path(path, options)
  })
  join_events(with_given_crs(unlist(parts, recursive = FALSE), options$crs))
}

# For one source it overrides any that is recorded. Among several it is for those that have none.
with_given_crs <- function(parts, crs) {
  lapply(parts, function(part) {
    if (!is.null(crs) && (length(parts) == 1 || is.null(part$crs))) part$crs <- crs
    part
  })
}

#' @param entry The result of `new_entry()`.
#' @param options As for `read_source()`.
#' @return As `read_source()`, with the entry's `name` and `stem`.
#' @noRd
read_entry <- function(entry, options) {
  coords <- options$coords
  events <- switch(entry$format,
    text = ,
    vague_text = {
      text <- entry_text(entry, options$encoding)
      table <- parse_delimited(text, coords, options$quote)
      table_events(table, coords, from_text = TRUE, c(attr(text, "note"), attr(table, "notes")))
    },
    workbook = {
      read <- function(path) read_workbook(path, coords, options$sheet)
      table <- with_unpacked(entry, "file", read)
      table_events(table, coords, from_text = TRUE, attr(table, "notes"))
    },
    r = object_events(read_r_data(entry, "file"), coords),
    spatial_file_events(entry, coords)
  )
  c(events, entry[c("name", "stem")])
}

# Plain text is streamed from its archive, so that its size is known before any of it is kept.
entry_text <- function(entry, encoding) {
  if (grepl("[.](gz|bz2|xz)$", tolower(entry$name))) {
    return(with_unpacked(entry, "file", function(path) read_text(path, NULL, encoding)))
  }
  read_text(entry$path, entry$member, encoding)
}

object_events <- function(object, coords) {
  if (inherits(object, c("sf", "sfc"))) layer_events(object) else
    table_events(as.data.frame(object), coords)
}

spatial_file_events <- function(entry, coords) {
  layers <- list_layers(entry, "file")
  if (nrow(layers) > 1 && !any(layers$kind %in% c("point", "any"))) {
    has_coordinates <- function(k) {
      nrow(coordinate_pairs(names(read_layer(layers[k, ], "file")), coords)) > 0
    }
    layers$kind[Filter(has_coordinates, which(layers$kind == "table"))] <- "point"
  }
  if (nrow(layers) > 1 && !any(layers$kind %in% c("point", "any"))) {
    abort(c("file", "no_events"), "No layer of `file` holds points: ", list_names(layers$name), ".")
  }
  layer <- choose_layer(layers, c("point", "any"), "file")
  events <- object_events(read_layer(layer, "file"), coords)
  if (nrow(layers) > 1) {
    events$notes <- c(paste0("Took the layer ", quote_all(layer$name), "."), events$notes)
  }
  events
}

layer_events <- function(layer, arg = "file") {
  need_package("sf", "Reading <sf> points")
  geometry <- sf::st_geometry(layer)
  xy <- point_coordinates(geometry, arg)
  table <- if (inherits(layer, "sf")) as.data.frame(sf::st_drop_geometry(layer)) else
    data.frame(row.names = seq_along(geometry))
  list(
    table = table, rows = seq_along(geometry), xy = xy, others = seq_along(table),
    as_marks = identity, named_degrees = FALSE, crs = usable_crs(geometry, xy, arg)
  )
}

# A matrix, with NA for an empty feature. Heights and measures are ignored.
point_coordinates <- function(geometry, arg) {
  features <- unclass(geometry)
  if (inherits(geometry, "sfc_POINT") && all(lengths(features) == 2)) {
    return(matrix(as.double(unlist(features)), ncol = 2, byrow = TRUE))
  }
  is_present <- vapply(features, function(one) length(unlist(one)) > 0, TRUE)
  is_point <- vapply(features, function(one) is.numeric(one) && NROW(rbind(one)) == 1, TRUE)
  if (any(is_present & !is_point)) {
    first <- which(is_present & !is_point)[1]
    abort(
      c(arg, if (!any(is_point)) "no_events"), "Each event must be one point, but feature ", first,
      " is a ", class(features[[first]])[2], ". Use `sf::st_cast()` or `sf::st_centroid()` first."
    )
  }
  xy <- matrix(NA_real_, length(features), 2)
  xy[is_present, ] <- t(vapply(features[is_present], function(one) unclass(one)[1:2], c(0, 0)))
  xy
}
