#' Describe the duplicates of a pattern
#'
#' Counts duplicates in both of the usual ways. A pile of five events at one location is five
#' *events involved*, and four *extra copies*: those that deleting would remove. Marks are ignored
#' in deciding what is a duplicate.
#'
#' Data that were snapped and then jittered have no exact duplicate, but bias a fit all the same.
#' They show as *near-duplicates*: distinct locations that are very close together. Among uniform
#' locations of density \eqn{\rho}{rho}, the share with another within \eqn{d} would be
#' \deqn{1 - \exp(-\pi \rho d^2).}{1 - exp(-pi rho d^2).}
#'
#' @inheritParams k_function
#' @param ... Must be empty.
#' @param by The name of a column of the marks, or a vector with a value for each event, by which to
#'   break the counts down. The default is the precision code of GED, the GTD or ACLED.
#' @param near A number: the distance within which locations are near-duplicates. The default is
#'   that within which 1% of as many uniform locations would have a neighbour.
#' @return A list that prints, and plots as a map with symbols sized by multiplicity. It has the
#'   counts `events`, `locations`, `extra_copies`, `events_involved` and `largest_pile`; the data
#'   frames `multiplicities` and `by`; and `near`, with the `distance`, the `events` that have
#'   another location within it, and the share `expected` to.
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
