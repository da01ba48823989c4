# Shared by the vignettes.
knitr::opts_chunk$set(
  collapse = TRUE, comment = "#>", fig.width = 7, fig.height = 4, dpi = 76, out.width = "100%"
)
# Fewer colours keep the documentation under CRAN's 5 MB.
if (nzchar(Sys.which("pngquant"))) {
  knitr::knit_hooks$set(pngquant = knitr::hook_pngquant)
  knitr::opts_chunk$set(pngquant = "--nofs --strip 24")
}
options(knitr.kable.NA = "")
library(spatmmc)
set.seed(1)

stored <- function(name) {
  read.csv(file.path("results", paste0(name, ".csv")), check.names = FALSE)
}

stored_study <- function(name) {
  structure(stored(name), class = c("spatmmc_study_summary", "data.frame"))
}

show_table <- function(table, digits = 2, ...) {
  table <- as.data.frame(table)
  # Percentages and intervals are text, but line up as numbers do.
  is_figures <- function(column) is.numeric(column) || !any(grepl("[a-zA-Z]{3}", column))
  align <- ifelse(vapply(table, is_figures, NA) & seq_along(table) > 1, "r", "l")
  knitr::kable(table, digits = digits, row.names = FALSE, align = align, ...)
}

span <- function(values, digits = 2) {
  paste(unique(formatC(range(values), digits, format = "f")), collapse = " to ")
}

percent <- function(share, digits = 0) {
  ifelse(is.na(share), NA, sprintf("%.*f%%", digits, 100 * share))
}

percent_span <- function(shares) paste0(span(100 * shares, 0), "%")

show_coverage <- function(labels, table) {
  methods <- c(MMC = "mmc()", snapped = "fit_snapped()")
  show_table(data.frame(
    labels, Method = methods[table$method], Patterns = table$patterns,
    "Coverage, phi" = percent(table$phi, 1), "Coverage, sigma2" = percent(table$sigma2, 1),
    "Width, phi" = table$phi_ratio, "Width, sigma2" = table$sigma2_ratio, Open = table$open,
    check.names = FALSE
  ))
}
