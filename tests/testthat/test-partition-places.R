towns <- uniform_pattern(300, square(100), seed = 2)
at_towns <- function(X) towns[nncross(X, towns, what = "which")]
named <- at_towns(uniform_pattern(600, square(100)))

areas_of <- function(partition) {
  cell_contents(partition, prepare_pattern(named))$areas
}

test_that("a catchment is a Dirichlet cell, cut to a disc", {
  tiles <- tiles(dirichlet(towns))
  expect_close(areas_of(as_partition(near_places(towns), square(100))), sapply(tiles, area), 0.03)
  cut <- vapply(1:40, function(k) {
    area(intersect.owin(tiles[[k]], disc(3, c(towns$x[k], towns$y[k]))))
  }, 0)
  expect_close(areas_of(as_partition(near_places(towns, 3), square(100)))[1:40], cut, 0.03)
})

test_that("the places that had no event are counted to within their chance", {
  missed <- vapply(1:20, function(seed) {
    X <- at_towns(uniform_pattern(400, square(100), seed = 10 + seed))
    found <- as_partition(near_places(), square(100), X)
    found$unseen / (towns$n - length(found$reaches))
  }, 0)
  expect_lt(abs(log(median(missed))), log(1.5))
})

test_that("with the places that had no event left out, the clusters keep their strength", {
  skip_on_cran()
  ratios <- vapply(1:12, function(seed) {
    X <- lgcp_pattern(seed)
    Y <- snap_points(X, uniform_pattern(1500, square(810), seed))
    coef(quietly(fit_snapped(unmark(Y), near_places()))) / coef(fit_snapped(X, NULL))
  }, c(0, 0))
  expect_close(apply(ratios, 1, median), c(1, 1), 0.15)
})

test_that("what cannot be places or a reach is refused", {
  expect_refused(near_places(1:3), "places", "<ppp>")
  expect_refused(near_places(reach = 0), "reach")
  expect_refused(delta_thirds(near_places()), "partition", "places")
  expect_refused(set_snapping(named, list(near_places(), near_places(towns))), "partition", "two")
  expect_output(print(near_places(towns, 3)), "given. The reach is 3")
})
