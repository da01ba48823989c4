# Arguments: a folder for checkpoints, then the parts to run. The default is all of them.
library(spatmmc)
arguments <- commandArgs(TRUE)
replicates <- 1000
seed <- 2026

real_data <- function(name) {
  file.path(Sys.getenv("SPATMMC_DATA"), name)
}

sloping_mean <- spatmmc:::sloping_mean

store <- function(table, name) {
  table[] <- lapply(table, function(column) if (is.double(column)) signif(column, 4) else column)
  write.csv(table, file.path("inst/results", paste0(name, ".csv")), row.names = FALSE)
}

figure <- function(path, width, height, code) {
  png(path, width, height, units = "in", res = 96)
  on.exit(dev.off())
  force(code)
}

study <- function(name, scenarios, ..., nsim = replicates) {
  run_study(scenarios, nsim, ..., seed = seed, checkpoint = file.path(arguments[1], name))
}

# For work that is not a study: a column for each of `count` calls of `draw`, saved in batches.
# Each call has its own seed, and the calls are shared between two processes.
repeated <- function(name, count, draw) {
  dir.create(arguments[1], showWarnings = FALSE, recursive = TRUE)
  one <- function(index) {
    options(spatmmc.threads = 1)
    set.seed(seed + 1e4 * sum(utf8ToInt(name) * seq_len(nchar(name))) + index)
    draw()
  }
  batches <- lapply(split(seq_len(count), ceiling(seq_len(count) / 50)), function(batch) {
    path <- file.path(arguments[1], paste0(name, "-", batch[1], ".rds"))
    if (!file.exists(path)) {
      draws <- simplify2array(parallel::mclapply(batch, one))
      stopifnot(is.numeric(draws))
      saveRDS(draws, paste0(path, ".partial"))
      file.rename(paste0(path, ".partial"), path)
    }
    readRDS(path)
  })
  do.call(cbind, batches)
}

parts <- list()
for (file in list.files("tools/results", full.names = TRUE)) {
  source(file)
}
chosen <- if (length(arguments) > 1) arguments[-1] else names(parts)
if (!all(chosen %in% names(parts))) {
  stop("The parts are: ", toString(names(parts)))
}
for (name in chosen) {
  seconds <- system.time(parts[[name]]())
  message(sprintf("%s: %.0f s, with %.0f s of processor time", name, seconds[3], sum(seconds[-3])))
}
