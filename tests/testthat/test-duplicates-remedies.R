chorley <- spatstat.data::chorley
is_piled <- unname(multiplicity(unmark(chorley)) > 1)

test_that("deleting keeps the first event of each location, with its mark", {
  expect_identical(delete_duplicates(chorley), chorley[!duplicated(coords(chorley))])
})

test_that("jittering moves the duplicates only, uniformly within the radius", {
  withr::local_seed(1)
  Y <- jitter_duplicates(chorley, 0.05)
  expect_identical(marks(Y), marks(chorley))
  expect_identical(Y$x != chorley$x, is_piled)
  expect_gt(ks.test((Y$y - chorley$y)[is_piled], "punif", -0.05, 0.05)$p.value, 1e-4)
  extra <- jitter_duplicates(chorley, 0.05, keep_first = TRUE)
  expect_identical(extra$x != chorley$x, duplicated(coords(chorley)))
  expect_true(all_inside(jitter_duplicates(chorley, 1e6)))
})

test_that("redistributing fills the cell about a rounded location", {
  withr::local_seed(2)
  Y <- redistribute_duplicates(chorley, 0.1)
  expect_identical(marks(Y), marks(chorley))
  expect_identical(Y$x != chorley$x, is_piled)
  expect_gt(ks.test((Y$x - chorley$x)[is_piled], "punif", -0.05, 0.05)$p.value, 1e-4)
})

test_that("redistributing is uniform on the part of the cell in the window", {
  withr::local_seed(3)
  pile <- ppp(rep(-3, 4000), rep(-2, 4000), window = archipelago(), check = FALSE)
  Y <- redistribute_duplicates(pile, quadrats(square(c(-5, 5)), 2))
  shared <- intersect.owin(archipelago(), square(c(-5, 0)))
  expect_true(all(inside.owin(Y, w = shared)))
  expect_mean(rbind(Y$x, Y$y), unlist(centroid.owin(shared)))
})

test_that("an empty pattern passes through, and a missing radius is named", {
  expect_identical(jitter_duplicates(chorley[0], 1)$n, 0L)
  expect_identical(delete_duplicates(chorley[0])$n, 0L)
  expect_refused(jitter_duplicates(chorley), "radius", "missing")
})
