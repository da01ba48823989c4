# Two builds, each in a process of its own. Arguments: their libraries, and then the parts to run.
arguments <- commandArgs(TRUE)
workers <- parallel::makePSOCKcluster(2)
invisible(parallel::clusterApply(workers, arguments[1:2], function(folder) {
  library(spatmmc, lib.loc = folder)
  source("bench/timing.R")
}))
on_both <- function(work, ...) parallel::clusterCall(workers, work, ...)
parts <- list()

# The largest relative gap between two results' numbers; infinite if anything else differs.
gap <- function(a, b) {
  is_alike <- identical(list(typeof(a), length(a), names(a)), list(typeof(b), length(b), names(b)))
  if (is_alike && is.list(a)) {
    return(max(0, unlist(Map(gap, unclass(a), unclass(b)))))
  }
  if (is_alike && is.double(a) && identical(is.na(a), is.na(b))) {
    return(max(0, abs(a / b - 1)[which(a != b)]))
  }
  if (isTRUE(all.equal(a, b, tolerance = 0))) 0 else Inf
}

parts$results <- function() {
  results <- on_both(function() source("bench/seeded.R")$value)
  gaps <- mapply(gap, results[[1]], results[[2]])
  print(knitr::kable(data.frame(case = names(gaps), gap = format(gaps)), row.names = FALSE))
  all(gaps <= 1e-10)
}

# Of about 60 gaps between equal posteriors, one is over 4 errors in under 1% of runs.
parts$fields <- function() {
  results <- on_both(function() source("bench/posteriors.R")$value)
  worst <- Map(function(a, b) {
    gaps <- abs(a[1, ] - b[1, ]) / sqrt(a[2, ]^2 + b[2, ]^2)
    data.frame(quantities = length(gaps), worst = names(which.max(gaps)), errors = max(gaps))
  }, results[[1]], results[[2]])
  table <- do.call(rbind, worst)
  print(knitr::kable(table, digits = 2))
  all(table$errors <= 4)
}

# Our side of each row of one job of a benchmark, which is prepared but not run.
collect_rows <- function(script, job) {
  code <- parse(script)
  bench <- new.env()
  eval(code[-length(code)], bench)
  rows <- list()
  bench$race <- bench$row <- function(name, ours, ...) {
    rows <<- c(rows, setNames(list(ours), name))
    NULL
  }
  if (is.null(job)) {
    has_rows <- function(job) any(c("race", "row") %in% all.names(body(job)))
    return(names(Filter(has_rows, bench$jobs)))
  }
  set.seed(1)
  bench$jobs[[job]]()
  names(rows) <- make.unique(names(rows))
  assign("rows", rows, globalenv())
  names(rows)
}

# By number, since a name can count vertices, on which two builds need not agree.
run_row <- function(index) time_runs(globalenv()$rows[[index]], 0.02)$times

# The builds take short turns, and go first in turn. A shared host slows a core by half for seconds
# at a time. Noise only adds, so the quickest runs count.
time_row <- function(name, index) {
  times <- list(numeric(), numeric())
  round <- 0
  while (round < 5 || sum(unlist(times)) < 4) {
    round <- round + 1
    for (k in if (round %% 2 == 0) 1:2 else 2:1) {
      times[[k]] <- c(times[[k]], parallel::clusterCall(workers[k], run_row, index)[[1]])
    }
  }
  ms <- 1000 * vapply(times, quantile, 0, 0.02)
  data.frame(
    job = name, earlier_ms = signif(ms[1], 3), now_ms = signif(ms[2], 3),
    ratio = round(ms[2] / ms[1], 3)
  )
}

parts$times <- function() {
  table <- NULL
  for (script in c("bench/speed.R", "bench/scale.R", "bench/study.R")) {
    for (job in on_both(collect_rows, script, NULL)[[1]]) {
      rows <- on_both(collect_rows, script, job)[[1]]
      timed <- unname(Map(time_row, rows, seq_along(rows)))
      table <- do.call(rbind, c(list(table), timed))
    }
  }
  print(knitr::kable(table, format.args = list(drop0trailing = TRUE, scientific = FALSE)))
  all(table$ratio <= 1.05)
}

chosen <- if (length(arguments) > 2) arguments[-(1:2)] else names(parts)
is_alike <- vapply(parts[chosen], function(part) part(), TRUE)
parallel::stopCluster(workers)
quit(status = as.integer(!all(is_alike)))
