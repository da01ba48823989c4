#' Write a report on a file of events
#'
#' Runs the usual analysis with its defaults, and writes one HTML file that holds its own pictures.
#' It opens with the answers in words. Then come the data's faults, the map of the risk, the
#' clustering, and the spread in time if the events are dated. Each part shows its warnings, and the
#' calls that repeat it. A part that the data do not allow says why.
#'
#' Unless `X` is from [set_snapping()] or you give `partition`, the report chooses the cells, and
#' says how. They are `regions` if a precision code or the events' places show that they were
#' snapped to those, at their centroids or at one town in each. Otherwise they are the rounding or
#' the piles that [infer_partition()] finds.
#'
#' If the dates allow, the report also says where the risk is rising, and what is expected next; see
#' [spatmmc_periods]. It takes the longest of a year, a quarter, a month and a week that gives four
#' whole periods, and fits up to the last 12, with all types together. The last whole period is
#' compared with the one a year before it, or else with the first. These two parts are left out
#' unless the periods have 100 events in all, and each whole one has at least 5.
#'
#' It needs the htmltools package, and takes from seconds to a few minutes.
#'
#' @param X The events: a pattern, as in [fit_field()], or anything that [read_events()] reads.
#'   Polygons or listed places with counts get a shorter report, with only the map.
#' @param counts String: the column that says how many events each polygon or row has. Polygons can
#'   have one for each type.
#' @param by String: the column that has each event's type. The report then compares the types too.
#' @param regions `sf` polygons, or a file of them: the districts, or an outline. They are the
#'   window of events that are not yet a pattern, and the report lists those with the highest risk.
#' @param file String: the path to write. A file that is there is replaced, but only once the new
#'   one is whole.
#' @param partition,snapped The cells, and which events were snapped to them, as in
#'   [set_snapping()]. By default they are chosen as described below.
#' @inheritParams fit_field
#' @inheritParams near_repeat
#' @param lambda The baseline of the map, as in [fit_field()]. If `regions` has a column named
#'   population, the default is that offset, which makes the risk one per head. `~ 1` has none.
#' @param data The covariates of `lambda`, as in [fit_field()]. The default is `regions`.
#' @param title String.
#' @return Invisibly, a list: the `file`; the `findings`, as sentences; the events `X` and their
#'   `partition`; and the results `field`, `curve`, `fit`, `comparison`, `near_repeat`,
#'   `spacetime` and `period_field`, which is the fit with periods. Those that could not be had are
#'   `NULL`.
#' @examplesIf requireNamespace("htmltools") && requireNamespace("sf")
#' \donttest{
#' file <- tempfile(fileext = ".html")
#' report <- write_report(spatmmc_example("events"), spatmmc_example("districts"), file)
#' writeLines(strwrap(report$findings, exdent = 2))
#' }
#' @export
write_report <- function(X, regions = NULL, file = "report.html", ..., partition = NULL,
                         snapped = NULL, lambda = NULL, data = NULL, time = NULL,
                         title = "Where and when the events cluster", counts = NULL, by = NULL) {
  check_dots_empty(...)
  note_null_partition(X)
  check_given("X", topic = "pattern")
  need_package("htmltools", "`write_report()`")
  path <- writable_path(file)
  title <- check_string(title, "title")
  codes <- codes_of_call(match.call(), X, regions)
  own <- names(Filter(length, mget(c("partition", "snapped", "lambda", "data", "time", "by"))))
  regions <- if (!is.null(regions)) as_region_layer(regions)
  layer <- counts_to_report(X, counts, lambda)
  report <- if (is.null(layer)) {
    report_events(X, regions, partition, snapped, lambda, data, time, counts, by, own, codes)
  } else {
    refuse_with_polygons(list(partition = partition, snapped = snapped, time = time))
    code <- deparse1(substitute(X))
    codes$X <- if (is.character(X)) paste0("sf::st_read(", code, ")") else code
    report_counts(layer, regions, counts, lambda, data, list(own = own, codes = codes, by = by))
  }
  parts <- report$parts
  findings <- do.call(c, unname(lapply(parts, `[[`, "findings")))
  save_page(report_page(title, findings, lapply(parts, `[[`, "html")), path)
  results <- do.call(c, unname(lapply(parts, `[[`, "results")))
  invisible(c(list(file = file, findings = findings), report$events, results))
}

