#' Events that are recorded at the nearest named place
#'
#' A file that gives an event the coordinates of a town seldom means that it happened on that spot.
#' It means that this was the nearest place with a name. Street snap points, as in police.uk data,
#' work in the same way. `near_places()` says so, and is given as a `partition`. It is the default
#' where the repeats show that the places are names; see [set_snapping()].
#'
#' Each place gets a *catchment*: the ground that is nearer to it than to any other place, out to a
#' distance that is called its *reach*. An event may have happened anywhere in the catchment of its
#' place. Catchments never overlap.
#'
#' @section The default reach:
#' A file shows only the places that had events, and their catchments would swallow those of the
#' others. The number of places without events is estimated as \eqn{f_1 (f_1 - 1) / (f_2 + 1)},
#' where \eqn{f_1} places had one event and \eqn{f_2} had two (Chao, 1987, for geometric counts).
#' A place with one event then reaches as far as a disc with the mean area of all places. Around a
#' busier one fewer places were missed, so its reach grows as the fourth root of its events.
#'
#' The codes of GED, the GTD and ACLED limit the reach to 25 km, which is how far GED allows an
#' event to be from a place that it is "near". Without such a code, or if the pattern's unit is
#' unknown, the limit is 2.5 times the median distance from a pile to the next place, allowing for
#' the places that were missed. That keeps towns from claiming a desert. If you give `places`, none
#' was missed, and only a code limits the reach.
#'
#' An offset in `lambda`, such as the population, says better where events can be. A catchment then
#' grows until its share of the population is its share of the events, or it meets its neighbours.
#'
#' @section What is known within a catchment:
#' Only its total is. There, the map of [fit_field()] is half what the neighbours' totals suggest,
#' and half a fall with the distance from the place, which is steeper the more clustered the events
#' are. The events of a very large pile, beyond 100 and beyond 2% of all events, count as evenly
#' spread. Events are not always named after the nearest place, so the map is also blurred a little,
#' the more so the shorter `phi` is against a catchment. Expect no detail, and no sound estimate of
#' `phi`, much below a catchment's width.
#'
#' @param places All the places that an event could have been recorded at, such as a gazetteer or a
#'   master list of snap points: a `ppp`, `sf` points, or a file of them. By default they are the
#'   recorded places.
#' @param reach A number, in the unit of the events: how far from its place an event may be. It can
#'   be `Inf`. By default it is chosen as described below.
#' @return An object to give as `partition`, alone or in a list. Without a precision code it applies
#'   to all events that are in no other cell. With one, it applies to the codes for a settlement.
#' @references Chao, A. (1987) Estimating the population size for capture-recapture data with
#'   unequal catchability. *Biometrics* 43, 783-791.
#' @examples
#' X <- spatstat.data::bei
#' towns <- spatstat.random::runifpoint(600, X$window)
#' recorded <- snap_points(X, towns)
#' set_snapping(recorded, near_places())
#' coef(fit_snapped(recorded, near_places(towns)))
#' @export
near_places <- function(places = NULL, reach = NULL) {
  places <- as_layer(places, "places")
  if (!is.null(places) && !inherits(places, "ppp") && !is_point_layer(places)) {
    abort(
      "places", "`places` must be a <ppp>, <sf> points or a file of them, not ",
      describe_value(places), ". Give districts as `partition` itself."
    )
  }
  if (!is.null(reach) && !identical(reach, Inf)) {
    reach <- check_positive(reach, "reach")
  }
  structure(list(places = places, reach = reach), class = "spatmmc_near_places")
}

#' @export
print.spatmmc_near_places <- function(x, ...) {
  warn_of_dots(...)
  print_paragraphs(paste0(
    "Each event is in the catchment of its place, among ",
    if (is.null(x$places)) "those that are recorded" else "those that were given",
    ". The reach is ", if (is.null(x$reach)) "chosen from the data" else format_number(x$reach), "."
  ))
  invisible(x)
}

#' The fields of a partition, from `near_places()`
#'
#' @param asked The result of `near_places()`.
#' @inheritParams as_partition
#' @noRd
places_partition <- function(asked, window, events) {
  if (is.null(asked$places) && is.null(events)) {
    abort("partition", "`near_places()` has no recorded places to go by here. Give it `places`.")
  }
  listed <- if (!is.null(asked$places)) as_partition(asked$places, window)
  stated <- list(given_reach = asked$reach, is_listed = !is.null(listed))
  with_catchments(c(listed[c("sites", "xrange", "yrange")], stated), events, window)
}

#' Work out the catchments
#'
#' @param partition A partition of places, or just its `given_reach` and whether it `is_listed`.
#' @param events A list of `x` and `y`: those that are recorded at the places.
#' @param window An `owin`.
#' @param limit Number: the most that a default reach may be; `Inf` if the data are to say.
#' @return A partition. It has the `sites` and their frame, their `reaches`, the `spacing` of the
#'   places beyond those, and the number that are `unseen`.
#' @noRd
with_catchments <- function(partition, events, window, limit = Inf) {
  if (!partition$is_listed) {
    partition[c("xrange", "yrange")] <- lapply(list(window$xrange, window$yrange), as.double)
    named <- unchecked(prepare_pattern(new_pattern(coordinates_of(events), window), least = 1))
    found <- core(rs_infer_reaches(named$handle, limit))
    partition$sites <- found$sites[c("x", "y")]
    partition[c("reaches", "unseen")] <- found[c("reaches", "unseen")]
  }
  reaches <- if (!is.null(partition$given_reach)) partition$given_reach else
    if (partition$is_listed) limit else partition$reaches
  with_reaches(structure(partition, class = "spatmmc_partition"), reaches, window)
}

with_reaches <- function(partition, reaches, window) {
  partition$reaches <- rep_len(reaches, length(partition$sites$x))
  partition$spacing <- 1
  areas <- areas_in_window(partition, window)
  partition$mean_area <- mean(areas[areas > 0])
  partition$median_area <- stats::median(areas[areas > 0])
  partition$spacing <- sqrt(partition$mean_area)
  partition
}

areas_in_window <- function(partition, window) {
  nobody <- unchecked(prepare_pattern(new_pattern(list(x = double(), y = double()), window), 0))
  core(rs_cell_contents(nobody$handle, partition_for_core(partition)))$areas
}
