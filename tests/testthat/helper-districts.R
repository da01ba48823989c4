box_of <- function(left, bottom, right, top) {
  sf::st_as_sfc(sf::st_bbox(c(xmin = left, ymin = bottom, xmax = right, ymax = top)))
}

# Numbered by rows from the bottom left.
square_districts <- function(n = 5) {
  sf::st_make_grid(box_of(0, 0, 100, 100), n = n)
}

district_of <- function(X, districts) {
  points <- sf::st_as_sf(data.frame(x = X$x, y = X$y), coords = 1:2)
  vapply(sf::st_intersects(points, districts), `[`, 0L, 1)
}

centroids_of <- function(districts) {
  sf::st_coordinates(sf::st_centroid(sf::st_geometry(districts)))
}

# Uniform events, of which a `share` are recorded at their district's row of `places`.
coded_to <- function(districts, places = centroids_of(districts), n = 1000, share = 0.6) {
  X <- withr::with_seed(1, spatstat.random::runifpoint(n, spatstat.geom::square(100)))
  own <- district_of(X, districts)
  is_snapped <- seq_len(n) <= share * n
  X$x[is_snapped] <- places[own[is_snapped], 1]
  X$y[is_snapped] <- places[own[is_snapped], 2]
  spatstat.geom::setmarks(X, data.frame(own, where_prec = ifelse(is_snapped, 3, 1)))
}

# The events that the core counts in each polygon of a class.
counts_by_district <- function(X, class = "3") {
  snapping <- carried(X)$snapping
  members <- spatstat.geom::unmark(X)[snapping$classes == match(class, names(snapping$precisions))]
  cell_contents(snapping$precisions[[class]]$partition, prepare_pattern(members, 1))$events
}

true_counts <- function(X, districts) {
  as.double(tabulate(X$marks$own[X$marks$where_prec == 3], NROW(districts)))
}

# The last but one surrounds the last, which holds its centroid.
with_city <- function(city = box_of(47, 47, 55, 54)) {
  squares <- square_districts()
  c(squares[-13], sf::st_difference(squares[13], city), city)
}

capitals_of <- function(districts, spread = 5) {
  centroids_of(districts) + withr::with_seed(2, stats::runif(2 * NROW(districts), -spread, spread))
}

named_districts <- function() {
  syllables <- c("Bar", "Kul", "Mes", "Tig", "Zon")
  sf::st_sf(
    name = paste0(syllables, rep(tolower(syllables), each = 5)),
    province = rep(c("South", "North"), c(10, 15)), geometry = square_districts()
  )
}

# District 1 has its events recorded at `place`.
misplaced <- function(districts, place = c(23, 6)) {
  X <- coded_to(districts, rbind(place, centroids_of(districts)[-1, ]))
  X$marks$adm_1 <- paste(districts$province[X$marks$own], "province")
  X$marks$adm_2 <- paste(toupper(districts$name[X$marks$own]), "district")
  X
}

expect_right_districts <- function(X, districts) {
  located <- suppressMessages(suppressWarnings(set_snapping(X, districts)))
  testthat::expect_identical(counts_by_district(located), true_counts(X, districts))
}