#' @inheritParams write_report
#' @param own Character vector: the arguments that the user gave.
#' @param codes The result of `codes_of_call()`.
#' @inherit report_counts return
#' @noRd
report_events <- function(X, regions, partition, snapped, lambda, data, time, counts, by, own,
                          codes) {
  if (inherits(X, "ppp") && !is.null(counts)) {
    abort("counts", "`counts` is for a file or a layer. In a pattern, each point is one event.")
  }
  reading <- with_remarks(
    if (inherits(X, "ppp")) prepare_pattern(X)$X else read_events(X, regions, counts = counts)
  )
  is_open <- is.null(partition) && is.null(carried(reading$value))
  choice <- if (is_open) choose_partition(reading$value, regions) else list(partition = partition)
  locating <- with_remarks(suppressMessages(classes = "spatmmc_message_piles", suppressWarnings(
    set_snapping(reading$value, choice$partition, snapped, time = time),
    "spatmmc_warning_null_partition"
  )))
  X <- locating$value
  baseline <- choose_baseline(lambda, data, regions)
  codes <- utils::modifyList(codes, c(list(), partition = choice$code, baseline$codes))
  given <- c(
    list(X = X, regions = regions, own = own, codes = codes, reason = choice$reason, by = by),
    baseline[c("lambda", "data", "population", "remark")],
    list(is_per_head = !is.null(baseline$population))
  )
  parts <- list(
    data = data_part(given, c(reading$remarks, locating$remarks)), map = map_part(given),
    clustering = clustering_part(given), time = time_part(given)
  )
  parts$periods <- periods_part(given, parts$map$results$field)
  list(parts = parts, events = list(X = reading$value, partition = carried(X)$given$partition))
}

# Each argument as the user wrote it, for the calls that the report shows.
codes_of_call <- function(call, X, regions) {
  codes <- lapply(as.list(call)[-1], function(code) {
    if (is.language(code) || is.atomic(code) && length(code) == 1) deparse1(code) else "..."
  })
  if (!inherits(X, "ppp")) {
    codes$X <- paste0(
      "read_events(", codes$X, if (!is.null(regions)) ", window = regions",
      if (!is.null(codes$counts)) paste(", counts =", codes$counts), ")"
    )
  }
  if (is.character(regions)) {
    codes$regions <- paste0("sf::st_read(", codes$regions, ")")
  }
  codes
}

#' @param X A `ppp`.
#' @param regions `sf` polygons, or `NULL`.
#' @return A list: the `partition`; the `reason`, in words; and its `code`.
#' @noRd
choose_partition <- function(X, regions) {
  chosen <- function(partition, code, ...) {
    list(partition = partition, code = code, reason = paste0(...))
  }
  code <- precision_code(X)
  has_code <- !is.null(code) && !all(code$values %in% precision_meanings[[code$source]]$place)
  if (!is.null(regions) && is_snapped_to(regions, X, has_code)) {
    return(chosen(regions, "regions", "A snapped event is taken to be anywhere in its region."))
  }
  found <- infer_partition(X)
  # Snap points whose coordinates were then rounded lie on a lattice too, but seldom side by side.
  is_rounded <- found$kind %in% c("lattice", "degrees") &&
    (found$adjacency > 0.25 || !has_piles(X, naming_shares[["unstated"]]))
  if (is_rounded) {
    chosen(found, "infer_partition(X)", "The places were rounded, which is allowed for.")
  } else if (found$kind == "dirichlet" && has_code) {
    chosen(
      found, "infer_partition(X)", "The districts of the snapped events were not given, so the ",
      "area nearest to each pile stands in for one. Give the real ones if you can."
    )
  } else {
    chosen(NULL, "NULL", "Nothing shows that the events were snapped to districts or a grid.")
  }
}

# An outline is no partition, and nor are districts to which little was snapped.
is_snapped_to <- function(regions, X, has_code) {
  pattern <- unchecked(prepare_pattern(X))
  partition <- suppressMessages(as_partition(regions, pattern$window))
  if (delta_thirds(partition, X, weighted = TRUE) > sqrt(pattern$area) / 8) {
    return(FALSE)
  }
  has_code || mean(suppressMessages(inferred_classes(pattern, list(partition)))$classes > 1) > 0.05
}

choose_baseline <- function(lambda, data, regions) {
  column <- names(regions)[tolower(names(regions)) == "population"][1]
  read <- if (is.null(lambda) && isTRUE(!is.na(column))) {
    formula <- stats::as.formula(paste0("~ offset(log(", column, "))"), asNamespace("stats"))
    tryCatch(
      with_remarks(as_covariate_column(regions[[column]], column, formula, "regions")),
      spatmmc_error = function(cause) list(refusal = conditionMessage(cause))
    )
  }
  is_per_head <- is.numeric(read$value)
  if (is_per_head) {
    lambda <- formula
  }
  uses_regions <- is.null(data) && inherits(lambda, "formula") &&
    any(all.vars(lambda) %in% names(regions))
  list(
    lambda = lambda, data = if (uses_regions) regions else data,
    codes = c(lambda = if (is_per_head) deparse1(lambda), data = if (uses_regions) "regions"),
    population = if (is_per_head) read$value,
    remark = if (!is.null(read) && !is_per_head) {
      paste0(
        "The column `", column, "` does not hold numbers of people, so the risk is not per head. ",
        read$refusal
      )
    }
  )
}

# As `with_remarks()`, but a refusal is a remark too, and leaves no value; `unless` it is of one of
# these arguments, which the user gave and can mend.
attempt <- function(expr, unless = NULL) {
  tryCatch(with_remarks(expr), spatmmc_error = function(cause) {
    topics <- c(unless, if ("lambda" %in% unless) "data")
    if (inherits(cause, paste0("spatmmc_error_", topics))) {
      stop(cause)
    }
    list(value = NULL, remarks = paste("This could not be done.", conditionMessage(cause)))
  })
}
