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
    if (!is.null(given$reason)) " ", given$reason, mention_named_places(X)
  )
  html <- html_section(
    "The data and their faults", html_remarks(remarks),
    html_text(
      "An event is often put at the centre of its district, or at the nearest town. Events then ",
      "pile up, and a pile looks like a cluster. The circles are such piles. Each map shows the ",
      "events that were located in one way, with the outlines of the areas that they may be in."
    ),
    html_plot(plot(X), "A circle for each pile", map_height(X), c(0, 0, 3, 0)),
    html_printed(X, show = print_classes), html_printed(duplicates),
    html_code(
      if (!is.null(given$regions)) paste("regions <-", code_of(given, "regions")),
      paste("X <-", code_of(given, "X")), code_to_locate(given), "X", "plot(X)",
      "describe_duplicates(X)"
    )
  )
  list(html = html, findings = c("What is in the data?" = finding))
}

mention_named_places <- function(X) {
  classes <- snapping(X)
  named <- sum(classes$events[classes$kind == "place"])
  if (named > 0) {
    paste0(
      " For ", count_of(named, "event"), ", the coordinates are assumed to be those of the ",
      "nearest named place, such as a town or a street."
    )
  }
}

map_part <- function(given) {
  tried <- attempt(
    fit_field(
      given$X, lambda = given$lambda, data = given$data, counts = given$counts,
      window = given$window, by = given$by
    ),
    unless = given$own
  )
  tried$remarks <- c(given$remark, tried$remarks)
  fit <- tried$value
  heading <- "The map of the risk"
  if (is.null(fit)) {
    return(list(html = html_section(heading, html_remarks(tried$remarks))))
  }
  attr(fit, "type_words") <- explain_types(fit)
  types <- if (!is.null(fit$strata)) types_part(fit)
  has_controls <- !is.null(cases_of(fit))
  pooled <- if (!is.null(types) && !has_controls) list(group = NA)
  calls <- lapply(list(NULL, "exceedance"), function(type) {
    as.call(c(quote(plot), quote(field), type, pooled))
  })
  draw <- function(k, alt) html_plot(eval(calls[[k]], list(field = fit)), alt, map_height(fit$X))
  baseline <- name_baseline(given, has_controls)
  top <- if (NROW(given$regions) > 4) {
    attempt(riskiest_regions(fit, given$regions, given$population))
  }
  html <- html_section(
    heading, html_remarks(c(tried$remarks, top$remarks)),
    html_text("A relative risk of 2 means twice the events that ", baseline, " would give."),
    draw(1, "Map of the relative risk"),
    html_text(
      "A high estimate can rest on few events. The next map shows where the risk is surely high."
    ),
    draw(2, "Map of the chance of a high risk"),
    if (!is.null(top$value)) {
      html_table(top$value, "The regions most surely at risk, of those with several events")
    },
    html_printed(summary(fit), folded = "The fitted model"),
    html_code(
      code_to_map(given), vapply(calls, deparse1, ""), if (!is.null(top)) "predict(field, regions)"
    )
  )
  list(
    html = list(html, types$html), results = list(field = tried$value),
    findings = c("Where is the risk highest?" = name_highest(fit, top, baseline), types$findings)
  )
}

name_baseline <- function(given, has_controls) {
  if (has_controls) {
    return("the share of the controls")
  }
  if (given$is_per_head) "the mean rate per head" else
    if (is.null(given$lambda)) "the mean rate per area" else "the baseline"
}

# `top` is the attempt at `riskiest_regions()`, or `NULL`.
name_highest <- function(fit, top, baseline) {
  view <- view_of(fit, cases_of(fit), 2L)
  answers <- c(
    if (is.null(top$value)) name_peak(view, baseline) else name_leaders(top$value, view, baseline),
    if (is.null(cases_of(fit))) explain_risk(fit),
    if (fit$diagnosis == "not_converged") "The sampler has not converged, so this may change."
  )
  paste(answers, collapse = " ")
}

code_to_map <- function(given) {
  paste0(
    "field <- fit_field(X",
    if (!is.null(given$counts)) paste(", counts =", deparse1(given$counts)),
    if (!is.null(given$by)) paste(", by =", code_of(given, "by")),
    if (!is.null(given$window)) ", window = regions",
    if (!is.null(given$lambda)) paste(", lambda =", code_of(given, "lambda")),
    if (!is.null(given$data)) paste(", data =", code_of(given, "data")), ")"
  )
}

