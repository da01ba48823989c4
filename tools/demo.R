# Arguments: the folder for the plots, and optionally an event file and a file of regions.
library(spatmmc)
arguments <- commandArgs(TRUE)
options(warn = 1, showErrorCalls = FALSE)
set.seed(1)

if (length(arguments) == 1) {
  cat("Cancer cases in Chorley, Lancashire, whose addresses were rounded to 0.1 km\n")
  X <- spatstat.data::chorley
  partition <- 0.1
  lambda <- NULL
} else {
  X <- read_events(arguments[2], window = arguments[3])
  partition <- arguments[3]
  lambda <- kernel_adaptive()
}

show <- function(title, result) {
  cat("\n== ", title, "\n", sep = "")
  print(result)
}
duplicates <- show("Duplicates", describe_duplicates(X))
show("What the locations alone suggest", infer_partition(X)) |> invisible()
fit <- show("Fit", mmc(X, partition = partition, lambda = lambda))
comparison <- show(
  "Methods compared", compare_methods(X, partition, lambda = lambda, delta = fit$settings$delta)
)

cat("\n")
dir.create(arguments[1], showWarnings = FALSE)
draw <- function(name, code) {
  path <- file.path(arguments[1], paste0(name, ".png"))
  png(path, width = 1100, height = 800, res = 130)
  force(code)
  dev.off()
  cat("Wrote ", path, "\n", sep = "")
}
draw("duplicates", plot(duplicates))
draw("fit", plot(fit))
draw("methods", plot(comparison, scale = "L"))
draw("delta", plot(delta_profile(fit)))
if (!is.null(lambda)) {
  draw("intensity", plot(comparison, "intensity"))
}
