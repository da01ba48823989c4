#' Guess how the events were snapped
#'
#' `infer_partition()` guesses the cells that events were snapped to. Use it when many events share
#' their coordinates and the source does not say why. Give the result to [set_snapping()] as its
#' `partition`. If you know the districts that the source used, give those instead.
#'
#' The function looks at the *piles*, which are the locations that have more than one event. It
#' first checks whether the piles lie on a regular grid, or *lattice*, as they do when coordinates
#' were rounded. It looks for a lattice in the pattern's own coordinates. If [read_events()]
#' recorded a projection, it also looks for one in longitude and latitude.
#'
#' A lattice is accepted if it meets three conditions.
#'
#' * At least three quarters of the piles lie on the lattice, to within 2% of its spacing.
#' * The lattice is coarse enough that neighbouring nodes are occupied.
#' * The alignment is unlikely to be due to chance. If \eqn{m} lines of the lattice are occupied
#'   along one axis, the probability of a chance alignment on that axis is taken to be \eqn{\min(1,
#'   3 \times 0.04^{m - 2})}{min(1, 3 * 0.04^(m - 2))}. The product of these probabilities for the
#'   two axes must be below 0.01.
#'
#' If no lattice is found, the function proposes the Dirichlet (Voronoi) cells of the piles. The
#' cell of a pile is the area that is nearer to that pile than to any other. These cells are only a
#' guess. A location to which fewer than two events were snapped is not a pile, so the cells around
#' it come out too large.
#'
#' @inheritParams snap_points
#' @return A list that prints what was found. Its elements include:
#'   * `kind`: `"lattice"` for a lattice in the pattern's coordinates, `"degrees"` for a lattice in
#'     longitude and latitude, `"dirichlet"` for the cells of the piles, or `"none"` if there are no
#'     duplicates.
#'   * `side`: the spacing of a lattice along x and along y, in the unit of `X` or in degrees.
#'   * `share`: the share of the piles that lie on that lattice.
#'   * `confidence`: how sure the guess is: `"high"`, `"moderate"` or `"low"`.
#'   * `delta`: the distance below which [mmc()] would ignore pairs of events, by the rule of
#'     [delta_thirds()] for these cells.
#' @inherit spatmmc-package references
#' @examples
#' # These addresses were rounded to 0.1 km.
#' found <- infer_partition(spatstat.data::chorley)
#' found
#' X <- set_snapping(spatstat.data::chorley, found)
#' mmc(X)
#' # These trees have no duplicates.
#' infer_partition(spatstat.data::bei)
#' @export
infer_partition <- function(X) {
  pattern <- prepare_pattern(X)
  is_pile <- pattern$counts > 1
  places <- do.call(cbind, coordinates_of(pattern$X))[is_first_at_location(pattern), ]
  # A few piles are too few to show a lattice, but then every event may have been rounded.
  samples <- c(if (any(is_pile)) list(places[is_pile, , drop = FALSE]), list(places))
  lattices <- unlist(lapply(samples, find_lattices, pattern$window), recursive = FALSE)
  lattice <- Find(function(lattice) lattice$crowding >= 0.1, lattices)
  found <- if (!any(is_pile)) {
    list(kind = "none", confidence = "high", rounding = lattices[1][[1]])
  } else if (!is.null(lattice)) {
    list(
      kind = lattice$kind, side = lattice$step, share = lattice$share,
      adjacency = lattice$adjacency,
      confidence = if (lattice$share >= 0.9 && lattice$chance < 1e-6) "high" else "moderate",
      partition = lattice_cells(lattice, places, pattern$window)
    )
  } else {
    piles <- new_pattern(as_xy_list(places[is_pile, , drop = FALSE]), pattern$window)
    list(kind = "dirichlet", confidence = "low", partition = as_partition(piles, pattern$window))
  }
  found$delta <- rule_of_thirds(c(found$partition$mean_area, 0)[1])
  structure(
    c(found, list(piles = sum(is_pile), unit = unit_label(pattern$X))),
    class = "spatmmc_inferred"
  )
}

