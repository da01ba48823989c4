# The covariates of a field's formula, on the pieces of its pixels.

# The `survey` of the pieces, the `frame` of all that a `formula` names on those, and the
# `covariates` that a fit must keep. The frame has what varies in time as `timed`.
read_ground <- function(formula, data, layers, pattern, snapping, eps, types) {
  calendar <- types$calendar
  layers <- Map(flattened_panel, layers, names(layers), MoreArgs = list(formula, calendar))
  zones <- find_zones(setdiff(all.vars(formula), names(data)), layers, pattern$window, formula)
  covariates <- find_covariates(formula, data)
  covariates <- covariates[!names(covariates) %in% names(zones$table)]
  covariates <- as_images(covariates, pattern$window, calendar)
  check_no_vectors(covariates, layers)
  check_no_na_tests(formula, zones$table)
  is_time <- !is.null(calendar) & names(covariates) == "t" &
    !vapply(covariates, could_be_covariate, TRUE)
  varies <- any(c("x", "y") %in% all.vars(formula), !vapply(covariates[!is_time], is.atomic, TRUE))
  survey <- survey_pieces(pattern, snapping, eps, zones, varies)
  if (is.null(calendar)) {
    frame <- piece_frame(formula, covariates, zones, survey, pattern)
    return(list(survey = survey, frame = frame, covariates = covariates))
  }
  check_pixel_periods(survey$pieces, calendar)
  check_no_marks(covariates, pattern$X)
  sources <- sources_on_pieces(covariates, survey, pattern, calendar)
  units <- replace(covariates, names(sources), list(function(x, y) seq_along(x)))
  frame <- piece_frame(formula, units, zones, survey, pattern)
  frame$sources <- c(sources, if (!is.null(zones)) attr(layers[[zones$layer]], "sources"))
  frame$constants <- c(frame$constants, date_comparisons())
  frame$timed <- read_timed(formula, frame, survey, pattern, calendar)
  frame$shares <- c(proportions(0.5 + table(types$values)))
  list(survey = survey, frame = frame, covariates = covariates[!is_time])
}

as_images <- function(values, window, calendar) {
  grids_as_images(with_series(values, window, calendar), window)
}

check_no_vectors <- function(covariates, layers) {
  rows <- unlist(lapply(layers, function(layer) if (inherits(layer, "sf")) nrow(layer)))
  # A shorter vector is more likely a constant, such as the breaks of cut().
  is_column <- function(x) is.atomic(x) && length(x) %in% rows[rows > 9]
  for (name in names(Filter(is_column, covariates))) {
    abort("data", "`", name, "` has a value for each polygon. Make it one of their columns.")
  }
}

check_no_na_tests <- function(formula, table) {
  for (name in names(Filter(anyNA, table))) {
    if (grepl(paste0("is.na(", name, ")"), deparse1(formula), fixed = TRUE)) {
      abort(
        "lambda", "`is.na(", name, ")` is never true, since a gap takes the nearest value. Give ",
        "those polygons a value instead, such as `Inf` for a treatment that never starts."
      )
    }
  }
}

check_no_marks <- function(covariates, X) {
  for (name in intersect(names(Filter(Negate(could_be_covariate), covariates)), names(X$marks))) {
    if (name != "t" && !is.atomic(covariates[[name]]) || is.null(covariates[[name]])) {
      abort(
        "lambda", "`", name, "` is a column of the events, but a covariate must be known where ",
        "there were none too. In a formula, time is `t`, the start of each period, as in ",
        "`treated * (t >= 2016)`; or the factor `period`."
      )
    }
  }
}

# As `covariate_frame()`, with a row for each piece. An offset that is each polygon's total must be
# spread over the polygon, by taking off the `log_areas`.
piece_frame <- function(formula, covariates, zones, survey, pattern) {
  places <- new_pattern(survey$places, pattern$window)
  uses <- variable_uses(formula)
  totals <- intersect(setdiff(uses$offset, uses$term), names(covariates))
  covariates[totals] <- lapply(covariates[totals], average_over, piece_side(survey))
  zone <- if (!is.null(zones)) close_slivers(survey$zone, places, survey$areas)
  columns <- lapply(zones$table, function(column) function(x, y) column[zone])
  frame <- covariate_frame(
    formula, c(covariates, columns), places, rep(TRUE, places$n), pattern$area
  )
  spread <- intersect(uses$offset, names(zones$table))
  frame$log_areas <- 0
  if (length(spread) > 0) {
    # A polygon with no total takes its neighbour's, and so its density.
    areas <- replace(survey$zone_areas, !stats::complete.cases(zones$table[spread]), NA)[zone]
    frame$log_areas <- log(from_nearest(areas, places))
  }
  frame
}

piece_side <- function(survey) {
  side_of(survey$pieces) / survey$pieces$division
}

# Population is so patchy that a sample of a fine grid would miss most of it.
average_over <- function(image, side) {
  if (!inherits(image, "im") || !is.numeric(image$v) || side < 2 * min(image$xstep, image$ystep)) {
    return(image)
  }
  # Each row joins the group, about `side` wide, that its centre is in.
  groups <- function(count, step) {
    ceiling((seq_len(count) - 0.5) / count * ceiling(count * step / side))
  }
  rows <- groups(nrow(image$v), image$ystep)
  columns <- groups(ncol(image$v), image$xstep)
  total <- function(values) t(rowsum(t(rowsum(values, rows, na.rm = TRUE)), columns))
  image$v[] <- (total(image$v + 0) / total(1 - is.na(image$v)))[rows, columns]
  image
}
