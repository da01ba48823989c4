# One incident with a row for each victim or offence, perhaps a few metres apart.

#' The rows that repeat an earlier one's incident number, close to it
#'
#' @param X A `ppp`.
#' @return `NULL`, or a list of the `column`, the `rows`, and the `firsts` that they repeat.
#' @noRd
numbered_copies <- function(X) {
  names <- plain_name(if (is.data.frame(X$marks)) names(X$marks))
  pattern <- paste0(
    "^(id|(incident|inc|case|event|crime|offen[cs]e|occurrence|report)",
    "(unique)?(id|no|nr|num|number|key|ref|reference))$"
  )
  for (k in Filter(function(k) has_repeats(X$marks[[k]]), grep(pattern, names))) {
    ids <- X$marks[[k]]
    first <- match(ids, ids)
    rows <- which(first < seq_len(X$n) & !is_blank(ids))
    gaps <- sqrt((X$x[rows] - X$x[first[rows]])^2 + (X$y[rows] - X$y[first[rows]])^2)
    # The number of a place repeats far more often.
    if (length(rows) < 0.6 * X$n && isTRUE(mean(gaps <= incident_reach(X)) > 0.9)) {
      return(list(column = names(X$marks)[k], rows = rows, firsts = first[rows]))
    }
  }
}

# Numbers are often in order, which is far quicker to see.
has_repeats <- function(ids) {
  is_in_order <- is.numeric(ids) && isFALSE(is.unsorted(ids, strictly = TRUE))
  is.atomic(ids) && !is_in_order && anyDuplicated(ids) > 0
}

incident_reach <- function(X) {
  sqrt(prod(sides_of(X$window))) / 30
}

note_on_incidents <- function(X) {
  copies <- numbered_copies(X)
  if (!is.null(copies)) {
    paste0(
      "The number in `", copies$column, "` repeats an earlier one in ",
      count_of(length(copies$rows), "row"), ", close by. If an incident has a row for each ",
      "victim, those rows look like a cluster. To count it once, subset with `!duplicated()` of ",
      "that column."
    )
  }
}

#' Events that are far closer to another of their day than any process in time would put them
#'
#' They are compared with the events of the next day, and with those of shuffled days.
#'
#' @param x,y,day Numeric vectors.
#' @param reach Number: the longest distance within an incident.
#' @return `NULL`, or a list of the `rows` that follow another, and the `distance` within which.
#' @noRd
same_day_copies <- function(x, y, day, reach) {
  day <- match(day, sort(unique(day)))
  # Each day gets a strip of the plane to itself.
  stacked <- function(day) y + (diff(range(y)) + 2 * reach) * day
  nearest <- function(day) sort(spatstat.geom::nndist(x, stacked(day)))
  least <- max(10, length(x) / 100)
  own <- if (length(x) > 2 * least) nearest(day)
  tried <- own[own <= reach]
  if (length(tried) < least) {
    return(NULL)
  }
  within <- function(distances) findInterval(tried, distances)
  shuffled <- day[order(even_fractions(length(day)))]
  usual <- pmax(within(nearest(day %/% 2)) - within(own), within(nearest(shuffled)))
  surplus <- within(own) - 10 * usual
  if (max(surplus) < least) {
    return(NULL)
  }
  distance <- tried[which.max(surplus)]
  kept <- seq_along(x)
  repeat {
    places <- list(x[kept], stacked(day)[kept])
    close <- which(do.call(spatstat.geom::nndist, places) <= distance)
    if (length(close) == 0) {
      return(list(rows = seq_along(x)[-kept], distance = distance))
    }
    kept <- kept[-pmax(close, do.call(spatstat.geom::nnwhich, places)[close])]
  }
}
