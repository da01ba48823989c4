# Arguments: a folder for checkpoints, then the parts to run. The default is all of them.
library(spatmmc)
source("tools/outline.R")
arguments <- commandArgs(TRUE)
replicates <- 1000
seed <- 2026

real_data <- function(name) {
  file.path(Sys.getenv("SPATMMC_DATA"), name)
}

sloping_mean <- spatmmc:::sloping_mean

store <- function(table, name) {
  table[] <- lapply(table, function(column) if (is.double(column)) signif(column, 4) else column)
  write.csv(table, file.path("vignettes/results", paste0(name, ".csv")), row.names = FALSE)
}

# Fewer colours keep the documentation under CRAN's 5 MB.
figure <- function(path, width, height, code) {
  png(path, width, height, units = "in", res = 96)
  force(code)
  dev.off()
  stopifnot(system2("pngquant", c("--nofs --strip --force --ext .png 40", path)) == 0)
}

study <- function(name, scenarios, ..., nsim = replicates) {
  run_study(scenarios, nsim, ..., seed = seed, checkpoint = file.path(arguments[1], name))
}

# The value of `code`, which is run only if it has not been saved.
once <- function(name, code) {
  dir.create(arguments[1], showWarnings = FALSE, recursive = TRUE)
  path <- file.path(arguments[1], paste0(name, ".rds"))
  if (!file.exists(path)) {
    saveRDS(code, paste0(path, ".partial"))
    file.rename(paste0(path, ".partial"), path)
  }
  readRDS(path)
}

# For work that is not a study: a column for each of `count` calls of `draw`, saved in batches.
# Each call has its own seed, and the calls are shared between two processes.
repeated <- function(name, count, draw) {
  one <- function(index) {
    options(spatmmc.threads = 1)
    set.seed(seed + 1e4 * sum(utf8ToInt(name) * seq_len(nchar(name))) + index)
    draw()
  }
  batches <- lapply(split(seq_len(count), ceiling(seq_len(count) / 50)), function(batch) {
    once(paste0(name, "-", batch[1]), {
      draws <- simplify2array(parallel::mclapply(batch, one))
      stopifnot(is.numeric(draws))
      draws
    })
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
