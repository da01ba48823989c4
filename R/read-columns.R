coordinate_words <- c(
  longitude = "lon", long = "lon", lon = "lon", lng = "lon", decimallongitude = "lon",
  decimallon = "lon", decimallat = "lat",
  latitude = "lat", lat = "lat", decimallatitude = "lat",
  easting = "easting", northing = "northing", x = "x", y = "y"
)

coordinate_partners <- c(lon = "lat", easting = "northing", x = "y")

#' What each column's name says
#'
#' @param names Character vector.
#' @return A list of `role`, such as "lat" or `NA`, and `stem`, the rest of the name.
#' @noRd
coordinate_role <- function(names) {
  words <- strsplit(trim(gsub("[^a-z0-9]+", " ", tolower(names))), " ")
  at <- vapply(words, function(words) match(TRUE, words %in% names(coordinate_words)), 0L)
  role <- unname(coordinate_words[as.character(Map(`[`, words, at))])
  units <- c("deg", "degrees", "decimal", "dd", "wgs84", "n", "e", "m", "km")
  stem <- mapply(function(words, at) paste(setdiff(words[-at], units), collapse = " "), words, at)
  # merge() leaves names such as "id.x" and "id.y".
  role[role %in% c("x", "y") & !grepl("^(|coord.*|point|utm)$", stem)] <- NA
  list(role = role, stem = as.character(stem))
}

#' Every pair of columns that could be the coordinates
#'
#' @param names Character vector of column names.
#' @param coords What the user gave.
#' @return A matrix with a row of two column numbers for each.
#' @noRd
coordinate_pairs <- function(names, coords) {
  is_pair <- if (is.null(coords)) {
    columns <- coordinate_role(names)
    outer(coordinate_partners[columns$role], columns$role, "==") &
      outer(columns$stem, columns$stem, "==")
  } else {
    is_named <- function(name) seq_along(names) %in% matching_columns(name, names)
    outer(is_named(coords[1]), is_named(coords[2]), "&") & !diag(length(names))
  }
  unname(which(is_pair, arr.ind = TRUE))
}

#' The columns that a name stands for: as written, in any case, or as a shapefile shortens it
#'
#' GDAL cuts a name to ten bytes. sf instead abbreviates all names, to seven letters or five.
#'
#' @param name String.
#' @param names Character vector.
#' @param plain A function that reduces a name to what is compared.
#' @noRd
matching_columns <- function(name, names, plain = function(text) tolower(trim(text))) {
  if (name %in% names) {
    return(which(names == name))
  }
  short <- suppressWarnings(c(abbreviate(name, 7), abbreviate(name, 5)))
  plain_names <- plain(names)
  forms <- plain(c(name, substr(name, 1, 10), short))
  which(plain_names %in% utils::head(intersect(forms, plain_names), 1))
}

find_coordinates <- function(names, coords) {
  pairs <- coordinate_pairs(names, coords)
  if (nrow(pairs) == 0) {
    abort_no_coordinates(names, coords)
  }
  if (nrow(pairs) > 1) {
    abort(
      "coords", "More than one pair of columns could be the coordinates: ",
      paste0("(", names[pairs[, 1]], ", ", names[pairs[, 2]], ")", collapse = " and "), ". ",
      if (anyDuplicated(names[unique(c(pairs))])) "Rename the repeated columns." else
        "Choose one with `coords`."
    )
  }
  pairs[1, ]
}

abort_no_coordinates <- function(names, coords) {
  abort(
    c("coords", "no_events"),
    if (is.null(coords)) "No columns look like coordinates" else
      paste("`coords` must name two different columns, not", quote_all(coords)),
    ". The columns are ", quote_all(strtrim(utils::head(names, 25), 30)),
    if (length(names) > 25) " and more", ". Name them with `coords = c(longitude, latitude)`."
  )
}

#' The first of some rows that names the coordinates
#'
#' @param rows List of character vectors.
#' @param coords What the user gave.
#' @return Its index, or `NA`.
#' @noRd
find_header <- function(rows, coords) {
  Position(function(row) length(row) > 1 && nrow(coordinate_pairs(row, coords)) > 0, rows)
}

#' @param values A column.
#' @param name String: its name.
#' @param is_degrees Logical: if so, a comma cannot separate thousands.
#' @noRd
parse_coordinates <- function(values, name, is_degrees) {
  if (is.numeric(values)) {
    return(as.double(values))
  }
  text <- as.character(values)
  as_number <- function(text) suppressWarnings(as.numeric(text))
  numbers <- as_number(text)
  odd <- which(is.na(numbers) & !is_blank(text))
  cleaned <- sub("\u2212", "-", gsub("^'|\u00b0$", "", trim(text[odd])), fixed = TRUE)
  with_comma <- grep(",", cleaned, fixed = TRUE, value = TRUE)
  if (!is_degrees && length(with_comma) > 0 && all(grepl("^-?[0-9]{1,3},[0-9]{3}$", with_comma))) {
    abort(
      "coords", "In column `", name, "`, the comma in ", describe_value(with_comma[1]), " could ",
      "mark decimals or thousands. Save the file with decimal points and no thousands separator."
    )
  }
  numbers[odd] <- as_number(sub(",", ".", cleaned, fixed = TRUE))
  bad <- odd[is.na(numbers[odd]) & !is_missing_text(cleaned)]
  if (length(bad) > 0) {
    abort(
      c("coords", if (all(is.na(numbers))) "no_events"),
      "Column `", name, "` must hold decimal numbers, but it has text in ",
      count_of(length(bad), "row"), "; the first is ", describe_value(text[bad[1]]),
      " in data row ", bad[1], ". Correct those cells, or empty them."
    )
  }
  numbers
}
