# Arguments: the folder for the plots, and optionally an event file and its regions.
library(spatmmc)
arguments <- commandArgs(TRUE)
options(warn = 1, showErrorCalls = FALSE)
set.seed(1)

show <- function(title, result) {
  cat("\n== ", title, "\n", sep = "")
  print(result)
}

say <- function(...) {
  writeLines(strwrap(paste0(...)))
}

find_regions <- function(name) {
  countries <- sub(":.*", "", maps::map("world", plot = FALSE, namesonly = TRUE))
  if (file.exists(name) || !name %in% countries) {
    return(name)
  }
  outline <- maps::map("world", paste0(name, "(:|$)"), fill = TRUE, plot = FALSE)
  sf::st_set_crs(sf::st_set_crs(sf::st_as_sf(outline), NA), 4326)
}

# An outline is no partition, and nor are districts to which nothing was snapped.
is_snapped_to <- function(regions, X, has_code) {
  delta <- suppressMessages(delta_thirds(regions, X, weighted = TRUE))
  if (delta > sqrt(spatstat.geom::area(X)) / 8) {
    return(FALSE)
  }
  centres <- suppressWarnings(snap_points(X, regions))
  has_code || mean(sqrt((centres$x - X$x)^2 + (centres$y - X$y)^2) < delta / 50) > 0.05
}

choose_partition <- function(regions, X, has_code) {
  if (!is.null(regions) && is_snapped_to(regions, X, has_code)) {
    say("Snapped events are taken to lie somewhere in their region.")
    return(regions)
  }
  found <- infer_partition(X)
  if (found$kind == "dirichlet" && !has_code) {
    say(
      "No lattice, region or precision code explains the duplicates. Each recorded place is taken ",
      "to stand for the area nearest to it, as in police.uk data."
    )
    return(X)
  }
  print(found)
}

if (length(arguments) == 1) {
  cat("Cancer cases in Chorley, Lancashire, whose addresses were rounded to 0.1 km\n")
  regions <- NULL
  X <- spatstat.data::chorley
} else {
  regions <- if (length(arguments) > 2) find_regions(arguments[3])
  X <- read_events(arguments[2], window = regions)
}
duplicates <- show("Duplicates", describe_duplicates(X))
cat("\n== How the events were snapped\n")
partition <- choose_partition(regions, X, has_code = !is.null(duplicates$by))

# Each summary repeats any warning.
field <- suppressWarnings(fit_field(X, partition))
show("The map of the risk", summary(field)) |> invisible()

fit <- suppressWarnings(fit_snapped(X, partition, lambda = kernel_auto()))
show("The clustering, from pairs of events", summary(fit)) |> invisible()
cat("\n")
if (fit$diagnosis == "sound") {
  say(
    "phi is the distance over which the correlation of the underlying risk falls to 37%, and ",
    "sigma2 the variance of its logarithm. Both describe what is left once the trend is set ",
    "aside. The map's sigma2 is often larger, since the empty areas count in it too."
  )
}
comparison <- if (length(fit$partitions) > 0) {
  show(
    "Methods compared: MMC is the paper's, and \"snapped\" the fit above",
    suppressMessages(compare_methods(X, fit$partitions, lambda = kernel_auto()))
  )
}

# A file may have no dates, or only one month.
in_time <- tryCatch(near_repeat(X, partition), spatmmc_error_time = function(cause) NULL)
if (!is.null(in_time)) {
  show("Does one event make another likelier nearby?", in_time) |> invisible()
  passing <- suppressMessages(suppressWarnings(fit_spacetime(X, partition)))
  show("How far, and for how long?", summary(passing)) |> invisible()
}

cat("\n")
unlink(arguments[1], recursive = TRUE)
dir.create(arguments[1])
draw <- function(name, code) {
  path <- file.path(arguments[1], paste0(name, ".png"))
  png(path, width = 1100, height = 800, res = 130)
  force(code)
  dev.off()
  cat("Wrote ", path, "\n", sep = "")
}
draw("map", plot(field))
draw("hot-spots", plot(field, "exceedance"))
draw("duplicates", plot(duplicates))
draw("curve", plot(pcf_snapped(X, partition, level = 0.95), recorded = TRUE))
if (!is.null(in_time)) {
  draw("near-repeats", plot(in_time))
  draw("passing-clusters", plot(passing))
}
draw("fit", plot(fit))
draw("trend", plot(trend_profile(fit)))
if (!is.null(comparison)) {
  draw("methods", plot(comparison, scale = "L"))
  draw("delta", plot(delta_profile(attr(comparison, "fits")$MMC)))
  draw("intensity", plot(comparison, "intensity"))
}
