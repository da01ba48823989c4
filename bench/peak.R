# Prints the most memory, in MB, that a saved function needs beyond its data. Linux only.
library(spatmmc)
invisible(loadNamespace("sf"))
job <- readRDS(commandArgs(TRUE))

megabytes <- function(field) {
  as.numeric(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE))) / 1024
}

invisible(gc())
# Resets the peak to what is in use now.
cat("5", file = "/proc/self/clear_refs")
before <- megabytes("VmRSS")
invisible(job())
cat(megabytes("VmHWM") - before)
