# Results from fixed seeds, through every path of the core, for bench/beside.R to compare.
set.seed(1)
box <- square(810)
slope <- function(x, y) exp(-7.0753 - 0.0018 * x + 0.0026 * y)
exact <- simulate_lgcp(box, 20, 2, slope)
X <- snap_points(exact, 45, 0.6)
sites <- runifpoint(200, box)
districts <- real_data("afg_districts398.geojson")
events <- suppressMessages(read_events(real_data("ged_afghanistan_2008_2009.csv"), districts))

# All that a fit stores, prints and infers.
in_full <- function(fit) {
  list(
    unclass(fit)[setdiff(names(fit), c("call", "arguments"))],
    capture.output(summary(fit, nsim = 20)), confint(fit, "all", nsim = 30),
    vcov(fit, "all", nsim = 20), goodness_of_fit(fit, 19), simulate(fit, 2, snap = TRUE)
  )
}

cases <- alist(
  simulations = list(
    simulate_lgcp(events$window, 30, 1, 1e-3, 2, field = TRUE, covariance = "matern", nu = 1.5),
    simulate_cluster(box, 1e-4, 9, slope, 2, "vargamma")
  ),
  moves = list(
    snap_points(exact, sites, function(x, y) x / 810), snap_points(exact, 30, exact$x > 400),
    jitter_duplicates(X, 9), redistribute_duplicates(X, dirichlet(sites), keep_first = TRUE)
  ),
  curves = lapply(list(X, events, X[as.mask(disc(400, c(405, 405)), dimyx = 30)]), function(Y) {
    list(
      k_function(Y, kernel_adaptive(), correction = c("iso", "border", "none")),
      pair_correlation(Y), describe_duplicates(Y), unclass(infer_partition(Y))
    )
  }),
  translation = k_function(X[disc(200, c(405, 405), npoly = 12)], correction = "translation"),
  selectors = Map(select_bandwidth, list(X), c("CvL", "diggle", "ppl", "BOOT", "LIK", "LSCV")),
  "mmc, constant" = in_full(mmc(X, partition = 45)),
  "mmc, kernel_auto" = in_full(mmc(X, partition = 45, lambda = kernel_auto())),
  "mmc, Thomas on g" = in_full(mmc(exact, lambda = slope, model = "thomas", statistic = "pcf")),
  "mmc, formula" = in_full(mmc(X, partition = 45, lambda = ~ x + y)),
  "mmc, doubtful" = capture.output(summary(
    mmc(snap_points(exact, 90), delta = 0, 90, kernel_adaptive())
  )),
  "mmc, Afghanistan" = in_full(mmc(events, partition = districts, lambda = kernel_fixed(100))),
  "snapped, constant" = in_full(fit_snapped(X, 45)),
  "snapped, two partitions" = in_full(fit_snapped(
    snap_points(X, sites, !marks(X) & X$x < 300), list(45, sites), model = "cauchy"
  )),
  "snapped, formula" = in_full(fit_snapped(X, 45, lambda = ~ poly(x, 2) + y)),
  "snapped, Afghanistan" = in_full(fit_snapped(events, districts, lambda = kernel_auto())),
  "curves through the snapping" = list(
    pcf_snapped(X, 45, level = 0.95), k_snapped(events, districts, lambda = kernel_auto()),
    test_clustering(X, 45, nsim = 19),
    test_labelling(X, 45, from = 1, to = 2, type = rep_len(1:2, X$n), nsim = 19)
  ),
  "space and time" = local({
    dated <- simulate_spacetime(square(20), 0.5, 2, 14, 5, c(0, 365), eps = 0.25)
    dated <- snap_points(dated, 1, 0.6)
    list(near_repeat(dated, 1, nsim = 19), unclass(fit_spacetime(dated, 1, nsim = 19)))
  }),
  profiles = with(list(fit = mmc(X, delta = 17, 45)), list(delta_profile(fit), trend_profile(fit))),
  comparison = as.data.frame(compare_methods(X, 45, lambda = kernel_fixed(200))),
  "the paper's study" = run_study(
    paper_scenarios(c("H.1", "IH1.2", "IH2.3"), cell = 45, prop = c(0, 0.6)), 4, seed = 1,
    methods = c("MC", "MC-I", "MC-II", "MC-III", "MMC", "snapped", "snapped-inferred", "MC-exact")
  ),
  "a cluster study" = run_study(study_scenarios(
    "a", box, c(kappa = 1e-4, scale = 12), slope, list(45, sites), function(x, y) y / 810,
    model = "thomas", lambda = slope
  ), 10, seed = 2)
)
lapply(cases, function(case) {
  set.seed(2)
  suppressMessages(suppressWarnings(eval(case)))
})
