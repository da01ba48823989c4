# The paper's simulation experiments.
paper_methods <- c("MC", "MC-I", "MC-II", "MC-III", "MMC")

parts$main <- function() {
  scenarios <- paper_scenarios(cell = 45, districts = real_data("afg_districts398.geojson"))
  store(summary(study("main", scenarios, methods = paper_methods)), "main")
}

# The paper does not name its edge correction.
parts$translation <- function() {
  scenarios <- paper_scenarios(
    c("H", "IH1"), cell = 45, prop = c(0, 0.6), correction = "translation"
  )
  on_grid <- scenarios[scenarios$partition == "grid", ]
  store(summary(study("translation", on_grid, methods = paper_methods)), "translation")
}

parts$cells <- function() {
  store(summary(study("cells", paper_scenarios("H"), methods = "MMC")), "cells")
}

parts$delta <- function() {
  sweep <- summary(study("delta", paper_scenarios("H.3", cell = 45), methods = "MMC", delta = 0:70))
  columns <- c("partition", "prop", "delta", "phi", grep("^phi_q", names(sweep), value = TRUE))
  store(sweep[c(columns, "error")], "delta")
}
