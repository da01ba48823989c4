# The parts of `write_report()`. Each takes the list of what was `given` or chosen, and returns its
# `html`, its `findings`, named by their questions, and its `results`.

data_part <- function(given, remarks) {
  X <- given$X
  duplicates <- describe_duplicates(X)
  dropped <- attr(X, "spatmmc_dropped")
  finding <- paste0(
    "There are ", describe_events(duplicates), ", and ",
    format_percent(duplicates$events_involved / X$n), " share their place with another.",
    if (NROW(dropped) > 0) paste0(" ", count_of(nrow(dropped), "row"), " could not be used."),
    if (!is.null(given$reason)) " ", given$reason
  )
  html <- html_section(
    "The data and their faults", html_remarks(remarks),
    html_text(
      "Events whose place is unknown are often put at the centre of their district. They then ",
      "pile up, and a pile looks like a cluster. The circles are such piles."
    ),
    html_plot(plot(duplicates), "A circle for each pile", map_height(X), c(0, 0, 2, 0)),
    html_printed(duplicates),
    html_code(
      if (!is.null(given$regions)) paste("regions <-", code_of(given, "regions")),
      paste("X <-", code_of(given, "X")), "describe_duplicates(X)",
      paste("partition <-", code_of(given, "partition"))
    )
  )
  list(html = html, findings = c("What is in the data?" = finding))
}

map_part <- function(given) {
  tried <- attempt(
    fit_field(given$X, given$partition, given$snapped, given$lambda, data = given$data),
    unless = given$own
  )
  tried$remarks <- c(given$remark, tried$remarks)
  fit <- tried$value
  heading <- "The map of the risk"
  if (is.null(fit)) {
    return(list(html = html_section(heading, html_remarks(tried$remarks))))
  }
  baseline <- if (!is.null(given$population)) "the mean rate per head" else
    if (is.null(given$lambda)) "the mean rate per area" else "the baseline"
  top <- if (NROW(given$regions) > 4) {
    attempt(riskiest_regions(fit, given$regions, given$population))
  }
  html <- html_section(
    heading, html_remarks(c(tried$remarks, top$remarks)),
    html_text("A relative risk of 2 means twice the events that ", baseline, " would give."),
    html_plot(plot(fit), "Map of the relative risk", map_height(given$X)),
    html_text(
      "A high estimate can rest on few events. The next map shows where the risk is surely high."
    ),
    html_plot(plot(fit, "exceedance"), "Map of the chance of a high risk", map_height(given$X)),
    if (!is.null(top$value)) {
      html_table(top$value, "The regions most surely at risk, of those with several events")
    },
    html_printed(summary(fit), folded = "The fitted model"),
    html_code(
      paste0(
        "field <- fit_field(", shared_arguments(given),
        if (!is.null(given$lambda)) paste(", lambda =", code_of(given, "lambda")),
        if (!is.null(given$data)) paste(", data =", code_of(given, "data")), ")"
      ),
      "plot(field)", "plot(field, \"exceedance\")", if (!is.null(top)) "predict(field, regions)"
    )
  )
  answers <- c(
    name_leaders(top$value, baseline), explain_risk(fit),
    if (fit$diagnosis == "not_converged") "The sampler has not converged, so this may change."
  )
  findings <- c("Where is the risk highest?" = paste(answers, collapse = " "))
  list(html = html, findings = findings, results = list(field = fit))
}

name_leaders <- function(top, baseline) {
  if (is.null(top)) {
    return(NULL)
  }
  top <- top[attr(top, "is_clear"), ]
  if (nrow(top) == 0) {
    return("No region's risk is clearly high.")
  }
  others <- utils::head(paste0(top[-1, 1], " (", top[-1, 2], ")", recycle0 = TRUE), 2)
  paste0(
    "In ", top[1, 1], ", at ", top[1, 2], " times ", baseline, " (95% interval ", top[1, 3], ")",
    if (length(others) > 0) paste0("; then in ", paste(others, collapse = " and ")), "."
  )
}

# By the lower limit, since a small region's estimate can be high by chance. Where hardly anyone
# lives or anything happens, the risk is arbitrary.
riskiest_regions <- function(fit, regions, population) {
  is_name <- function(column) {
    (is.character(column) || is.factor(column)) && mean(duplicated(column)) < 0.1
  }
  columns <- Filter(is_name, sf::st_drop_geometry(regions))
  columns <- columns[order(!grepl("name", names(columns), ignore.case = TRUE))]
  names <- if (length(columns) > 0) columns[[1]] else paste("row", seq_len(nrow(regions)))
  found <- predict(fit, sf::st_geometry(regions))
  risks <- cbind(found$count, found$lower, found$upper) * found$relative_risk / found$count
  risks[population %in% c(0, NA), ] <- NA
  risks[which(found$count < min(5, nobs(fit) / nrow(found))), ] <- NA
  rows <- utils::head(order(-risks[, 2], na.last = NA), 10)
  rows <- rows[order(-risks[rows, 1])]
  shown <- function(column) format_number(risks[rows, column], 2)
  table <- data.frame(
    Region = as.character(names[rows]), "Relative risk" = shown(1),
    "95% interval" = paste(shown(2), "to", shown(3)),
    "Expected events" = format_number(found$count[rows], 3), check.names = FALSE
  )
  table$Population <- if (!is.null(population)) format_count(population[rows])
  structure(table, is_clear = risks[rows, 2] > 1.1)
}

