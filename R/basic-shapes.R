#' A window's outline as a plain list, which saved partitions and scenarios hold
#'
#' @param window An `owin`.
#' @noRd
as_shape <- function(window) {
  window <- unclass(window)
  switch(window$type,
    polygonal = list(rings = lapply(window$bdry, coordinates_of)),
    # The pixels can overhang the frame.
    mask = list(
      xrange = range(window$xcol) + c(-0.5, 0.5) * window$xstep,
      yrange = range(window$yrow) + c(-0.5, 0.5) * window$ystep,
      rows = nrow(window$m), pixels = window$m
    ),
    frame_of(window)
  )
}

coordinates_of <- function(points) {
  list(x = as.double(points$x), y = as.double(points$y))
}

as_xy_list <- function(xy) {
  list(x = unname(xy[, 1]), y = unname(xy[, 2]))
}

sides_of <- function(window) {
  window <- unclass(window)
  c(window$xrange[2] - window$xrange[1], window$yrange[2] - window$yrange[1])
}

frame_of <- function(window) {
  list(xrange = as.double(window$xrange), yrange = as.double(window$yrange))
}

new_pattern <- function(points, window) {
  spatstat.geom::ppp(points$x, points$y, window = window, check = FALSE)
}

frames_meet <- function(a, b) {
  meets <- function(a, b) a[1] < b[2] && b[1] < a[2]
  meets(a$xrange, b$xrange) && meets(a$yrange, b$yrange)
}

# One value for each of a list of `x` and `y`, which `match()` and `duplicated()` compare exactly.
place_keys <- function(points) {
  complex(real = points$x, imaginary = points$y)
}
