destination: .build/site

template:
  bootstrap: 3

# Examples are drawn on a square device and then replayed, which would squash their legends.
figures:
  fig.width: 6.67
  fig.asp: 1

reference:
  - title: Start here
    contents: [read_events, set_snapping, write_report, spatmmc_example, spatmmc-package]
  - title: Find out how events were snapped
    contents: [describe_duplicates, infer_partition, near_places]
  - title: Map the risk
    contents: [fit_field, spatmmc_field, predict.spatmmc_field, impute_locations,
               simulate.spatmmc_field]
  - title: Find what drives the events
    contents: [spatmmc_regression, cross_validate]
  - title: Compare types of event
    contents: [spatmmc_types]
  - title: Follow the risk over time
    contents: [spatmmc_periods]
  - title: See and test the clustering
    contents: [pcf_snapped, plot.spatmmc_curve, test_clustering]
  - title: Measure the clustering
    contents: [fit_snapped, spatmmc_fit, confint.spatmmc_fit, goodness_of_fit,
               simulate.spatmmc_fit, model_k]
  - title: Analyse near repeats
    contents: [near_repeat, fit_spacetime, spatmmc_spacetime, simulate.spatmmc_spacetime,
               event_dates]
  - title: Separate a trend from the clustering
    contents: [kernel_auto, trend_profile, kernel_fixed, estimate_intensity, select_bandwidth]
  - title: Take results to other packages
    contents: [spatmmc_methods, spatmmc_autoplot, spatmmc_tidiers, to_sf, to_terra]
  - title: Use the paper's method
    contents: [mmc, delta_thirds, delta_profile, compare_methods, delete_duplicates, k_function,
               pair_correlation]
  - title: Simulate and run studies
    contents: [simulate_lgcp, simulate_cluster, simulate_spacetime, snap_points, paper_scenarios,
               study_scenarios, run_study, summary.spatmmc_study, red]

articles:
  - title: Using spatmmc
    navbar: Using spatmmc
    contents: [spatmmc, methods, event-files, field, regression, types, time, clustering, models]
  - title: The paper, reproduced
    navbar: The paper, reproduced
    contents: [simulation-study, afghanistan]