#' @param places Matrix of distinct planar locations.
#' @param window An `owin`.
#' @return A list of the lattices found, each with functions to and from its own coordinates.
#' @noRd
find_lattices <- function(places, window) {
  systems <- list(list(kind = "lattice", from_plane = identity, to_plane = identity))
  projection <- projection_of(window)
  if (!is.null(projection)) {
    need_package("sf", "Looking for rounding in degrees")
    systems[[2]] <- list(
      kind = "degrees",
      from_plane = function(xy) transform_xy(xy / projection$scale, projection$wkt, 4326),
      to_plane = function(xy) project_xy(xy, 4326, projection)
    )
  }
  lattices <- lapply(systems, function(system) {
    found <- core(rs_detect_rounding(points_for_core(as_xy_list(system$from_plane(places)))))
    c(system, found[c("step", "node", "share", "chance", "crowding", "adjacency")])
  })
  Filter(function(lattice) !is.null(lattice$step), lattices)
}

# Cells that are not planar squares are the Dirichlet cells of the nodes.
lattice_cells <- function(lattice, places, window) {
  step <- lattice$step
  if (lattice$kind == "lattice" && abs(step[1] / step[2] - 1) < 1e-4) {
    cells <- as_partition(mean(step), window)
    cells$origin <- lattice$node - step / 2
    return(cells)
  }
  to_index <- function(xy) round(t((t(lattice$from_plane(xy)) - lattice$node) / step))
  to_place <- function(index) lattice$to_plane(t(t(index) * step + lattice$node))
  occupied <- to_index(places)
  span <- apply(to_index(do.call(cbind, spatstat.geom::vertices(window))), 2, range)
  index <- if (prod(span[2, ] - span[1, ] + 1) <= 3e5) {
    as.matrix(expand.grid(span[1, 1]:span[2, 1], span[1, 2]:span[2, 2]))
  } else {
    # Too many to list: only the cells near events matter.
    around <- outer(-2:2, 1i * -2:2, "+")
    nodes <- unique(c(outer(occupied[, 1] + 1i * occupied[, 2], c(around), "+")))
    cbind(Re(nodes), Im(nodes))
  }
  sites <- to_place(index)
  middle <- apply(occupied, 2, stats::median)
  corners <- to_place(rbind(middle, middle + c(1, 0), middle + c(0, 1)))
  structure(
    list(
      sites = as_xy_list(unname(sites)), xrange = range(sites[, 1], window$xrange),
      yrange = range(sites[, 2], window$yrange),
      mean_area = abs(det(corners[2:3, ] - corners[c(1, 1), ])), is_regular = TRUE
    ),
    class = "spatmmc_partition"
  )
}

#' @export
print.spatmmc_inferred <- function(x, ...) {
  warn_of_dots(...)
  describe_step <- function(step, kind) {
    unit <- if (kind == "degrees") "degrees" else x$unit
    trimws(paste(paste(unique(format_number(step)), collapse = " by "), unit))
  }
  writeLines(strwrap(switch(x$kind,
    none = paste0(
      "No snapping that matters: no two events share a location.",
      if (!is.null(x$rounding)) {
        paste0(" Coordinates are rounded to ", describe_step(x$rounding$step, x$rounding$kind), ".")
      },
      " `describe_duplicates()` shows whether piles were jittered apart."
    ),
    dirichlet = paste0(
      "No lattice explains the duplicates. Proposing the Dirichlet cells of the ",
      count_of(x$piles, "pile"), ". These are a guess, and too large where events are sparse: ",
      "use the real districts if you can, and check `delta_profile()`."
    ),
    paste0(
      "Locations were rounded to a lattice of ", describe_step(x$side, x$kind), ", which holds ",
      format_percent(x$share), " of the piles."
    )
  )))
  print_rows(c(Confidence = x$confidence, delta = with_unit(x$delta, x$unit)))
  invisible(x)
}
