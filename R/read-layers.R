# Spatial files, through GDAL.

check_file <- function(path, arg) {
  if (!file.exists(check_string(path, arg))) {
    abort(arg, "`", arg, "` names a file that does not exist: ", describe_value(path), ".")
  }
  normalizePath(path)
}

# Gives a reader's own errors our class.
reading <- function(path, arg, expr) {
  on_failure(expr, function(cause) {
    if (inherits(cause, "spatmmc_error")) {
      stop(cause)
    }
    abort(
      c(arg, "unreadable"), "`", arg, "` (", basename(path), ") could not be read: ",
      conditionMessage(cause)
    )
  })
}

# A path is read, and a layer of another package converted. Anything else is left as it is.
as_layer <- function(x, arg) {
  if (is.character(x)) read_boundaries(check_file(x, arg), arg) else as_sf_if_foreign(x, arg)
}

#' The one layer of polygons in a file or an archive
#'
#' @param path String, checked.
#' @param arg String: the argument's name.
#' @noRd
read_boundaries <- function(path, arg) {
  entries <- if (is_zip(path)) zip_entries(path, arg) else list(new_entry(path))
  if (is_zip(path)) {
    entries <- Filter(function(entry) entry$format %in% c("layer", "r"), entries)
  }
  if (length(entries) == 1 && entries[[1]]$format == "r") {
    return(read_r_data(entries[[1]], arg))
  }
  layers <- bind_rows(lapply(entries, function(entry) {
    # Beside other files, one that GDAL cannot open is only metadata.
    if (length(entries) > 1) in_silence(list_layers(entry, arg)) else list_layers(entry, arg)
  }))
  if (NROW(layers) == 0) {
    abort(arg, "`", arg, "` holds no spatial layer. Give a boundary file, such as a shapefile.")
  }
  layer <- read_layer(choose_layer(layers, c("polygon", "any"), arg), arg)
  if (!inherits(layer, "sf")) {
    abort(arg, "`", arg, "` must hold polygons, but it holds no geometry. Give a boundary file.")
  }
  layer
}

#' @param entry The result of `new_entry()`.
#' @param arg String: the argument's name.
#' @return A data frame of each layer's `source`, `driver`, `name` and `kind`.
#' @noRd
list_layers <- function(entry, arg) {
  need_package("sf", "Reading this kind of file")
  source <- if (!is.null(entry$member)) {
    paste0("/vsizip/", entry$path, "/", entry$member)
  } else {
    paste0(if (grepl("[.]gz$", entry$path, ignore.case = TRUE)) "/vsigzip/", entry$path)
  }
  # sf prints a line of its own when it fails.
  utils::capture.output(layers <- reading(entry$name, arg, suppressWarnings(sf::st_layers(source))))
  kinds <- vapply(layers$geomtype, function(type) {
    patterns <- c(polygon = "Polygon|Surface", point = "Point", line = "Line|Curve", any = "")
    if (is.na(type[1])) "table" else names(patterns)[vapply(patterns, grepl, TRUE, type[1])][1]
  }, "")
  each <- function(value) rep(value[1], length(kinds))
  data.frame(
    source = each(source), driver = each(layers$driver), name = layers$name, kind = unname(kinds)
  )
}

#' The only layer of the kinds wanted; or the only layer, for the caller to refuse
#'
#' @param layers The result of `list_layers()`.
#' @param kinds Character vector.
#' @param arg String: the argument's name.
#' @noRd
choose_layer <- function(layers, kinds, arg) {
  wanted <- if (any(layers$kind %in% kinds)) layers[layers$kind %in% kinds, ] else layers
  if (nrow(wanted) != 1) {
    abort(
      arg, "`", arg, "` has ", if (nrow(wanted) == 0) "no layers" else "several layers: ",
      if (nrow(wanted) > 0) quote_all(utils::head(wanted$name, 12)), ". Pass the one you mean, as ",
      "`sf::st_read(path, layer = )`."
    )
  }
  wanted
}

read_layer <- function(layer, arg) {
  with_gis(arg, reading(layer$source, arg, {
    # sf refuses a layer in which only some features have heights.
    on_failure(with_written_dates(read_gdal(layer$source, layer$name), layer), function(cause) {
      read_flattened(layer$source, layer$name)
    })
  }))
}

# GeoJSON has only text, and GDAL takes "16/04/23" in it for a day of 2016.
with_written_dates <- function(table, layer) {
  dated <- names(Filter(function(column) inherits(column, date_classes), as.list(table)))
  if (length(dated) > 0 && layer$driver == "GeoJSON") {
    written <- read_gdal(layer$source, layer$name, options = "DATE_AS_STRING=YES")
    is_iso <- function(name) all(grepl("^[0-9]{4}", written[[name]]) | is_blank(written[[name]]))
    for (name in Filter(Negate(is_iso), dated)) {
      table[[name]] <- written[[name]]
    }
  }
  table
}

as_region_layer <- function(regions) {
  layer <- as_layer(regions, "regions")
  if (inherits(layer, "sfc")) {
    layer <- sf::st_sf(geometry = layer)
  }
  if (!is_polygon_layer(layer)) {
    abort("regions", "`regions` must be <sf> polygons or a file, not ", describe_value(layer), ".")
  }
  layer
}
