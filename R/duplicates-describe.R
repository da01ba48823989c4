#' Count the events that share a location
#'
#' `describe_duplicates()` says how many events have exactly the same coordinates as another event.
#' Use it as a first check on a new file. Many duplicates usually mean that events were snapped to
#' district centres or towns; see [set_snapping()]. Only the coordinates decide what is a duplicate,
#' and the other columns are ignored.
#'
#' The events at one location are called a *pile*. Duplicates are commonly counted in two ways, and
#' the result gives both. A pile of five events counts as five *events involved*. It also counts as
#' four *extra copies*, which are the events that deleting the duplicates would remove.
#'
#' Events that were snapped and then jittered (moved by a small random amount) have no exact
#' duplicates, but they still bias a fit. Such events show up as *near-duplicates*: distinct
#' locations that are very close together. The result compares the share of near-duplicates with the
#' share that chance would give. If locations are uniformly random, with \eqn{\rho}{rho} locations
#' per unit of area, the share that have another location within a distance \eqn{d} is
#' \deqn{1 - \exp(-\pi \rho d^2).}{1 - exp(-pi rho d^2).}
#'
#' @inheritParams k_function
#' @param X The events: a point pattern (`ppp`), such as the result of [read_events()], or `sf`
#'   points.
#' @param ... Must be empty.
#' @param by A string that names a column of the events, or a vector with a value for each event.
#'   The counts are broken down by its values. The default is the precision code of GED, the GTD or
#'   ACLED, if the events have one.
#' @param near A number: the distance within which two locations count as near-duplicates. The
#'   default is the distance within which 1% of the locations would have a neighbour, if they were
#'   uniformly random.
#' @return A list that prints as a summary. `plot()` draws it as a map, with larger symbols for
#'   larger piles. Its elements are:
#'   * `events`, `locations`: the number of events, and of distinct locations.
#'   * `events_involved`: the number of events that share their location with another event.
#'   * `extra_copies`: the number of events minus the number of locations.
#'   * `largest_pile`: the largest number of events at one location.
#'   * `multiplicities`: a data frame with a row for each size of pile. `multiplicity` is that size,
#'     `locations` is how many piles have it, and `events` is how many events they hold.
#'   * `by`: a data frame with a row for each value of `by`, or `NULL`. It has the group's `events`,
#'     `locations` and `events_involved`. `share_involved` is `events_involved` divided by `events`.
#'   * `near`: a list about near-duplicates. `distance` is the distance that was used, and `events`
#'     is how many events have another location within it. `expected` is the share of locations that
#'     would have such a neighbour by chance.
#' @inherit spatmmc-package references
#' @examples
#' duplicates <- describe_duplicates(spatstat.data::chorley)
#' duplicates
#' plot(duplicates)
#' describe_duplicates(spatstat.data::clmfires, near = 0.05)
#' @export
describe_duplicates <- function(X, ..., by = NULL, near = NULL, window = NULL) {
  check_dots_empty(...)
  pattern <- prepare_pattern(with_window(X, window), least = 1)
  counts <- pattern$counts
  density <- length(counts) / pattern$area
  near <- if (is.null(near)) sqrt(-log(0.99) / (pi * density)) else check_positive(near, "near")
  sizes <- sort(unique(counts))
  locations <- tabulate(match(counts, sizes))
  structure(
    c(as.list(count_duplicates(pattern)), list(
      multiplicities = data.frame(multiplicity = sizes, locations, events = sizes * locations),
      by = break_down(pattern, by),
      near = list(
        distance = near, events = sum(counts[core(rs_nearest_distances(pattern$handle)) <= near]),
        expected = 1 - exp(-density * pi * near^2)
      ),
      X = spatstat.geom::unmark(pattern$X)
    )),
    class = "spatmmc_duplicates"
  )
}

break_down <- function(pattern, by) {
  code <- if (is.null(by)) precision_code(pattern$X) else named_column(by, pattern$X)
  if (is.null(code) && is.null(by)) {
    return(NULL)
  }
  if (is.null(code)) {
    code <- list(column = "group", values = by)
  }
  if (!is.atomic(code$values) || length(code$values) != pattern$n) {
    abort("by", "`by` must name a column of the marks, or have a value for each event.")
  }
  location <- core(rs_events(pattern$handle))$locations
  group <- factor(code$values, exclude = NULL)
  levels(group)[is.na(levels(group))] <- "NA"
  groups <- split(location, group)
  involved <- vapply(groups, function(at) sum(pattern$counts[at] > 1), 0)
  table <- data.frame(
    names(groups), events = lengths(groups), locations = lengths(lapply(groups, unique)),
    events_involved = involved, share_involved = involved / lengths(groups), row.names = NULL
  )
  stats::setNames(table, c(code$column, names(table)[-1]))
}

#' @export
print.spatmmc_duplicates <- function(x, ...) {
  warn_of_dots(...)
  with_share <- function(n) paste0(format_count(n), " (", format_percent(n / x$events), ")")
  cat(
    count_of(x$events, "event"), " at ", count_of(x$locations, "distinct location"), "\n", sep = ""
  )
  print_rows(c(
    "Events involved" = paste(with_share(x$events_involved), "share their location with another"),
    "Extra copies" = paste(with_share(x$extra_copies), "would go if one per location were kept"),
    "Largest pile" = count_of(x$largest_pile, "event"),
    "Near-duplicates" = paste0(
      with_share(x$near$events), " have another location within ",
      with_unit(signif(x$near$distance, 2), unit_label(x$X)), " (",
      format_percent(x$near$expected), " if uniform)"
    )
  ))
  if (x$extra_copies > 0) {
    starts <- c(1:5, 10, 20, 50, 100)
    labels <- c(1:4, "5-9", "10-19", "20-49", "50-99", "100+")
    bands <- factor(labels[findInterval(x$multiplicities$multiplicity, starts)], labels)
    cat("\nBy events per location:\n")
    print(t(rowsum(x$multiplicities[c("locations", "events")], bands)))
  }
  if (!is.null(x$by)) {
    cat("\n")
    print(x$by, digits = 2, row.names = FALSE)
  }
  if (x$near$events / x$events > 0.3 + x$near$expected && x$near$events > x$events_involved) {
    cat("\nSo many near-duplicates suggest that events were snapped and then jittered.\n")
  }
  invisible(x)
}
