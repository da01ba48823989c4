#' Write an HTML report on a file of events
#'
#' @description
#' `write_report()` runs the usual analysis with its default settings, and writes the results to one
#' HTML file. Use it for a first look at new data. The file contains its own pictures, so you can
#' send it to someone as it is.
#'
#' ```r
#' report <- write_report("events.csv", "districts.geojson", file = "report.html")
#' browseURL(report$file)
#' summary(report$field)  # the fitted models are returned too
#' ```
#'
#' It needs the htmltools package, and takes from seconds to a few minutes.
#'
#' @section What the report contains:
#' The report opens with its findings in words. These parts follow:
#'
#' * **The data:** the rows that were left out, the duplicates, and how the events were located.
#' * **The map of the risk,** from [fit_field()], with the districts whose risk is highest. If you
#'   give `by`, the report also compares the types of event.
#' * **The clustering:** how far it reaches, from [pcf_snapped()] and [fit_snapped()].
#' * **Clustering in space and time,** from [near_repeat()] and [fit_spacetime()], if the events
#'   have dates.
#' * **Where the risk is rising, and a forecast,** if the dates cover enough periods.
#'
#' Each part shows its warnings, and the R calls that repeat it. If the data do not allow a part to
#' be computed, the report says why. Several parts estimate a range `phi` and a variance `sigma2`,
#' with different meanings. `vignette("methods")` says which to report.
#'
#' @section How the snapping is chosen:
#' To control which events count as snapped, and to what, give the result of [set_snapping()] as
#' `X`, or give `partition`. Otherwise the report chooses for you, and explains its choice.
#'
#' It uses `regions` as the cells if the data show that events were snapped to them. The evidence
#' can be a precision code, or events that lie at the regions' centroids or at one town in each
#' region. Without such evidence, the report uses what [infer_partition()] finds: rounded
#' coordinates, or cells around the locations that many events share.
#'
#' @section How the periods are chosen:
#' The parts on change and on the forecast come from a fit with periods; see [spatmmc_periods]. The
#' period is the longest of a year, a quarter, a month and a week that gives at least four complete
#' periods. The fit uses up to the last 12 periods, with all types of event together. The last
#' complete period is compared with the period one year earlier, or else with the first period.
#'
#' These two parts need at least 100 events in the periods together, and at least 5 in each complete
#' period. Otherwise they are left out.
#'
#' @param X The events: the path of a file or anything else that [read_events()] reads, or a point
#'   pattern (`ppp`), such as the result of [set_snapping()]. It can also be polygons or a list of
#'   places with counts, as in [fit_field()]. Such counts get a shorter report, with only the map.
#' @param counts String: the column that says how many events each polygon or row stands for. For
#'   polygons with several types of event, give a character vector with a column for each type.
#' @param by String: the column that holds each event's type. If you give it, the report also
#'   compares the types; see [spatmmc_types].
#' @param regions `sf` polygons, or the path of a file of them: the districts, or just the outline
#'   of the study region. If `X` is not yet a point pattern, their union is its window. The report
#'   lists the districts that have the highest risk.
#' @param file String: the path of the HTML file to write. An existing file is replaced, but only
#'   after the new report is complete.
#' @param partition,snapped The cells that events were snapped to, and which events were snapped, in
#'   the forms that [set_snapping()] takes. By default the report chooses them; see the section "How
#'   the snapping is chosen".
#' @inheritParams fit_field
#' @inheritParams near_repeat
#' @param time When the events happened: a character vector that names columns of the events, a
#'   vector of dates, date-times or numbers, or the result of [event_dates()]. By default the dates
#'   are found for you.
#' @param lambda A formula for the covariates and the offset of the map, or any other baseline that
#'   [fit_field()] takes. If `regions` has a column named `population`, the default uses it as an
#'   offset, so that the risk is per head. Give `~ 1` for a risk per unit of area.
#' @param data The covariates that `lambda` names: `sf` polygons, a list of grids, or any other form
#'   that [fit_field()] takes. The default is `regions`.
#' @param title String: the title of the report.
#' @return A list, invisibly. A result that could not be computed is `NULL`.
#'   * `file`: the path of the report.
#'   * `findings`: a character vector of the findings, named by the questions that they answer.
#'   * `X`, `partition`: the events, and the cells that were used.
#'   * `field`: the fit from [fit_field()].
#'   * `period_field`: the fit from `fit_field()` with periods.
#'   * `curve`: the pair correlation function from [pcf_snapped()].
#'   * `fit`: the fit from [fit_snapped()].
#'   * `comparison`: the table from [compare_methods()].
#'   * `near_repeat`: the table from [near_repeat()].
#'   * `spacetime`: the fit from [fit_spacetime()].
#' @examplesIf requireNamespace("htmltools") && requireNamespace("sf")
#' \donttest{
#' file <- tempfile(fileext = ".html")
#' report <- write_report(spatmmc_example("events"), spatmmc_example("districts"), file)
#' writeLines(strwrap(paste(names(report$findings), report$findings), exdent = 2))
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
    with_memory(
      report_events(X, regions, partition, snapped, lambda, data, time, counts, by, own, codes)
    )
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
