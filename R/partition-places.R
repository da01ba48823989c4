#' Events that are recorded at the nearest named place
#'
#' @description
#' When a file gives an event the coordinates of a town, the event seldom happened on that exact
#' spot. The town was just the nearest place with a name. Street snap points, as in police.uk data,
#' work in the same way. `near_places()` tells [set_snapping()] that events were located like this.
#'
#' You often do not need to call it, because `set_snapping()` assumes named places when many events
#' share their coordinates. Call it to make that assumption yourself, to supply the full list of
#' places, or to set how far from its place an event may be.
#'
#' ```r
#' set_snapping(X, near_places())                   # the places are the recorded ones
#' set_snapping(X, near_places(towns, reach = 10))  # a gazetteer, and at most 10 km
#' set_snapping(X, list(districts, near_places()))  # some events are at district centres
#' ```
#'
#' Each place gets a *catchment*: the area that is nearer to that place than to any other (its
#' Voronoi cell), out to a distance called the *reach*. An event may have happened anywhere in the
#' catchment of its place. Catchments never overlap.
#'
#' @section The default reach:
#' A file of events shows only the places that had an event. Without a limit on the reach, their
#' catchments would swallow the area that belongs to the places without events. So the number of
#' places without events is estimated, as \eqn{f_1 (f_1 - 1) / (f_2 + 1)}. Here \eqn{f_1} is the
#' number of places with exactly one event, and \eqn{f_2} is the number with exactly two. This is
#' the estimator of Chao (1987), in its form for geometric counts.
#'
#' Dividing the window among all places, with and without events, gives the mean area of a place.
#' The reach of a place with one event is the radius of a disc with that area. Fewer places are
#' likely to be missing around a busy place, so the reach grows with the fourth root of the place's
#' number of events.
#'
#' The default reach has an upper limit, which keeps a town from claiming a whole desert.
#'
#' * If the events have a precision code from GED, the GTD or ACLED, the limit is 25 km. That is how
#'   far GED allows an event to be from a place that the event is said to be "near".
#' * If there is no such code, or if the unit of the coordinates is unknown, the limit is 2.5 times
#'   the median distance from a place with several events to the next place. That distance is
#'   adjusted for the places without events.
#' * If you give `places`, no place is missing. Only the limit of 25 km for a precision code then
#'   applies.
#'
#' An offset in the formula of [fit_field()], such as the population, is a better guide to where
#' events can happen. With an offset, each catchment grows until its share of the population equals
#' its share of the events, or until it meets its neighbours. It can then reach far beyond the limit
#' above, so the printed fit may give a longer distance than [set_snapping()] did. Report the
#' distance that the fit prints.
#'
#' @section What is known within a catchment:
#' The data give only the total number of events in each catchment. Do not expect the map to have
#' real detail, or the range `phi` to be estimated well, at distances much below the width of a
#' catchment. `vignette("methods")` says which `phi` to report, and `vignette("field")` tests such
#' maps against true locations.
#'
#' Within a catchment, the map of [fit_field()] rests on an assumption. It is an equal mix of two
#' shapes. The first shape is the one that the totals of the neighbouring catchments suggest. The
#' second shape falls with the distance from the place, and falls more steeply if the events are
#' strongly clustered. At a very busy place, the events beyond the first 100, or beyond 2% of all
#' events if that is more, are spread over the catchment in proportion to the covariates and the
#' offset alone, or evenly if there are none.
#'
#' Events are not always named after the nearest place, so the map is also blurred a little. The
#' blur is stronger if `phi` is short compared with the width of a catchment.
#'
#' @param places A point pattern (`ppp`), `sf` points, or the path of a file of points: all the
#'   places at which an event could have been recorded. Examples are a gazetteer, or a master list
#'   of snap points. The default is the distinct recorded locations of the events.
#' @param reach A number: how far from its place an event may be, in the unit of the events'
#'   coordinates. That unit is km after [read_events()]. It can be `Inf`. By default it is chosen
#'   from the data; see the section "The default reach".
#' @return An object to give as the `partition` of [set_snapping()], alone or in a list. If the
#'   events have no precision code, it applies to all events that were not snapped to another
#'   partition. If they have a precision code, it applies to the codes that mean a town or a finer
#'   place.
#' @references Chao, A. (1987) Estimating the population size for capture-recapture data with
#'   unequal catchability. *Biometrics* 43, 783-791.
#' @examples
#' # Record each tree at the nearest of 600 random "towns".
#' X <- spatstat.data::bei
#' towns <- spatstat.random::runifpoint(600, X$window)
#' recorded <- snap_points(X, towns)
#' # Without the list of towns, the catchments are estimated from the events.
#' set_snapping(recorded, near_places())
#' # With the list, they are known.
#' coef(fit_snapped(set_snapping(recorded, near_places(towns))))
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
