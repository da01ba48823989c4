# Everything that is asked of PROJ about a coordinate system.

check_crs <- function(crs, arg) {
  need_package("sf", "A coordinate system")
  known <- on_failure(suppressWarnings(sf::st_crs(crs)), function(cause) NA)
  if (is.na(known) || !crs_kind(known) %in% c("geographic", "projected")) {
    abort(
      arg, "`", arg, "` must be a coordinate system for a map, such as the EPSG code 4326, not ",
      if (is.na(known)) describe_value(crs) else known$Name, "."
    )
  }
  known
}

#' @param crs A `crs`.
#' @return `"geographic"`, `"projected"`, `"geocentric"`, or `"none"` if it does not place
#'   coordinates on the globe.
#' @noRd
crs_kind <- function(crs) {
  # "Undefined" is the GeoPackage standard's name for no system.
  if (is.na(crs) || grepl("^undefined", crs$Name, ignore.case = TRUE)) {
    return("none")
  }
  if (isTRUE(crs$IsGeographic)) {
    return("geographic")
  }
  method <- suppressWarnings(crs$proj)
  if (is.null(method)) "none" else if (method == "geocent") "geocentric" else "projected"
}

#' The coordinate system of a layer, or `NULL` if it has none that can be used
#'
#' @param crs Anything that `sf::st_crs()` takes.
#' @param xy Matrix: the layer's coordinates, or the corners of their box.
#' @param arg String: the argument's name.
#' @noRd
usable_crs <- function(crs, xy, arg) {
  crs <- sf::st_crs(crs)
  kind <- crs_kind(crs)
  if (kind == "geocentric") {
    abort(arg, "`", arg, "` has geocentric coordinates. Apply `sf::st_transform(, 4326)` first.")
  }
  # GeoJSON claims to be in degrees unless it says otherwise, whatever it holds.
  is_mislabelled <- kind == "geographic" && isTRUE(mean(abs(xy) > 720, na.rm = TRUE) >= 0.5)
  if (kind != "none" && !is_mislabelled) crs
}

# NULL where there is none. Regions have been through `usable_crs()` when they were read.
crs_of <- function(regions) {
  if (!is.null(regions) && !is.na(sf::st_crs(regions))) sf::st_crs(regions)
}

is_geographic <- function(crs) {
  !is.null(crs) && isTRUE(crs$IsGeographic)
}

could_be_degrees <- function(xy) {
  xy[, 1] >= -180 - 1e-9 & xy[, 1] <= 360 & abs(xy[, 2]) <= 90 + 1e-9
}

km_per_unit <- function(crs) {
  # Each question to PROJ takes milliseconds, and nearly every system is in metres.
  unit <- crs$units
  if (identical(unit, "m")) {
    return(1 / 1000)
  }
  units <- sf::sf_proj_info("units")
  c(crs$to_meter, units$to_meter[units$id %in% unit], 1)[1] / 1000
}

#' @param xy A matrix of two columns.
#' @param from,to Anything that `sf::st_crs()` takes.
#' @return A matrix, not finite where a point cannot be transformed.
#' @noRd
transform_xy <- function(xy, from, to) {
  from <- sf::st_crs(from)
  to <- sf::st_crs(to)
  if (from == to || nrow(xy) == 0) {
    return(xy)
  }
  # Where there is no transformation, `sf_project()` would crash R.
  probe <- sf::st_sfc(sf::st_point(c(0, 0)), crs = from)
  on_failure(suppressWarnings(sf::st_transform(probe, to)), function(cause) {
    abort(
      "crs", "There is no transformation from ", from$Name, " to ", to$Name, ". Correct the ",
      "coordinate system with `sf::st_set_crs()`."
    )
  })
  sf::sf_project(from, to, xy, keep = TRUE, warn = FALSE, authority_compliant = FALSE)
}

#' Give the errors and warnings of GDAL, GEOS and PROJ our classes
#'
#' @param arg String: the argument at fault.
#' @param expr Code to evaluate.
#' @noRd
with_gis <- function(arg, expr) {
  complaints <- character()
  value <- withCallingHandlers(
    on_failure(expr, function(cause) {
      if (inherits(cause, "spatmmc_error")) {
        stop(cause)
      }
      abort(
        arg, "The geometry of `", arg, "` cannot be used (", trimws(conditionMessage(cause)), "). ",
        "Check its coordinates and its coordinate system, or mend it with `sf::st_make_valid()`."
      )
    }),
    warning = function(cause) {
      if (!inherits(cause, "spatmmc_warning")) {
        complaints <<- c(complaints, trimws(conditionMessage(cause)))
        invokeRestart("muffleWarning")
      }
    }
  )
  # Open rings are closed when they are read.
  complaints <- grep("Non closed ring", complaints, fixed = TRUE, value = TRUE, invert = TRUE)
  if (length(complaints) > 0) {
    warn("geometry", "`", arg, "` may be damaged (", complaints[1], "). Plot it to check.")
  }
  value
}