types_part <- function(fit) {
  names <- type_names(fit)
  calls <- lapply(type_contrasts(fit), function(one) {
    call("plot", quote(field), group = names[one$group], versus = names[one$versus])
  })
  each <- if (is.null(cases_of(fit))) quote(plot(field)) else
    call("plot", quote(field), "mean", group = names)
  ratio_map <- function(call) {
    html_plot(eval(call, list(field = fit)), "Map of a ratio of types", map_height(fit$X))
  }
  html <- html_section(
    "The types", html_text("There are these types of event: ", describe_types(fit), "."),
    html_plot(eval(each, list(field = fit)), "Maps of each type", map_height(fit$X)),
    html_text(
      "A ratio of 2 means that a type is twice as common there, against the others, as it is in ",
      "the whole window."
    ),
    unname(lapply(calls, ratio_map)), html_code(vapply(c(each, calls), deparse1, ""))
  )
  answer <- paste(explain_types(fit), collapse = " ")
  list(html = html, findings = c("Do the types differ?" = answer))
}

clustering_part <- function(given) {
  run <- function(method, ...) attempt(method(given$X, lambda = kernel_auto(), ...))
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
        "the recorded places show as a spike at the left.",
        if (!is.null(model)) {
          paste(
            " The model has only one range, and gives most weight to the precisely located events.",
            "Where its line leaves the grey band, it is only a rough summary."
          )
        }
      ),
      html_plot(
        plot(curve$value, recorded = TRUE, fit = model), "The pair correlation against distance"
      )
    ),
    if (!is.null(summary)) html_printed(summary),
    if (!is.null(comparison)) html_table(comparison_table(comparison), "What other methods find"),
    html_code(
      "pcf_snapped(X, lambda = kernel_auto(), level = 0.95)",
      "summary(fit_snapped(X, lambda = kernel_auto()))"
    )
  )
  answers <- c(
    if (!is.null(curve$value)) explain_curve(curve$value),
    if (!is.null(summary)) answer_of_model(summary)
  )
  finding <- if (length(answers) > 0) {
    c("How far does clustering reach?" = paste(answers, collapse = " "))
  }
  results <- list(curve = curve$value, fit = fit$value, comparison = comparison)
  list(html = html, findings = finding, results = results)
}

# The answer is read without the summary's notes, so it must carry the gravest of them.
answer_of_model <- function(summary) {
  c(
    explain_pair_fit(summary$fit, summary$coefficients)[["reach"]],
    if ("misfit" %in% names(summary$notes)) {
      "But the model follows the data poorly, so that range is likely too long."
    },
    if (depends_on_trend(summary$trends, summary$fit)) {
      "The range is less certain than its interval suggests, because it depends on the trend."
    },
    if ("piles" %in% names(summary$notes)) {
      "Most of the close pairs come from a few places, so these figures mainly describe those."
    }
  )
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
  dates <- carried(given$X)$dates
  if (is.null(dates$periods) && is.null(dates$failure)) {
    return(list(html = html_section(heading, html_text("No column of dates was found."))))
  }
  table <- attempt(near_repeat(given$X))
  # The table has pointed out the repeats already.
  fit <- if (!is.null(table$value)) {
    attempt(suppressMessages(fit_spacetime(given$X), "spatmmc_message_repeats"))
  }
  summary <- if (!is.null(fit$value)) summary(fit$value)
  html <- html_section(
    heading, html_remarks(union(table$remarks, fit$remarks)),
    if (!is.null(table$value)) list(
      html_text(
        "Each box counts the pairs of events that are a certain distance and time (lag) apart. ",
        "Its number is that count, divided by the count that lasting hot spots and seasons would ",
        "give. A number above 1 means that an event is followed by another more often than that."
      ),
      html_plot(plot(table$value), "Pairs by distance and lag")
    ),
    if (!is.null(summary)) list(
      html_plot(plot(fit$value), "The fitted fall with distance and with lag", 0.45),
      html_printed(summary)
    ),
    if (!is.null(table$value)) html_code("plot(near_repeat(X))", "summary(fit_spacetime(X))")
  )
  finding <- if (!is.null(summary)) {
    c("How long does a hot spot last?" = explain_transient(fit$value, summary$coefficients))
  }
  results <- list(near_repeat = table$value, spacetime = fit$value)
  list(html = html, findings = finding, results = results)
}

code_to_locate <- function(given) {
  own <- intersect(c("snapped", "time"), given$own)
  arguments <- c(given$codes$partition, paste(own, "=", unlist(given$codes[own]), recycle0 = TRUE))
  if (length(arguments) > 0) paste0("X <- set_snapping(", toString(c("X", arguments)), ")")
}

code_of <- function(given, name) {
  given$codes[[name]]
}

map_height <- function(X) {
  sides <- sides_of(X$window)
  min(max(0.85 * sides[2] / sides[1] + 0.05, 0.45), 1)
}
