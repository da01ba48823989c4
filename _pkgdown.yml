destination: .build/site

template:
  bootstrap: 3

reference:
  - title: Map the risk
    contents: [fit_field, spatmmc_field, predict.spatmmc_field, impute_locations,
               simulate.spatmmc_field, to_terra]
  - title: See the clustering
    contents: [pcf_snapped, plot.spatmmc_curve, test_clustering]
  - title: Follow the spread in time
    contents: [near_repeat, fit_spacetime, spatmmc_spacetime, event_dates, simulate_spacetime]
  - title: Fit
    contents: [mmc, fit_snapped, compare_methods, delta_thirds, delta_profile, kernel_auto,
               trend_profile]
  - title: Use a fit
    contents: [spatmmc_fit, confint.spatmmc_fit, goodness_of_fit, simulate.spatmmc_fit, model_k,
               spatmmc_tidiers]
  - title: Read and inspect events
    contents: [spatmmc_example, write_report, spatmmc_autoplot, read_events, to_sf, describe_duplicates, infer_partition]
  - title: Summary functions and intensity
    contents: [k_function, pair_correlation, kernel_fixed, estimate_intensity, select_bandwidth]
  - title: Simulate, snap and remedy
    contents: [simulate_lgcp, simulate_cluster, snap_points, delete_duplicates]
  - title: Studies
    contents: [paper_scenarios, study_scenarios, run_study, summary.spatmmc_study, red]
  - title: Options, limits and conditions
    contents: [spatmmc-package]

articles:
  - title: Using spatmmc
    navbar: Using spatmmc
    contents: [spatmmc, field, curves, time, event-files, snapped, models]
  - title: The paper, reproduced
    navbar: The paper, reproduced
    contents: [simulation-study, delta, bandwidth, afghanistan]
