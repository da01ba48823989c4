# Argument: the folder for the plots.
library(spatmmc)
folder <- commandArgs(TRUE)[1]
dir.create(folder, showWarnings = FALSE)

cat("Cancer cases in Chorley, Lancashire, whose addresses were rounded to 0.1 km\n\n")
X <- spatstat.geom::unmark(spatstat.data::chorley)
fit <- mmc(X, partition = 0.1)
print(summary(fit))

path <- file.path(folder, "fit.png")
png(path, width = 1500, height = 700, res = 130)
par(mfrow = c(1, 2), mar = c(4.5, 4.5, 3, 1))
plot(X, pch = 16, cex = 0.5, cols = "#00000060", main = "Cases")
plot(fit)
invisible(dev.off())
cat("\nWrote", path, "\n")
