#' Any form of partition, in the coordinates of a window
#'
#' @param partition What the user gave.
#' @param window An `owin`, or `NULL` if only the areas are needed.
#' @return A list of class `spatmmc_partition`, which saved fits hold. It has `mean_area`, the
#'   cells' `areas` if they are listed, and one of: `side` and `origin`; `sites` with their frame;
#'   or `cells`, each as from `window_for_core()`.
#' @noRd
as_partition <- function(partition, window = NULL) {
  if (missing(partition)) {
    abort("partition", "`partition` is missing. Give the cells within which events are snapped.")
  }
  if (inherits(partition, "spatmmc_partition")) {
    return(partition)
  }
  fields <- if (is.numeric(partition)) {
    lattice_partition(check_positive(partition, "partition"), window)
  } else if (inherits(partition, "ppp")) {
    site_partition(partition, window)
  } else if (inherits(partition, "tess")) {
    check_overlap(partition$window, window)
    tess_partition(partition)
  } else if (is_regions(partition)) {
    region_partition(partition, window)
  } else {
    abort(
      "partition", "`partition` must be a cell's side, a <tess>, <sf> polygons or a file of them, ",
      "or a <ppp> of snap points, not ", describe_value(partition), "."
    )
  }
  if (is.null(fields$mean_area)) {
    fields$mean_area <- mean(fields$areas)
  }
  structure(fields, class = "spatmmc_partition")
}

lattice_partition <- function(side, window) {
  if (!is.null(window) && side < 1e-12 * max(abs(c(window$xrange, window$yrange)))) {
    abort("partition", "Cells of side ", side, " are below the coordinates' precision. Raise it.")
  }
  list(side = side, origin = as.double(c(window$xrange[1], window$yrange[1])), mean_area = side^2)
}

site_partition <- function(sites, window) {
  check_overlap(sites$window, window)
  sites <- prepare_pattern(sites, least = 1)
  distinct <- is_first_at_location(sites)
  list(
    sites = lapply(points_for_core(sites$X), `[`, distinct),
    xrange = as.double(range(sites$window$xrange, window$xrange)),
    yrange = as.double(range(sites$window$yrange, window$yrange)),
    mean_area = sites$area / sum(distinct)
  )
}

tess_partition <- function(tess) {
  areas <- unname(spatstat.geom::tile.areas(tess))
  cells <- if (tess$type == "rect") {
    # Far quicker than tiles(), and in the same order: by rows from the top.
    at <- expand.grid(x = seq_along(tess$xgrid[-1]), y = rev(seq_along(tess$ygrid[-1])))
    Map(function(x, y) {
      frame_of(list(xrange = tess$xgrid[x + 0:1], yrange = tess$ygrid[y + 0:1]))
    }, at$x, at$y)
  } else {
    lapply(unname(spatstat.geom::tiles(tess)), window_for_core)
  }
  list(cells = cells[areas > 0], areas = areas[areas > 0])
}

region_partition <- function(regions, window) {
  regions <- regions_in_plane(read_regions(regions, "partition"), window, "partition")
  boxes <- lapply(regions, function(region) frame_of_box(sf::st_bbox(region)))
  if (!is.null(window)) {
    check_overlap(frame_of_box(sf::st_bbox(regions)), window)
    regions <- regions[vapply(boxes, frames_meet, TRUE, window)]
  }
  areas <- as.numeric(sf::st_area(regions))
  # A neighbouring country's districts say nothing about snapping in this one.
  is_within <- if (!is.null(window) && length(regions) > 0) {
    inner <- sf::st_coordinates(sf::st_point_on_surface(regions))
    spatstat.geom::inside.owin(inner[, 1], inner[, 2], window)
  }
  if (length(regions) == 0) {
    abort_no_overlap()
  }
  list(
    cells = lapply(regions, function(region) list(rings = rings_of(region))), areas = areas,
    mean_area = mean(if (any(is_within)) areas[is_within] else areas)
  )
}

frames_meet <- function(a, b) {
  meets <- function(a, b) a[1] < b[2] && b[1] < a[2]
  meets(a$xrange, b$xrange) && meets(a$yrange, b$yrange)
}

check_overlap <- function(frame, window) {
  if (!is.null(window) && !frames_meet(frame, window)) {
    abort_no_overlap()
  }
}

abort_no_overlap <- function() {
  abort(
    "partition", "`partition` does not overlap the window. Put both in the same coordinate ",
    "system and unit."
  )
}