clustering_part <- function(given) {
  run <- function(method, ...) {
    attempt(method(given$X, given$partition, snapped = given$snapped, lambda = kernel_auto(), ...))
  }
  curve <- run(pcf_snapped, level = 0.95)
  fit <- run(fit_snapped)
  summary <- if (!is.null(fit$value)) attempt(summary(fit$value))$value
  comparison <- if (length(fit$value$partitions) > 0) run(compare_methods)$value
  model <- if (identical(fit$value$diagnosis, "sound")) fit$value
  html <- html_section(
    "The clustering", html_remarks(union(curve$remarks, fit$remarks)),
    if (!is.null(curve$value)) list(
      html_text(
        "The curve says how many times likelier an event is at each distance from another than ",
        "the broad trend alone would make it. At 1 there is no clustering. Any piles among ",
        "the recorded places show as a spike at the left."
      ),
      html_plot(
        plot(curve$value, recorded = TRUE, fit = model), "The pair correlation against distance"
      )
    ),
    if (!is.null(summary)) html_printed(summary),
    if (!is.null(comparison)) html_table(comparison_table(comparison), "What other methods find"),
    html_code(
      paste0("pcf_snapped(", shared_arguments(given), ", lambda = kernel_auto(), level = 0.95)"),
      paste0("summary(fit_snapped(", shared_arguments(given), ", lambda = kernel_auto()))")
    )
  )
  answers <- c(
    if (!is.null(curve$value)) explain_curve(curve$value),
    if (!is.null(summary)) explain_pair_fit(fit$value, summary$coefficients)[["reach"]]
  )
  finding <- if (length(answers) > 0) {
    c("How far does clustering reach?" = paste(answers, collapse = " "))
  }
  results <- list(curve = curve$value, fit = fit$value, comparison = comparison)
  list(html = html, findings = finding, results = results)
}

comparison_table <- function(comparison) {
  methods <- c(
    MC = "The usual fit, to the recorded places", "MC-I" = "The same, after deleting duplicates",
    "MC-II" = "After jittering them", "MC-III" = "After spreading them over their cells",
    MMC = "mmc(), by Chen, Jun and Cook", snapped = "fit_snapped(), as above"
  )
  data.frame(
    Method = methods[comparison$method], phi = format_number(comparison$phi, 3),
    sigma2 = format_number(comparison$sigma2, 3), Diagnosis = chartr("_", " ", comparison$diagnosis)
  )
}

time_part <- function(given) {
  heading <- "The spread in time"
  columns <- if (is.data.frame(given$X$marks)) find_date_columns(given$X$marks)
  if (is.null(given$time) && length(columns) == 0) {
    return(list(html = html_section(heading, html_text("No column of dates was found."))))
  }
  run <- function(method) {
    attempt(method(given$X, given$partition, given$time, snapped = given$snapped))
  }
  table <- run(near_repeat)
  fit <- if (!is.null(table$value)) run(fit_spacetime)
  summary <- if (!is.null(fit$value)) summary(fit$value)
  is_repeats <- startsWith(as.character(fit$remarks), "The exact place")
  html <- html_section(
    heading, html_remarks(union(table$remarks, fit$remarks[!is_repeats])),
    if (!is.null(table$value)) list(
      html_text(
        "Each number is the pairs of events at that distance and lag, over the pairs that lasting ",
        "hot spots and seasons explain. Above 1, one event makes another likelier."
      ),
      html_plot(plot(table$value), "Pairs by distance and lag")
    ),
    if (!is.null(summary)) list(
      html_plot(plot(fit$value), "The fitted fall with distance and with lag", 0.45),
      html_printed(summary)
    ),
    if (!is.null(table$value)) html_code(
      paste0("plot(near_repeat(", shared_arguments(given, "time"), "))"),
      paste0("summary(fit_spacetime(", shared_arguments(given, "time"), "))")
    )
  )
  finding <- if (!is.null(summary)) {
    c("How long does a hot spot last?" = explain_passing(fit$value, summary$coefficients))
  }
  results <- list(near_repeat = table$value, spacetime = fit$value)
  list(html = html, findings = finding, results = results)
}

shared_arguments <- function(given, more = NULL) {
  own <- intersect(c("snapped", more), given$own)
  toString(c("X, partition", paste(own, "=", unlist(given$codes[own]), recycle0 = TRUE)))
}

code_of <- function(given, name) {
  given$codes[[name]]
}

map_height <- function(X) {
  sides <- sides_of(X$window)
  min(max(0.85 * sides[2] / sides[1] + 0.05, 0.45), 1)
}
