check_file <- function(path, arg) {
  if (!file.exists(check_string(path, arg))) {
    abort(arg, "`", arg, "` names a file that does not exist: ", describe_value(path), ".")
  }
  normalizePath(path)
}

read_with_sf <- function(path, arg) {
  source <- if (grepl("[.]zip$", path, ignore.case = TRUE)) {
    paste0("/vsizip/", path, "/", archive_member(path, "[.](shp|gpkg|geojson|json|kml)$", arg))
  } else if (grepl("[.]gz$", path, ignore.case = TRUE)) {
    paste0("/vsigzip/", path)
  } else {
    path
  }
  reading(path, arg, {
    layers <- sf::st_layers(source)$name
    if (length(layers) > 1) {
      abort(
        arg, "`", arg, "` has several layers: ", quote_all(layers), ". Pass the one you mean, as ",
        "`sf::read_sf(path, layer = )`."
      )
    }
    sf::read_sf(source)
  })
}

archive_member <- function(path, pattern, arg, fallback = pattern) {
  members <- reading(path, arg, utils::unzip(path, list = TRUE)$Name)
  members <- members[!grepl("(^|/)(__MACOSX|[.])|/$", members)]
  found <- grep(pattern, members, ignore.case = TRUE, value = TRUE)
  if (length(found) == 0) {
    found <- grep(fallback, members, ignore.case = TRUE, value = TRUE)
  }
  if (length(found) != 1) {
    abort(
      arg, "The archive `", arg, "` must hold exactly one file of data, but it holds ",
      quote_all(utils::head(if (length(found) > 0) found else members, 8)),
      ". Unzip it, and give the file you mean."
    )
  }
  found
}

# Gives a reader's own errors our class.
reading <- function(path, arg, expr) {
  on_failure(expr, function(cause) {
    if (inherits(cause, "spatmmc_error")) {
      stop(cause)
    }
    abort(arg, "`", arg, "` (", basename(path), ") could not be read: ", conditionMessage(cause))
  })
}
