# Which classes of events are recorded at named places, and not where they happened.
#
# A snapping from `classify()` lists them apart, as `named`: their `classes`, and the `partition`
# that they share. A `radius` that is given later can then still make them exact.

# The share of extra copies from which places count as names. A code that means a settlement, or a
# radius, already says that they may be.
naming_shares <- c(stated = 0.15, unstated = 1 / 3)
least_copies <- 10

# GED calls an event "near" a place that is up to this far away.
settlement_reach_km <- 25

is_named_places <- function(partition) {
  partition_kind(partition) == "places"
}

#' @param events A list of `x` and `y`.
#' @param share Number: one of `naming_shares`.
#' @noRd
has_piles <- function(events, share) {
  copies <- sum(duplicated(place_keys(events)))
  copies >= least_copies && copies > share * length(events$x)
}

events_where <- function(X, is_member) {
  list(x = X$x[is_member], y = X$y[is_member])
}

# Snap points that are just the recorded places lack those that had no event.
as_places_if_own <- function(partition, pattern) {
  sites <- partition$sites
  is_own <- partition_kind(partition) == "sites" && length(sites$x) == length(pattern$counts) &&
    setequal(sites$x, pattern$X$x) && setequal(sites$y, pattern$X$y) && any(pattern$counts == 1)
  if (is_own) as_partition(near_places(), pattern$window, pattern$X) else partition
}

#' @param meaning An element of `precision_meanings`, or `NULL` if there is no code.
#' @param window An `owin`.
#' @noRd
reach_limit <- function(meaning, window) {
  km <- if (!is.null(meaning)) km_per_window_unit(window)
  if (is.null(km)) Inf else settlement_reach_km / km
}

#' Find the classes whose repeats show that their places are names
#'
#' @param snapping The result of `settle_classes()`.
#' @param pattern The result of `prepare_pattern()`.
#' @param snapped What the user gave.
#' @return `NULL`, or the `named` part of a snapping.
#' @noRd
find_named <- function(snapping, pattern, snapped) {
  X <- pattern$X
  code <- precision_code(X)
  meaning <- if (!is.null(code) && identical(snapping$source, source_of(code))) {
    precision_meanings[[code$source]]
  }
  if (pattern$n - length(pattern$counts) < least_copies || isFALSE(snapped)) {
    return(NULL)
  }
  open <- which(!vapply(snapping$precisions, has_cells, TRUE))
  members <- events_where(X, snapping$classes %in% open)
  if (has_piles(members, naming_shares[[if (is.null(meaning)) "unstated" else "stated"]])) {
    limit <- reach_limit(meaning, pattern$window)
    partition <- with_catchments(list(is_listed = FALSE), members, pattern$window, limit)
    note_named(partition, members, meaning, X)
    list(classes = names(open), partition = partition)
  }
}

note_named <- function(partition, members, meaning, X) {
  inform(
    "piles", count_of(length(members$x), "event"), " lie on only ",
    count_of(length(partition$sites$x), "place"), ", so each is taken to have happened near its ",
    "place: ", describe_reach(partition, unit_label(X)), ". See `?near_places`. ",
    if (is.null(meaning)) "If they were snapped to districts, give those as `partition`. ",
    "If the places are exact, give `radius = 0`."
  )
}

#' Give each class that has no cells its radius, or its catchments
#'
#' @param snapping The result of `classify()`.
#' @param radius What the user gave. For named places it is their reach, and 0 makes them exact.
#' @param X The `ppp` that it is of.
#' @noRd
with_extents <- function(snapping, radius, X) {
  given <- classes_given_radius(snapping$precisions, radius)
  snapping$precisions <- set_radii(snapping$precisions, radius)
  partitions <- lapply(stats::setNames(nm = snapping$named$classes), function(class) {
    named <- snapping$named$partition
    named$given_reach <- if (class %in% given) snapping$precisions[[class]]$radius
    if (is.null(named$given_reach)) named else if (named$given_reach > 0) {
      with_reaches(named, named$given_reach, X$window)
    }
  })
  with_partitions(snapping, partitions)
}

