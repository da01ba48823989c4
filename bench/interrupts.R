# How long each long call runs on after its time limit, which R handles as it does Ctrl-C.
source("bench/timing.R")

set.seed(1)
window <- square(810)
many <- runifpoint(1e6, window)
speckled <- as.mask(window, dimyx = 2000)
speckled$m[] <- runif(4e6) < 0.7
fit <- fit_snapped(snap_points(spatstat.data::bei, 50, 0.6), 50)
calls <- alist(
  k_function(many), k_function(many[speckled]), mmc(many, lambda = kernel_adaptive()),
  mmc(many, lambda = ~ x + y), fit_snapped(many, 5), select_bandwidth(many, "LSCV"),
  select_bandwidth(many, "BOOT"), snap_points(many, many), infer_partition(many),
  simulate_lgcp(window, 100, 2, 0.001, nsim = 9, eps = 0.2),
  simulate_lgcp(window, 81, 1, 1e-5, 1e6),
  confint(fit, nsim = 1e5), run_study(paper_scenarios("H.1", cell = 45), 1e4)
)

overrun <- function(limit, call) {
  on.exit(setTimeLimit())
  gc()
  start <- Sys.time()
  setTimeLimit(elapsed = limit, transient = TRUE)
  tryCatch(suppressWarnings(eval(call)), simpleError = identity)
  max(0, as.numeric(Sys.time() - start, units = "secs") - limit)
}

worst <- vapply(calls, function(call) max(vapply(c(0.3, 1, 2.5), overrun, 0, call)), 0)
print(knitr::kable(data.frame(call = vapply(calls, deparse1, ""), seconds = round(worst, 2))))
