lattice_partition <- function(side, window) {
  if (!is.null(window) && side < 1e-12 * max(abs(c(window$xrange, window$yrange)))) {
    abort("partition", "Cells of side ", side, " are below the coordinates' precision. Raise it.")
  }
  list(side = side, origin = as.double(c(window$xrange[1], window$yrange[1])), mean_area = side^2)
}

site_partition <- function(sites, window) {
  check_window(sites$window, "The window of `partition`")
  from <- projection_of(sites$window)
  to <- projection_of(window)
  is_same <- identical(from[c("wkt", "scale")], to[c("wkt", "scale")])
  if (!is.null(from) && !is.null(to) && !is_same) {
    return(layer_sites(to_sf(sites), window))
  }
  check_overlap(sites$window, window)
  if (length(sites$x) == 0) {
    abort("partition", "`partition` has no snap points. Give at least one.")
  }
  sites <- unchecked(prepare_pattern(sites, least = 1))
  distinct <- is_first_at_location(sites)
  list(
    sites = lapply(coordinates_of(sites$X), `[`, distinct),
    xrange = as.double(range(sites$window$xrange, window$xrange)),
    yrange = as.double(range(sites$window$yrange, window$yrange)),
    mean_area = sites$area / sum(distinct)
  )
}

layer_sites <- function(layer, window) {
  if (is.null(window)) {
    abort("partition", "Snap points have no cell areas without a window. Give the pattern as `X`.")
  }
  sites <- layer_events(layer, "partition")
  if (!any(is.finite(rowSums(sites$xy)))) {
    abort("partition", "`partition` has no snap points. Give at least one.")
  }
  sites$xy <- points_in_plane(sites, window, "partition")
  inside <- sites$xy[window_covers(window, sites$xy), , drop = FALSE]
  if (nrow(inside) == 0) {
    abort_no_overlap()
  }
  site_partition(new_pattern(as_xy_list(inside), window), window)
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
    lapply(unname(spatstat.geom::tiles(tess)), as_shape)
  }
  cells <- cells[areas > 0]
  areas <- areas[areas > 0]
  list(cells = cells, areas = areas, mean_area = mean(areas), median_area = stats::median(areas))
}

region_partition <- function(layer, window) {
  features <- read_regions(layer, "partition")
  regions <- regions_in_plane(features, window, "partition")
  boxes <- lapply(regions, frame_of_regions)
  if (!is.null(window)) {
    check_overlap(frame_of_regions(regions), window)
    regions <- regions[vapply(boxes, frames_meet, TRUE, window)]
  }
  if (length(regions) == 0) {
    abort_no_overlap()
  }
  areas <- as.numeric(sf::st_area(regions))
  # A neighbouring country's districts say nothing about snapping in this one.
  is_counted <- if (!is.null(window)) {
    window_covers(window, sf::st_coordinates(sf::st_point_on_surface(regions)))
  }
  if (!any(is_counted)) {
    is_counted <- TRUE
  }
  partition <- list(
    cells = lapply(regions, function(region) list(rings = rings_of(region))), areas = areas,
    mean_area = mean(areas[is_counted]), median_area = stats::median(areas[is_counted])
  )
  labels <- if (inherits(layer, "sf") && !is.null(window)) text_columns(layer)
  if (length(labels) > 0) {
    partition$labels <- lapply(labels, `[`, source_rows(regions, features, window))
  }
  partition
}

#' Which feature each region came from, since those far away or without area were left out
#'
#' @param regions A planar `sfc`, in the coordinates of `window`.
#' @param features The result of `read_regions()`.
#' @param window An `owin`.
#' @noRd
source_rows <- function(regions, features, window) {
  if (length(regions) == length(features)) {
    return(seq_along(features))
  }
  shapes <- in_silence(features_in_plane(features, window, "partition"))
  holders <- sf::st_intersects(sf::st_point_on_surface(regions), shapes)
  areas <- sf::st_area(shapes)
  most_alike <- function(rows, area) rows[which.min(abs(areas[rows] - area))][1]
  unlist(Map(most_alike, holders, sf::st_area(regions)))
}

check_overlap <- function(frame, window) {
  if (!is.null(window) && !frames_meet(frame, window)) {
    abort_no_overlap()
  }
}
