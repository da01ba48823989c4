# The wording of what users meet most. A change here should be one that was meant.
show_condition <- function(code) {
  condition <- tryCatch(code, condition = identity)
  writeLines(c(class(condition)[1], strwrap(conditionMessage(condition), 90)))
}
exact <- lgcp_pattern(1)
snapped <- snap_to_grid(exact, 45, 0.6)

test_that("a refusal names its cause and its remedy", {
  expect_snapshot({
    show_condition(mmc(snapped))
    show_condition(mmc(data.frame(x = 1, y = 1)))
    show_condition(mmc(snapped, rmin = 17))
    show_condition(mmc(snapped, delta = 300))
    show_condition(mmc(snapped, delta = 17, lambda = -1))
    show_condition(mmc(snapped, delta = 17, model = "strauss"))
    show_condition(fit_snapped(snapped))
    show_condition(fit_snapped(snapped, TRUE))
    show_condition(confint(mmc(snapped, delta = 17)))
    show_condition(simulate_lgcp(square(1), 0.1, 1, 1e9))
  })
})

test_that("a doubtful fit says what happened, and what works", {
  expect_snapshot({
    show_condition(mmc(snap_to_grid(exact, 90, 1), delta = 0, 90))
    show_condition(mmc(snapped, partition = 45, lambda = kernel_fixed(30)))
    show_condition(mmc(exact, upper = c(phi = 10)))
    show_condition(mmc(spatstat.data::cells))
    show_condition(fit_snapped(snap_to_grid(exact, 45, 1), 45, upper = c(phi = 4)))
  })
})

test_that("a fit through the snapping prints its classes, its trend and its notes", {
  expect_snapshot(summary(fit_snapped(snapped, 45, lambda = ~x), nsim = 0))
})

test_that("reading says what became of every row", {
  path <- withr::local_tempfile(fileext = ".csv", lines = c(
    "Events of 2020", "x,y,note", "1,1,a", "2,,b", "3,3", "50,50,outside", "4,4,\"two", "lines\""
  ))
  expect_snapshot({
    show_condition(read_events(path, square(10)))
    show_condition(read_events(path, square(10), coords = c("east", "north")))
  })
})