#' Turn the discs around piles into catchments
#'
#' Discs would overlap, and a map would explain all their events by a spike where they meet.
#'
#' @inheritParams with_extents
#' @param snapping The result of `as_snapping()`.
#' @noRd
without_overlaps <- function(snapping, X) {
  with_partitions(snapping, Map(function(precision, class) {
    members <- if (isTRUE(precision$radius > 0)) events_where(X, snapping$classes == class)
    if (!is.null(members) && has_piles(members, naming_shares[["stated"]])) {
      with_catchments(list(given_reach = precision$radius, is_listed = FALSE), members, X$window)
    }
  }, snapping$precisions, seq_along(snapping$precisions)))
}

# `partitions` is named by class, and may hold `NULL`. The first class must be left without cells.
with_partitions <- function(snapping, partitions) {
  partitions <- partitions[lengths(partitions) > 0]
  snapping$precisions[names(partitions)] <- lapply(partitions, function(one) list(partition = one))
  if (has_cells(snapping$precisions[[1]])) {
    snapping$precisions <- c(list("(exact)" = list(radius = 0)), snapping$precisions)
    snapping$classes <- snapping$classes + 1L
  }
  snapping
}

#' Choose the reaches again, where they were guessed
#'
#' @inheritParams without_overlaps
#' @param choose A function of a partition and of the events at each of its places, which gives the
#'   new reaches.
#' @noRd
with_new_reaches <- function(snapping, X, choose) {
  partitions <- guessed_catchments(snapping)
  for (partition in unique(partitions)) {
    classes <- names(Filter(function(other) identical(other, partition), partitions))
    members <- events_where(X, snapping$classes %in% match(classes, names(snapping$precisions)))
    events <- tabulate(match_places(members, partition$sites), length(partition$reaches))
    partition <- with_reaches(partition, choose(partition, as.double(events)), X$window)
    snapping$precisions[classes] <- list(list(partition = partition))
  }
  snapping
}

at_recorded_places <- function(snapping) {
  is_named <- vapply(snapping$precisions, precision_kind, "") == "place"
  snapping$precisions[is_named] <- list(list(radius = 0))
  snapping
}

# By class.
guessed_catchments <- function(snapping) {
  is_guessed <- function(partition) isFALSE(partition$is_listed) && is.null(partition$given_reach)
  Filter(is_guessed, lapply(snapping$precisions, `[[`, "partition"))
}

#' Let each catchment grow until it holds as many people as its events call for
#'
#' A default reach stands in for knowing where people live. An offset says that better.
#'
#' @inheritParams without_overlaps
#' @param ground A list of `x` and `y`, which fill the window.
#' @param people Numeric vector: those at each, up to a constant.
#' @noRd
with_room_for <- function(snapping, X, ground, people) {
  with_new_reaches(snapping, X, function(partition, events) {
    needed <- core(rs_reaches_to_hold(
      points_for_core(partition$sites), events, points_for_core(ground), people
    ))
    pmax(partition$reaches, needed, na.rm = TRUE)
  })
}

describe_reach <- function(partition, unit) {
  reaches <- unique(signif(range(partition$reaches), 2))
  if (all(is.infinite(reaches))) {
    return("with no limit to the distance")
  }
  paste("within", trimws(paste(paste(format_number(reaches), collapse = " to "), unit)))
}

explain_catchments <- function(partition) {
  places <- count_of(length(partition$sites$x), "place")
  paste0(
    if (partition$is_listed) paste("The", places, "were given.") else
      paste0("The data show ", places, "."),
    " Each event is assumed to have been recorded at the nearest one.",
    if (!is.null(partition$given_reach)) " The reach is as given." else if (!partition$is_listed) {
      paste0(
        " The distance allows for about ", format_count(signif(round(partition$unseen), 2)),
        " more places that had no event."
      )
    }
  )
}
