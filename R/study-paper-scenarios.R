#' The simulation design of Chen, Jun and Cook
#'
#' `paper_scenarios()` gives the scenarios of the paper's simulation study. Pass them to
#' [run_study()] to repeat the study, as `vignette("simulation-study")` does. `paper_geography()`
#' gives the maps on which the Afghan scenarios are built. To design scenarios of your own, use
#' [study_scenarios()].
#'
#' @details
#' There are nine log-Gaussian Cox processes, in three families. H is homogeneous, and IH1 and IH2
#' have a trend. Each process has about 1,000 events, and `sigma2 = 2`. Its name ends in 1, 2 or 3,
#' as in `"H.1"`, for a range `phi` of 15, 20 or 30. By default each process appears with 0%, 20%,
#' 40% and 60% of its events snapped.
#'
#' | family | region | log mean intensity | trend in the fits | snapped to |
#' |---|---|---|---|---|
#' | H | 810 x 810 | constant | a constant | grid, tessellation |
#' | IH1 | 810 x 810 | linear in x and y | fixed kernel: 270, 285, 325 | grid, tessellation |
#' | IH2 | Afghanistan | see below | adaptive kernel: 118, 119, 121 | districts |
#'
#' The three numbers after each kernel are its bandwidths, for the three values of `phi`. The mean
#' intensity of IH1 is
#' \deqn{\exp(-7.0753 - 0.0018 x + 0.0026 y).}{exp(-7.0753 - 0.0018 x + 0.0026 y).}
#'
#' The cells to which events are snapped have the mean area of a square of side 45. The fits then
#' use `delta = 17`, and jittering shifts a coordinate by up to 25. The H processes also come with
#' cells of sides 30 and 54, for which `delta` is 11 and 20. The paper uses those to test its rule
#' for `delta`; see [delta_thirds()].
#'
#' A *grid* has square cells. A *tessellation* has irregular cells, each of which is the area
#' nearest to one of a set of uniformly scattered points. The tessellations are fixed, and do not
#' depend on the random seed.
#'
#' @section The Afghan scenarios (IH2):
#' The log of the mean intensity has two terms. One is -0.392 times the log distance to the nearest
#' of the ten largest cities. The other is -1.075 times the log distance to the ring road. Distances
#' below 2 km are set to 2 km, because the intensity along the road would otherwise have an infinite
#' integral. The intensity is scaled to give 1,000 events on average.
#'
#' The outline of the country and the cities come from the maps package, and are projected to UTM
#' zone 42N, in km. These scenarios therefore need the packages maps and sf.
#'
#' Two of the paper's data sets cannot be distributed with this package, so they are approximated.
#' The ring road is drawn as straight lines between the towns along it. Unless you give `districts`,
#' the districts are replaced by a tessellation of 328 cells, which the results label
#' `"stand-in cells"`.
#'
#' @param scenario Character vector: the names of processes, such as `"H.1"`, or of whole families
#'   (`"H"`, `"IH1"` or `"IH2"`).
#' @param ... Further settings of the fits, as in [study_scenarios()].
#' @param prop Numeric vector: the shares of the events to snap, each from 0 to 1.
#' @param cell Numeric vector: the sides of the cells for the H processes, from among 30, 45 and 54.
#'   `cell = 45` gives the paper's main study.
#' @param districts `sf` polygons of Afghanistan's districts, or the path of a file of them. They
#'   become the cells of IH2, and their union becomes its study region.
#' @return `paper_scenarios()` gives a data frame of scenarios, whose columns are described in
#'   [study_scenarios()].
#'
#'   `paper_geography()` gives a list with the parts of IH2, as spatstat objects:
#'   * `window`: the study region (`owin`);
#'   * `districts`: the cells (`tess`);
#'   * `cities`: the ten cities (`ppp`);
#'   * `road`: the ring road (`psp`);
#'   * `mean`: the mean intensity (`im`).
#' @inherit spatmmc-package references
#' @examples
#' paper_scenarios("H.1", cell = 45)
#' @export
paper_scenarios <- function(scenario = c("H", "IH1", "IH2"), ..., prop = c(0, 0.2, 0.4, 0.6),
                            cell = c(30, 45, 54), districts = NULL) {
  families <- c("H", "IH1", "IH2")
  table <- data.frame(
    family = rep(families, each = 3), phi = c(15, 20, 30),
    bandwidth = c(NA, NA, NA, 270, 285, 325, 118, 119, 121)
  )
  table$name <- paste0(table$family, ".", 1:3)
  scenario <- check_choice(scenario, "scenario", c(families, table$name), several = TRUE)
  table <- table[table$family %in% scenario | table$name %in% scenario, ]
  if (!all(check_positives(cell, "cell") %in% c(30, 45, 54))) {
    abort("cell", "`cell` must be among 30, 45 and 54. Use `study_scenarios()` for others.")
  }
  rows <- lapply(unique(table$family), function(family) {
    setting <- paper_setting(family, cell, districts)
    members <- table[table$family == family, ]
    cases <- expand.grid(layout = seq_along(setting$layouts), member = seq_len(nrow(members)))
    Map(function(layout, member) {
      study_scenarios(
        members$name[member], setting$window, c(phi = members$phi[member], sigma2 = 2),
        setting$mean, layout$cells, prop, ...,
        lambda = if (family != "H") setting$kernel(members$bandwidth[member]),
        delta = round(delta_thirds(layout$side)), radius = layout$side * 25 / 45,
        label = layout$label
      )
    }, setting$layouts[cases$layout], cases$member)
  })
  do.call(rbind, c(unlist(rows, recursive = FALSE), make.row.names = FALSE))
}

paper_setting <- function(family, cell, districts) {
  if (family == "IH2") {
    parts <- paper_geography(districts)
    label <- if (is.null(districts)) "stand-in cells" else "districts"
    return(list(
      window = parts$window, mean = spatstat.geom::nearestValue(parts$mean),
      kernel = kernel_adaptive,
      layouts = list(list(cells = as_partition(parts$districts), side = 45, label = label))
    ))
  }
  window <- spatstat.geom::square(810)
  layouts <- lapply(if (family == "H") sort(unique(cell)) else 45, function(side) {
    list(
      list(cells = side, side = side, label = "grid"),
      list(
        cells = as_partition(fixed_tessellation(window, (810 / side)^2)), side = side,
        label = "tessellation"
      )
    )
  })
  list(
    window = window, mean = if (family == "H") 1000 / 810^2 else sloping_mean,
    kernel = kernel_fixed, layouts = unlist(layouts, recursive = FALSE)
  )
}

# That of scenario IH1.
sloping_mean <- function(x, y) {
  exp(-7.0753 - 0.0018 * x + 0.0026 * y)
}

# Part of the design, so it does not depend on R's seed.
fixed_tessellation <- function(window, count) {
  sites <- core(rs_uniform_points(shape_for_core(as_shape(window)), count))
  spatstat.geom::dirichlet(new_pattern(sites, window))
}
