pixel_mask <- function(window, dimyx) {
  if (!is.null(dimyx)) {
    if (!is.numeric(dimyx) || !length(dimyx) %in% 1:2) {
      abort("dimyx", "`dimyx` must be one or two numbers, not ", describe_value(dimyx), ".")
    }
    dimyx <- vapply(rep_len(dimyx, 2), check_count, 0, "dimyx", limits$pixels, least = 2)
    if (prod(dimyx) > limits$pixels) {
      abort(
        "dimyx", "An image can have at most ", format_count(limits$pixels), " pixels, but ",
        "`dimyx` asks for ", format(prod(dimyx), big.mark = ","), ". Lower it."
      )
    }
  }
  mask <- spatstat.geom::as.mask(window, dimyx = dimyx)
  if (!any(mask$m)) {
    abort("dimyx", "No pixel centre falls inside so thin a window. Raise `dimyx`.")
  }
  mask
}

pixel_centres <- function(mask) {
  list(x = rep(mask$xcol, colSums(mask$m)), y = rep(mask$yrow, ncol(mask$m))[mask$m])
}

fill_mask <- function(mask, values) {
  pixels <- array(NA_real_, dim(mask$m))
  pixels[mask$m] <- values
  spatstat.geom::im(pixels, mask$xcol, mask$yrow, unitname = unitname(mask))
}

# spatstat's `integral()` is in one package or another, depending on its version.
image_integral <- function(image) {
  sum(image$v, na.rm = TRUE) * image$xstep * image$ystep
}

square_pixels <- function(window, across) {
  sides <- rev(sides_of(window))
  pixel_mask(window, pmax(2, round(across * sides / sqrt(prod(sides)))))
}

#' Read an image at the nearest pixel
#'
#' A point near the boundary can fall in a pixel that is NA only because its centre is outside
#' the window. Such a point takes the nearest valid pixel, if there is one close by.
#'
#' @param image An `im`.
#' @param at A list of `x` and `y`.
#' @param window An `owin`.
#' @param pixel Number: the width of the ragged edge.
#' @noRd
read_image <- function(image, at, window, pixel = max(image$xstep, image$ystep)) {
  values <- image[at, drop = FALSE]
  lost <- which(is.na(values))
  if (length(lost) == 0 || all(is.na(image$v))) {
    return(values)
  }
  strays <- new_pattern(lapply(at, `[`, lost), window)
  is_marginal <- spatstat.geom::bdist.points(strays) <= 1.5 * pixel
  valid <- which(!is.na(image$v), arr.ind = TRUE)
  centres <- spatstat.geom::ppp(
    image$xcol[valid[, 2]], image$yrow[valid[, 1]], image$xrange, image$yrange, check = FALSE
  )
  nearest <- spatstat.geom::nncross(strays, centres, what = "dist")
  is_close <- is_marginal & nearest <= 3 * pixel
  source <- spatstat.geom::nncross(strays[is_close], centres, what = "which")
  values[lost[is_close]] <- image$v[valid[source, , drop = FALSE]]
  values
}
