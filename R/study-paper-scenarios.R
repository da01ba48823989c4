#' The paper's simulation design
#'
#' Nine processes with about 1,000 events and `sigma2 = 2`, where the last digit of the name gives
#' `phi`: 15, 20 or 30. Each is snapped at 0, 20, 40 and 60 percent.
#'
#' | | window | log mean intensity | fitted with | snapped to |
#' |---|---|---|---|---|
#' | H | 810 x 810 | constant | a constant | grid, tessellation |
#' | IH1 | 810 x 810 | linear in x and y | fixed kernel: 270, 285, 325 | grid, tessellation |
#' | IH2 | Afghanistan | see below | adaptive kernel: 118, 119, 121 | districts |
#'
#' The mean intensity of IH1 is
#' \deqn{\exp(-7.0753 - 0.0018 x + 0.0026 y).}{exp(-7.0753 - 0.0018 x + 0.0026 y).}
#'
#' Cells have the mean area of a square of side 45, with `delta = 17` and a jitter of 25. The H
#' processes also come with sides 30 and 54 (`delta` 11 and 20), which the paper uses to test the
#' rule of thirds. Each tessellation is a fixed one of uniformly scattered sites.
#'
#' @section IH2 and its stand-ins:
#' The log mean falls by 0.392 times the log distance to the ten largest cities, and by 1.075 times
#' that to the ring road. Distances are floored at 2 km, since the road's term is not integrable,
#' and the mean is scaled to 1,000 events. The outline and the cities come from the maps package, in
#' UTM zone 42N and km; sf is needed too.
#'
#' Two things stand in for data that cannot be shipped. The ring road is straight lines through its
#' towns. And unless you give `districts`, 328 Dirichlet cells replace them, labelled
#' `"stand-in cells"`.
#'
#' @param scenario Character vector of names such as `"H.1"`, or of families: `"H"`, `"IH1"`,
#'   `"IH2"`.
#' @param ... Settings of the fits, as in [study_scenarios()].
#' @param prop Numeric vector: the shares snapped.
#' @param cell Numeric vector: which of the sides 30, 45 and 54 to include for H. `45` alone gives
#'   the paper's main study.
#' @param districts `sf` polygons of Afghanistan's districts, or a file of them. Their union becomes
#'   the window of IH2.
#' @return `paper_scenarios()` gives a data frame, as [study_scenarios()] does. `paper_geography()`
#'   gives a list of the parts of IH2: `window`, `districts` (a `tess`), `cities`, `road` and
#'   `mean`.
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
