# Time zones. The computer's own must change no date.

# In hours east of Greenwich.
zone_offsets <- c(
  Z = 0, UT = 0, UTC = 0, GMT = 0, WET = 0, WEST = 1, BST = 1, CET = 1, CEST = 2, EET = 2, EEST = 3,
  EST = -5, EDT = -4, CST = -6, CDT = -5, MST = -7, MDT = -6, PST = -8, PDT = -7
)

# In seconds; `NA` for the name of a place.
zone_offset <- function(zone) {
  parts <- regmatches(zone, regexec("^([+-])(0?[0-9]|1[0-4]):?([0-5][0-9])?$", zone))[[1]]
  if (length(parts) == 0) {
    return(3600 * unname(zone_offsets[toupper(zone)]))
  }
  as.numeric(paste0(parts[2], 1)) * sum(c(3600, 60) * as.numeric(paste0("0", parts[3:4])))
}

in_zone <- function(wall, zone) {
  if (zone == "UTC") {
    return(wall)
  }
  as.POSIXct(format(wall, "%Y-%m-%d %H:%M:%OS3", "UTC"), zone, "%Y-%m-%d %H:%M:%OS")
}

# Without a zone, a `POSIXlt` is a time on the wall, and a `POSIXct` at midnight here was a day.
as_zoned <- function(times, name, tz) {
  if (isTRUE(nzchar(attr(times, "tzone")[1]))) {
    as.POSIXct(times)
  } else if (inherits(times, "POSIXlt")) {
    as.POSIXct(format(times, "%F %H:%M:%OS3"), tz, "%F %H:%M:%OS")
  } else {
    zoned <- with_zone(times, name, c(tz, ""))
    tried <- times[spread_rows(length(times))]
    is_moved <- any(format(tried, "%R") != format(tried, "%R", tz), na.rm = TRUE)
    if (is_moved && identical(attr(zoned, "tzone"), tz)) {
      inform(
        "dates", "The times in `", name, "` have no zone, so the same instants are given in ", tz,
        ". For those on your own clock, give its zone as `tz` to `event_dates()`."
      )
    }
    zoned
  }
}

#' Give a zone to instants that have none, whatever the computer's is
#'
#' @param instants A `POSIXct`.
#' @param name String: their column.
#' @param zones Character vector: the zones in which midnights are expected. The first is the
#'   default.
#' @noRd
with_zone <- function(instants, name, zones) {
  distinct <- unique(as.double(instants[is.finite(instants)]))
  tried <- .POSIXct(distinct[spread_rows(length(distinct))])
  is_midnight <- function(zone) all(format(tried, "%T", zone) == "00:00:00")
  zone <- Find(is_midnight, zones)
  # Summer time gives midnight two or three times of day in UTC.
  if (is.null(zone) && length(distinct) >= 4 && length(unique(distinct %% seconds_per_day)) <= 3) {
    fitting <- Filter(is_midnight, OlsonNames())
    zone <- fitting[which.min(vapply(fitting, function(zone) as.Date(tried[1], zone), 0))]
    for (offset in vapply(zone, function(zone) format(tried[1], "%z", zone), "")) {
      inform(
        "dates", "Every time in `", name, "` is midnight in the zone UTC", offset,
        ", and so stands for a day there."
      )
    }
  }
  .POSIXct(as.double(instants), c(zone, zones)[1])
}
